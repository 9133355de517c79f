-- name: find
SELECT parse_filename(filename) AS piece, part, part_number
FROM read_parquet($run || '/parts/*.parquet', hive_partitioning = false, filename = true)
WHERE serial = $serial ORDER BY part_number;

-- name: open
CREATE TEMP MACRO own(name) AS TABLE SELECT * EXCLUDE (key) FROM by_piece(name) WHERE part = $part;

CREATE TEMP TABLE sources AS FROM published('sources');
CREATE TEMP TABLE the_part AS FROM run_parts() WHERE part = $part;

-- name: row
SELECT {columns}, directive, inspection_helps, method, soft_time, hard_time FROM the_part;

-- name: features
SELECT * EXCLUDE (part) FROM own('features') ORDER BY feature;

-- name: traced
SELECT t.* EXCLUDE (key, part, file, row), batch, label AS file, row
FROM {table} t LEFT JOIN sources USING (file) WHERE part = $part ORDER BY {order}, t.file, row;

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
-- Every usage row that reached the part, and every total of a meter or a period that no usage row
-- accounts for.
CREATE TEMP TABLE tariff AS SELECT DISTINCT * FROM run_tariff() WHERE type IN (SELECT type FROM spans);
CREATE TEMP TABLE gaps AS FROM run_gaps($gaps) WHERE engine IN ({engines});

CREATE TEMP TABLE flying AS
WITH reached AS (
    SELECT type, date, time, NULL::DATE AS since, f.engine, aircraft, mission, hours, cycles,
        if(estimated, 'estimate', 'usage') AS basis, if(mission IN $ratings::VARCHAR[], mission, coalesce(r.rating, '')) AS rating,
        '' AS counter, file, row
    FROM read_parquet($flights, hive_partitioning = false, union_by_name = true) f JOIN spans USING (engine)
    ANTI JOIN (FROM gaps WHERE basis = 'period') USING (engine, file, row)
    LEFT JOIN run_stated_ratings() r ON r.engine = f.engine AND date >= first_day AND date < end_day
    WHERE f.engine IN ({engines}) AND date >= day_of(opens) AND date < day_of(closes)
    UNION ALL
    SELECT type, day_of(max(g.closes) - 1), NULL, day_of(min(g.opens)), engine, aircraft, mission,
        sum(hours), sum(cycles), basis, rating, coalesce(counter, ''), file, row
    FROM gaps g JOIN spans s USING (engine)
    WHERE g.closes > gap_opens AND g.opens < gap_closes AND g.opens >= gap_floor
    GROUP BY type, engine, aircraft, mission, basis, rating, counter, file, row
),
laned AS (
    SELECT *, (type, if(mission IN (SELECT mission FROM tariff), mission, ''), rating, counter) AS lane FROM reached
),
periods AS (
    SELECT *, lag(per_hour) OVER series AS per_hour_before, lag(per_cycle) OVER series AS per_cycle_before
    FROM (SELECT *, (type, mission, rating, counter) AS lane FROM tariff) WINDOW series AS (PARTITION BY lane ORDER BY date)
)
SELECT c.date, c.time, since, engine, aircraft, c.mission, if(c.counter = '', basis, c.counter || ': ' || cycles::DOUBLE) AS basis,
    hours::DOUBLE AS hours, if(c.counter = '', cycles::DOUBLE, 0) AS cycles,
    if($is_priced, t.per_hour, NULL) AS per_hour, if($is_priced, t.per_cycle, NULL) AS per_cycle,
    if($is_priced, hours * t.per_hour + c.cycles * t.per_cycle + coalesce((
        -- A meter's rise across a change of rate is priced at the higher.
        SELECT sum(greatest(hours * (per_hour_before - p.per_hour) + c.cycles * (per_cycle_before - p.per_cycle), 0))
        FROM periods p WHERE p.lane = c.lane AND p.date > since AND p.date <= c.date
    ), 0), NULL) AS life_used,
    s.batch, s.label AS file, c.row, rate.batch AS rate_batch, rate.label AS rate_file, t.row AS rate_row
FROM laned c ASOF LEFT JOIN periods t ON t.lane = c.lane AND t.date <= c.date
LEFT JOIN sources s ON s.file = c.file LEFT JOIN sources rate ON rate.file = t.file
WHERE c.counter = '' OR t.per_cycle > 0;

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
-- Of its directives, only the nearest.
SELECT {reasons}[line] AS "limit", value, CASE
        WHEN unit = 'risk' THEN risk_per_efh
        WHEN line = {life} THEN CASE unit
            WHEN 'cycles' THEN life_used + coalesce(presumed_life, 0) WHEN 'hours' THEN tsn + presumed_hours ELSE $as_of - new_on END
        WHEN line = {hard_time} THEN CASE unit
            WHEN 'cycles' THEN csli + coalesce(presumed_cycles, 0) WHEN 'hours' THEN tsli + presumed_hours ELSE $as_of - interval_began END
    END AS now,
    if(is_untold, NULL, i.hours) AS hours,
    if(is_untold, NULL, if(i.hours = 0, $as_of, day)) AS date,
    coalesce("limit" = limited_by AND ("limit" = 'directive' OR coalesce(unit = limit_unit, true)), false) AS binds, unit
FROM run_items() i JOIN the_part USING (part),
    (SELECT status = 'scrapped' OR (i.hours > 0 AND status IN ('unknown', 'cracked')) AS is_untold)
WHERE line <= {ordered_inspection}
QUALIFY "limit" <> 'directive' OR row_number() OVER (PARTITION BY "limit" ORDER BY i.hours, day) = 1
ORDER BY "limit" = 'directive', line, unit;

-- name: ratings
SELECT rating, "limit", cycles_remaining, cycles_used FROM run_ratings() WHERE part = $part ORDER BY rating;
