-- name: entries
CREATE TEMP VIEW entries AS SELECT key, life_used AS entry, failed_at FROM by_piece('entries');

-- name: entries_derived
-- A run of release 0.1.0 has no entries, and no failures. What was not seen flown came before.
CREATE TEMP VIEW entries AS
SELECT key, greatest(round(p.life_used - coalesce(flown, 0), 6), 0) AS entry, NULL::DOUBLE AS failed_at
FROM by_piece('parts') p
LEFT JOIN (SELECT key, sum(life_used::DECIMAL(24, 6))::DOUBLE AS flown FROM by_piece('stays') GROUP BY key) USING (key)
WHERE p.life_used IS NOT NULL;

-- name: choose
-- The order is by name, so that no result depends on how the run was partitioned.
CREATE OR REPLACE TEMP TABLE chosen AS
SELECT row_number() OVER (ORDER BY part_number, serial) - 1 AS number, key, part_number, serial, engine, status,
    life_used, tsn
FROM by_piece('parts') WHERE part_type = $part_type;

CREATE OR REPLACE TEMP TABLE examined AS
SELECT number, date - $as_of AS day, i.life_used, coalesce(method, '') AS method, coalesce(feature, '') AS feature, result
FROM by_piece('inspections') i JOIN chosen USING (key) WHERE is_evidence OR result = 'failed';

-- name: parts
-- Days count from the as-of date.
WITH first_sheets AS (
    FROM by_piece('balances') SEMI JOIN chosen USING (key) QUALIFY date = min(date) OVER (PARTITION BY key)
),
opened AS (
    SELECT key, min(date) - $as_of AS opened, max(tsn)::DOUBLE AS first_tsn,
        min(csli::DOUBLE / csn::DOUBLE) FILTER (csn > 0) AS since_inspected
    FROM first_sheets GROUP BY key
),
events AS (
    SELECT number, min(day) FILTER (result = 'failed') AS failed_on, min(day) FILTER (result = 'crack') AS cracked_on,
        min((day, feature = '', feature))[3] AS feature
    FROM examined WHERE result <> 'clear' GROUP BY number
),
stopped AS (
    SELECT key, max(coalesce(removed, $as_of)) - $as_of AS last_flown FROM by_piece('stays') SEMI JOIN chosen USING (key) GROUP BY key
)
SELECT part_number, serial, engine, status, life_used AS age, tsn, first_tsn, since_inspected, opened::DOUBLE AS opened,
    coalesce(entry, life_used * 0) AS entry, failed_at, failed_on IS NOT NULL AS has_failed,
    failed_on::DOUBLE AS failed_on, cracked_on::DOUBLE AS cracked_on, coalesce(feature, '') AS feature,
    coalesce(failed_on, cracked_on, last_flown, 0)::DOUBLE AS ended_on
FROM chosen LEFT JOIN entries USING (key) LEFT JOIN opened USING (key) LEFT JOIN events USING (number)
LEFT JOIN stopped USING (key)
ORDER BY number;

-- name: looks
SELECT number AS part, day, life_used AS age, method, feature, result = 'clear' AS is_clear, 1::DOUBLE AS pod
FROM examined WHERE result <> 'failed' ORDER BY ALL;

-- name: missions
-- Each named mission's share of a part's recorded flying, up to its first crack or failure.
WITH flying AS (
    SELECT engine, date, mission, hours, cycles
    FROM read_parquet($run || '/flights/**/*.parquet', hive_partitioning = false, union_by_name = true)
    UNION ALL
    SELECT engine, day_of(closes - 1), mission, hours, cycles
    FROM (FROM published('gaps') UNION ALL BY NAME (SELECT '' AS basis LIMIT 0)) WHERE coalesce(basis, 'meter') = 'meter'
),
spans AS (
    SELECT number, s.engine, day_of(opens) AS first_day, least(day_of(closes), $as_of + ended::INTEGER + 1) AS end_day
    FROM by_piece('spans') s JOIN chosen USING (key)
    LEFT JOIN (SELECT number, min(day) AS ended FROM examined WHERE result <> 'clear' GROUP BY number) USING (number)
),
flown AS (
    SELECT number, mission, sum(coalesce(nullif(cycles, 0), hours)::DECIMAL(24, 6))::DOUBLE AS amount
    FROM flying JOIN spans USING (engine) WHERE date >= first_day AND date < end_day GROUP BY ALL HAVING amount > 0
)
SELECT number AS part, mission, amount / sum(amount) OVER (PARTITION BY number) AS share
FROM flown QUALIFY coalesce(mission, '') <> '' ORDER BY mission, part;

-- name: rejections
-- A rejection names no crack, so it is neither a crack nor a clear. One part on one day counts once.
SELECT count(DISTINCT (key, date)) FROM by_piece('inspections') JOIN by_piece('parts') USING (key)
WHERE result = 'rejected' AND part_type = $name AND date > $after;

-- name: types_with_events
SELECT DISTINCT part_type FROM by_piece('parts')
SEMI JOIN (FROM by_piece('inspections') WHERE result = 'failed' OR (result = 'crack' AND is_evidence)) USING (key);

-- name: first_sheet
SELECT coalesce(min(date), $as_of) FROM published('balances');
