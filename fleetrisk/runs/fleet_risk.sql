-- The fleet report, for the parts in `chosen` and the places in `wanting`.

-- name: risks
SELECT {columns} FROM chosen WHERE engine IS NOT NULL;

-- name: accrued
SELECT accrued_risk FROM chosen WHERE accrued_risk > 0 OR (year_is_whole AND accrued_risk IS NOT NULL);

-- name: flagged
CREATE OR REPLACE TEMP TABLE flagged AS
SELECT engine, aircraft, part_type, flags FROM chosen WHERE engine IS NOT NULL AND len(flags) > 0;
SELECT count(*) FILTER (list_contains(flags, 'assumed-usage')), count(*) FILTER (list_contains(flags, 'presumed-flying'))
FROM flagged;

-- name: counts
SELECT count(engine) AS installed,
    count(*) FILTER (engine IS NOT NULL AND annual_risk IS NULL)
        + (SELECT coalesce(sum(missing), 0)::BIGINT FROM wanting() WHERE is_flying) AS unassessed,
    count(*) FILTER (accrued_risk IS NULL OR NOT year_is_whole) AS accrued_incomplete,
    count(*) FILTER (engine IS NOT NULL AND status = 'over-limit') AS over_limit,
    count(*) FILTER (engine IS NOT NULL AND is_limit_only) AS limit_only
FROM chosen;

-- name: breakdown
-- Reads summed, which has a row for each group of installed parts, and flagged.
WITH placed AS (
    FROM summed
    UNION ALL BY NAME SELECT {column}, flags FROM flagged
    UNION ALL BY NAME
    SELECT {column}, 0 AS parts, if(is_flying, missing, 0) AS unassessed, is_flying AND missing > 0 AS is_doubtful, flags FROM wanting()
),
sums AS (
    SELECT {column}, sum(parts)::BIGINT AS parts, sum(unassessed)::BIGINT AS unassessed,
        max(annual_risk) AS expected_failures, expected_failures / nullif($total::DOUBLE, 0) AS share,
        coalesce(list_sort(list_distinct(flatten(list(flags) FILTER (flags IS NOT NULL)))), []) AS flags,
        if({column} IS NULL, NULL, max(risk_per_efh)) AS risk_per_efh, bool_or(is_doubtful) AS is_doubtful
    FROM placed GROUP BY {column}
)
SELECT sums.* EXCLUDE (is_doubtful), band, alert FROM sums
LEFT JOIN (SELECT name, band, alert FROM published('totals') WHERE level = '{column}') ON name = {column}
ORDER BY is_doubtful DESC, expected_failures DESC, {column};

-- name: alerts
-- A limit is on a whole engine, aircraft or fleet, whichever of its parts were chosen.
SELECT level, name, alert, risk, "limit", unassessed, band FROM published('totals')
WHERE alert IS NOT NULL AND CASE level
    WHEN 'engine' THEN name IN (SELECT engine FROM chosen WHERE $any UNION ALL SELECT engine FROM wanting())
    WHEN 'aircraft' THEN name IN (SELECT aircraft FROM chosen WHERE $any UNION ALL SELECT aircraft FROM wanting())
    ELSE true
END
ORDER BY alert, level DESC, risk DESC, name;

-- name: whole_fleet
SELECT max(band) FILTER (level = 'fleet'), count(alert) > 0 FROM published('totals');

-- name: unassessed
SELECT part_number, serial, part_type, engine, aircraft, status, flags, notes, is_limit_only AS limit_only FROM chosen
WHERE engine IS NOT NULL AND annual_risk IS NULL
UNION ALL
SELECT NULL, NULL, part_type, engine, aircraft, status, flags, notes, false FROM wanting(), range(missing) WHERE is_flying
ORDER BY limit_only, status, part_number, serial, engine, part_type;
