-- name: find
SELECT parse_filename(filename) AS piece, part, part_number
FROM read_parquet($run || '/parts/*.parquet', hive_partitioning = false, filename = true)
WHERE serial = $serial ORDER BY part_number;

-- name: open
CREATE TEMP MACRO own(name) AS TABLE
FROM read_parquet($run || '/' || name || '/' || $piece, hive_partitioning = false)
WHERE part = $part;

CREATE TEMP TABLE sources AS FROM published('sources');

-- name: row
SELECT {columns}, hours_to_life, hours_to_risk, hours_to_hard_time, hours_to_directive, directive,
    inspection_helps, method, soft_time, hard_time
FROM own('parts');

-- name: features
SELECT * EXCLUDE (part) FROM own('features') ORDER BY feature;

-- name: traced
SELECT t.* EXCLUDE (part, file, row), batch, label AS file, row
FROM own('{name}') t LEFT JOIN sources USING (file) ORDER BY {order}, t.file, row;

-- name: stays
SELECT engine, module_serial, installed, removed, hours, cycles, life_used,
    a.batch, a.label AS file, from_row AS row,
    b.batch AS removal_batch, b.label AS removal_file, to_row AS removal_row
FROM own('stays') LEFT JOIN sources a ON a.file = from_file LEFT JOIN sources b ON b.file = to_file
ORDER BY from_step;

-- name: spans
CREATE TEMP TABLE spans AS FROM own('spans');
SELECT list(DISTINCT bucket), list(DISTINCT engine) FROM spans;

-- name: usage
-- Every usage row that reached the part, and every rise in a meter that no usage row accounts for.
CREATE TEMP TABLE tariff AS FROM published('tariff') WHERE type IN (SELECT type FROM spans);

CREATE TEMP TABLE flying AS
WITH reached AS (
    SELECT type, date, time, NULL::DATE AS since, engine, aircraft, mission, hours, cycles,
        if(estimated, 'estimate', 'usage') AS basis, file, row
    FROM read_parquet($flights, hive_partitioning = false) JOIN spans USING (engine)
    WHERE engine IN ({engines}) AND date >= day_of(opens) AND date < day_of(closes)
    UNION ALL
    SELECT type, day_of(max(g.closes) - 1), NULL, day_of(min(g.opens)), engine, aircraft, mission,
        sum(hours), sum(cycles), 'meter', file, row
    FROM read_parquet($gaps, hive_partitioning = false) g JOIN spans s USING (engine)
    WHERE engine IN ({engines}) AND g.closes > gap_opens AND g.opens < gap_closes AND g.opens >= gap_floor
    GROUP BY type, engine, aircraft, mission, file, row
),
coded AS (
    SELECT r.*, coalesce(mission_code, 0) AS mission_code
    FROM reached r LEFT JOIN (SELECT DISTINCT mission, mission_code FROM tariff) USING (mission)
),
periods AS (
    SELECT *, lag(per_hour) OVER series AS per_hour_before, lag(per_cycle) OVER series AS per_cycle_before
    FROM tariff WINDOW series AS (PARTITION BY type, mission_code ORDER BY date)
)
SELECT c.date, c.time, since, engine, aircraft, c.mission, basis,
    hours::DOUBLE AS hours, cycles::DOUBLE AS cycles, t.per_hour, t.per_cycle,
    hours * t.per_hour + cycles * t.per_cycle + coalesce((
        -- A meter's rise across a change of rate is priced at the higher.
        SELECT sum(greatest(hours * (per_hour_before - p.per_hour) + cycles * (per_cycle_before - p.per_cycle), 0))
        FROM periods p
        WHERE p.type = c.type AND p.mission_code = c.mission_code AND p.date > since AND p.date <= c.date
    ), 0) AS life_used,
    s.batch, s.label AS file, c.row, rate.batch AS rate_batch, rate.label AS rate_file, t.row AS rate_row
FROM coded c
ASOF LEFT JOIN tariff t ON t.type = c.type AND t.mission_code = c.mission_code AND t.date <= c.date
LEFT JOIN sources s ON s.file = c.file LEFT JOIN sources rate ON rate.file = t.file;

-- name: flying
FROM flying ORDER BY date, time, engine, batch, file, row;

-- name: rates
SELECT mission, min(coalesce(since, date)) AS first_date, max(date) AS last_date, per_hour, per_cycle,
    -- A sum of doubles would change with the order in which the threads finish.
    count(*) AS records, sum(hours::DECIMAL(24, 6))::DOUBLE AS hours, sum(cycles::DECIMAL(24, 6))::DOUBLE AS cycles,
    sum(life_used::DECIMAL(24, 6))::DOUBLE AS life_used,
    rate_batch AS batch, rate_file AS file, rate_row AS row
FROM flying GROUP BY ALL ORDER BY first_date, mission, row;

-- name: catalogue
SELECT batch, label AS file, row FROM published('revisions') JOIN sources USING (file)
WHERE part_type = $part_type ORDER BY date DESC LIMIT 1;

-- name: limits
-- Typed here, because Arrow imports pandas, where it is installed, to convert a Python list.
SELECT "limit", value, now, hours, reached_on(hours, $pace::DOUBLE) AS date, binds FROM (
    SELECT unnest($limits::STRUCT(
        "limit" VARCHAR, value DOUBLE, now DOUBLE, hours DOUBLE, binds BOOLEAN
    )[], recursive := true)
)

-- name: ratings
SELECT unnest($ratings::STRUCT(
    rating VARCHAR, "limit" DOUBLE, cycles_remaining DOUBLE
)[], recursive := true)
