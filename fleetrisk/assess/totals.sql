-- name: totals
-- Sums of whole engines, aircraft and the fleet, against the limits above the part.
WITH installed AS (
    SELECT engine, aircraft, risk_per_efh, annual_risk, is_limit_only
    FROM run_parts() WHERE engine IS NOT NULL AND $is_wanted
    UNION ALL
    SELECT engine, aircraft, NULL, NULL, false FROM run_vacancies(), range(missing)
    WHERE is_flying AND $is_wanted
),
sums AS (
    SELECT level, name, list_sum(list_sort(list(risk))) AS risk, count(*) - count(risk) AS unassessed,
        count(*) FILTER (risk IS NULL AND NOT is_limit_only) AS doubtful
    FROM (
        SELECT 'engine' AS level, engine AS name, risk_per_efh AS risk, is_limit_only FROM installed
        UNION ALL SELECT 'aircraft', aircraft, risk_per_efh, is_limit_only FROM installed WHERE aircraft IS NOT NULL
        UNION ALL SELECT 'fleet', NULL, annual_risk, is_limit_only FROM installed
    )
    GROUP BY level, name
)
SELECT level, name, risk, unassessed, "limit",
    -- What lacks a part could be in any higher band, and cannot be shown to be under a limit.
    (SELECT if(unassessed = 0 OR max(edge) FILTER (edge <= risk) = max(edge), arg_max(band, edge) FILTER (edge <= risk), NULL)
        FROM bands b WHERE b.level = s.level) AS band,
    CASE WHEN risk >= "limit" THEN 'over-limit' WHEN doubtful > 0 AND "limit" IS NOT NULL THEN 'unknown' END AS alert
FROM sums s LEFT JOIN limits USING (level)
ORDER BY level DESC, risk DESC, name;

-- name: described_numbers
SELECT DISTINCT part_number FROM read_parquet($parts, hive_partitioning = false) WHERE is_limit_only;

-- name: on_no_aircraft
-- An engine that has been still for a while is taken for a spare, if others are on aircraft.
WITH installed AS (FROM run_parts() WHERE engine IS NOT NULL)
SELECT DISTINCT engine FROM installed
WHERE aircraft IS NULL AND (last_record > $as_of - 45 OR (SELECT count(aircraft) = 0 FROM installed))
ORDER BY engine;
