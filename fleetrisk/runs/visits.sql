-- name: open
CREATE TEMP VIEW flights AS FROM read_parquet($run || '/flights/**/*.parquet', hive_partitioning = false, union_by_name = true);
CREATE TEMP VIEW gaps AS
FROM (FROM published('gaps') UNION ALL BY NAME (SELECT '' AS basis LIMIT 0)) WHERE coalesce(basis, 'meter') = 'meter';

CREATE TEMP TABLE carriers AS
SELECT DISTINCT part_type, coalesce(engine, last_engine) AS engine FROM published('parts');

CREATE TEMP TABLE module_spells (
    module VARCHAR, engine VARCHAR, since DATE, hours DOUBLE, cycles DOUBLE, has_ended BOOLEAN, has_start BOOLEAN
);

-- name: cut
-- Each engine's flying, cut at the shop visits that exposed one module.
INSERT INTO module_spells
WITH flying AS (
    SELECT engine, date AS first_day, date AS last_day, hours, cycles FROM flights
    UNION ALL
    SELECT engine, day_of(opens), day_of(closes - 1), hours, cycles FROM gaps
),
visits AS (
    SELECT engine, date, max(coalesce(end_date, $as_of)) AS end_date
    FROM published('shop_visits')
    WHERE depth <> 'engine' AND date <= $as_of AND (module IS NULL OR module = $module::VARCHAR)
    GROUP BY engine, date
),
-- An engine may fly in on the first day of a visit, so that day closes the spell before it.
spells AS (
    SELECT engine, date AS since, end_date, lead(date) OVER (PARTITION BY engine ORDER BY date) AS until
    FROM visits
    UNION ALL
    SELECT engine, DATE '1900-01-01', NULL, min(date) FROM (SELECT DISTINCT engine FROM carriers)
    LEFT JOIN visits USING (engine) GROUP BY engine
),
-- A meter's span is shared among the spells by its days.
shared AS (
    SELECT engine, since, end_date, until, first_day, hours, cycles,
        (least(last_day, until) - greatest(first_day, since + 1) + 1) / (last_day - first_day + 1) AS share
    FROM spells JOIN flying USING (engine)
    WHERE last_day > since AND first_day <= coalesce(until, $as_of)
),
summed AS (
    SELECT engine, since, end_date, until, min(first_day) AS first_flown,
        coalesce(sum((hours * share)::DECIMAL(18, 6)), 0)::DOUBLE AS hours,
        sum((cycles * share)::DECIMAL(18, 6))::DOUBLE AS cycles
    FROM shared GROUP BY ALL
)
SELECT $module, engine, since, hours, cycles, until IS NOT NULL AS has_ended,
    -- After a visit from well before the engine's records, some of the flying may be missing.
    coalesce(min(first_flown) OVER (PARTITION BY engine) <= end_date + 45, false) AS has_start
FROM summed QUALIFY cycles > 0;

-- name: of_part_type
SELECT engine, hours, cycles, has_ended, has_start FROM module_spells
SEMI JOIN (FROM carriers WHERE part_type = $part_type) USING (engine)
WHERE module IS NOT DISTINCT FROM $module::VARCHAR ORDER BY engine, since;
