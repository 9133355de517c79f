-- name: sizes
SELECT (SELECT count(*) FROM live_parts), (SELECT count(*) FROM usage) + (SELECT count(*) FROM readings);

-- name: module_moves
CREATE OR REPLACE TEMP TABLE moves AS
SELECT row_number() OVER () - 1 AS move, * FROM (
    SELECT module_serial AS item, date, time, action, 'engine ' || engine AS host, file, row
    FROM live_movements WHERE serial IS NULL AND module_serial IS NOT NULL AND date <= $as_of
    UNION ALL
    SELECT module_serial, date, NULL, 'place', 'engine ' || engine, min(file), arg_min(row, file * 1e10 + row)
    FROM live_parts WHERE module_serial IS NOT NULL AND engine IS NOT NULL AND date <= $as_of
    GROUP BY module_serial, date, engine
);
CREATE OR REPLACE TEMP TABLE also_names (move BIGINT, host VARCHAR);

-- name: engine_moves
CREATE OR REPLACE TEMP TABLE moves AS
SELECT row_number() OVER () - 1 AS move, engine AS item, date, time, action,
    'aircraft ' || aircraft AS host, file, row
FROM live_movements WHERE serial IS NULL AND module_serial IS NULL AND date <= $as_of;

-- name: carriers
CREATE TEMP VIEW modules_on_engines AS
SELECT item AS module_serial, host[8:] AS engine, * EXCLUDE (item, host) FROM module_stays;

-- The days on which an aircraft's flying reaches an engine, none of them twice.
CREATE TEMP TABLE on_wing AS
SELECT item AS engine, host[10:] AS aircraft, step_day(from_step) AS fitted,
    greatest(fitted, max(step_day(counts_to)) OVER (
        PARTITION BY item, host ORDER BY from_step ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING
    ) + 1) AS first_day,
    step_day(counts_to) AS last_day, to_step = never() AS is_current
FROM engine_stays;

CREATE TEMP TABLE engines AS
SELECT engine, max(aircraft) FILTER (is_current) AS aircraft,
    if(bool_or(is_current), NULL, max(last_day)) AS off_wing_since, max(scrapped) AS scrapped
FROM on_wing FULL JOIN (SELECT item AS engine, date AS scrapped FROM engine_scrapped) USING (engine)
GROUP BY engine;

INSERT INTO findings BY NAME
SELECT code, date, item AS module_serial, 'module ' || item || ' ' || what AS detail, file, row,
    date AS first_day, date AS last_day
FROM module_doubts
-- A removal from before the module's first sheet is only history.
ANTI JOIN (
    SELECT item, min(date) AS opened FROM module_moves WHERE action = 'place' GROUP BY item
) o ON o.item = module_doubts.item AND doubt = 'not-installed' AND date <= opened;

INSERT INTO findings BY NAME
SELECT code, date, item AS engine, 'engine ' || item || ' ' || what AS detail, file, row,
    date AS first_day, date AS last_day
FROM engine_doubts;

-- A visit sent again with its end date closes the one that was sent open.
CREATE TEMP TABLE shop_visits AS
SELECT date, engine, module, depth, max(end_date) AS end_date,
    max((end_date IS NOT NULL, file, row))[2] AS file, max((end_date IS NOT NULL, file, row))[3] AS row
FROM live_visits GROUP BY date, engine, module, depth;

-- name: tariff
CREATE TEMP TABLE rates_known AS SELECT * FROM live_rates WHERE date <= $as_of;

-- Mission 0 stands for flying with no mission, or with one that no rate or directive names.
CREATE TEMP TABLE missions AS
WITH watched AS (SELECT DISTINCT flew_mission, mission_mark FROM directives WHERE flew_mission IS NOT NULL),
named AS (
    SELECT mission, min(date) AS first_rated FROM rates_known WHERE mission IS NOT NULL GROUP BY mission
    UNION ALL
    SELECT DISTINCT mission, NULL FROM (SELECT mission FROM usage UNION ALL SELECT mission FROM readings)
    WHERE $watches_missions AND upper(mission) IN (SELECT flew_mission FROM watched)
)
SELECT mission, row_number() OVER (ORDER BY mission) AS mission_code, min(first_rated) AS first_rated,
    max(mission_mark) AS mark, max(share) AS share
FROM named LEFT JOIN watched ON flew_mission = upper(mission) LEFT JOIN mission_shares USING (mission)
GROUP BY mission;

-- The rate of each part type and mission from each date on which it may change.
CREATE TEMP TABLE tariff AS
WITH given AS (
    SELECT type, coalesce(mission_code, 0) AS mission_code, date, per_hour, per_cycle, file, row
    FROM rates_known JOIN (SELECT part_type, type FROM part_types) USING (part_type)
    LEFT JOIN missions USING (mission)
),
codes AS (SELECT 0 AS mission_code UNION SELECT mission_code FROM missions),
changes AS (
    SELECT type, mission_code, date FROM given
    UNION SELECT type, codes.mission_code, date FROM given, codes WHERE given.mission_code = 0
    UNION SELECT type, mission_code, date FROM revisions, codes
),
chosen AS (
    SELECT c.type, c.mission_code, c.date, c.mission_code > 0 AND own.date IS NOT NULL AS is_own,
        CASE
            WHEN own.date IS NOT NULL THEN (own.per_hour, own.per_cycle, own.file, own.row)
            WHEN blank.date IS NOT NULL THEN (blank.per_hour, blank.per_cycle, blank.file, blank.row)
            ELSE (r.per_hour, r.per_cycle, r.file, r.row)
        END AS rate
    FROM changes c
    ASOF LEFT JOIN given own
        ON own.type = c.type AND own.mission_code = c.mission_code AND own.date <= c.date
    ASOF LEFT JOIN (FROM given WHERE mission_code = 0) blank
        ON blank.type = c.type AND blank.date <= c.date
    ASOF JOIN revisions r ON r.type = c.type AND r.date <= c.date
)
SELECT type, mission_code, mission, date, day_start(date) AS start, is_own,
    rate[1] AS per_hour, rate[2] AS per_cycle, rate[3] AS file, rate[4] AS row
FROM chosen LEFT JOIN missions USING (mission_code)
ORDER BY type, mission_code, date;

-- name: aircraft_meters
CREATE TEMP TABLE meter_points AS
SELECT is_aircraft, subject, counter, place, date, date_before, flown::DECIMAL(18, 6) AS flown,
    at_movement, only_at_movement, mission, file, row
FROM live_meter_points WHERE date <= $as_of;

CREATE TEMP VIEW points AS FROM meter_points WHERE is_aircraft;

CREATE TEMP VIEW days AS
SELECT aircraft AS subject, date, sum(hours) AS hours, sum(cycles) AS cycles FROM live_usage
WHERE engine IS NULL AND aircraft IN (SELECT subject FROM points) GROUP BY ALL;

-- name: aircraft_flying
CREATE TEMP TABLE aircraft_gaps AS
SELECT engine, subject AS aircraft, counter, mission, file, row, is_first, amount::DECIMAL(18, 6) AS amount,
    greatest(opens, min(noon(fitted))) AS opens,
    greatest(least(closes, max(noon(last_day))), min(noon(fitted)) + 1) AS closes,
    coalesce(min(noon(fitted)) > opens OR max(noon(last_day)) < closes, false) AS is_shared
FROM gaps JOIN on_wing ON aircraft = subject
    AND noon(fitted) < closes AND noon(last_day) > coalesce(opens, closes - 1)
GROUP BY engine, subject, counter, mission, file, row, is_first, amount, opens, closes;

-- An aircraft's doubts concern its engines.
INSERT INTO findings BY NAME
SELECT f.* REPLACE (w.engine AS engine) FROM findings f
JOIN on_wing w ON w.aircraft = f.aircraft AND w.first_day <= f.last_day AND w.last_day >= f.first_day;
DELETE FROM findings WHERE aircraft IS NOT NULL AND engine IS NULL;

CREATE TEMP VIEW flying AS SELECT * FROM live_usage WHERE date <= $as_of;

INSERT INTO findings BY NAME
WITH stray AS (
    SELECT aircraft, date, hours, file, row FROM flying WHERE engine IS NULL
    UNION ALL
    SELECT subject, date, if(counter = 'tsn', amount, 0), file, row FROM gaps
    ANTI JOIN aircraft_gaps USING (file, row) WHERE amount > 0
)
SELECT 'no-engine' AS code, min(date) AS date, aircraft,
    min(file) AS file, arg_min(row, file * 1e10 + row) AS row,
    format('aircraft {} flew {} hours between {} and {} with no engine recorded on it, so they reach no part',
        aircraft, figure(sum(hours)), min(date), max(date)) AS detail
FROM stray u ANTI JOIN on_wing w ON w.aircraft = u.aircraft AND u.date BETWEEN first_day AND last_day
GROUP BY aircraft;

INSERT INTO findings BY NAME
SELECT 'no-rate' AS code, min(date) AS date, min(file) AS file, arg_min(row, file * 1e10 + row) AS row,
    format('mission {} has no rate for any part type, so {:,} records from {} to {} are priced as flying with no mission',
        mission, count(*), min(date), max(date)) AS detail
FROM (
    SELECT mission, date, file, row FROM flying
    UNION ALL SELECT mission, date, file, row FROM live_readings WHERE date <= $as_of
) LEFT JOIN missions USING (mission)
WHERE mission IS NOT NULL AND date < coalesce(first_rated, DATE '9999-01-01')
GROUP BY mission;

-- name: quarantine
-- A held row that names a part is passed to that part's partition. The others concern the parts
-- that they might have reached.
INSERT INTO findings BY NAME
SELECT DISTINCT 'quarantined' AS code, h.date, h.module_serial, coalesce(h.engine, w.engine) AS engine,
    h.aircraft, file, row, 'a row of ' || kind || ' is in quarantine: ' || rtrim(problem, '.') AS detail,
    coalesce(h.date, DATE '1900-01-01') AS first_day,
    if(kind = 'usage', coalesce(h.date, $as_of), $as_of) AS last_day
FROM held h LEFT JOIN on_wing w ON h.engine IS NULL AND w.aircraft = h.aircraft
    AND coalesce(h.date BETWEEN w.first_day AND w.last_day, true)
WHERE coalesce(h.date <= $as_of OR kind = 'visits', true);

-- name: cut_by_engine
COPY (
    SELECT bucket(engine, $engine_buckets) AS bucket, * FROM ({rows})
) TO $folder (FORMAT parquet, PARTITION_BY (bucket), COMPRESSION lz4, PARQUET_VERSION V2);

-- name: cut_by_serial
COPY (
    SELECT bucket(serial, $part_buckets) AS bucket, * FROM ({rows})
) TO $folder (FORMAT parquet, PARTITION_BY (bucket), COMPRESSION lz4, PARQUET_VERSION V2);

-- name: flights
SELECT engine, NULL::VARCHAR AS aircraft, date, time, mission, hours, cycles, estimated, file, row
FROM flying WHERE engine IS NOT NULL
UNION ALL
SELECT w.engine, u.aircraft, date, time, mission, hours, cycles, estimated, file, row
FROM (FROM flying WHERE engine IS NULL) u
JOIN on_wing w ON w.aircraft = u.aircraft AND date BETWEEN first_day AND last_day

-- name: engine_points
SELECT subject AS engine, * EXCLUDE (is_aircraft, subject) FROM meter_points WHERE NOT is_aircraft

-- name: aircraft_gaps
FROM aircraft_gaps

-- name: sheets
SELECT date, part_number, serial, csn, tsn, life_used, csli, engine, module_serial, ratings, file, row
FROM live_parts WHERE date <= $as_of

-- name: part_movements
SELECT date, time, action, part_number, serial, module_serial, engine, new_part_number, file, row
FROM live_movements WHERE serial IS NOT NULL AND date <= $as_of

-- name: inspections
SELECT * EXCLUDE (batch, record_id) FROM live_inspections WHERE date <= $as_of

-- name: held_parts
SELECT kind, date, part_number, serial, module_serial, engine, result, file, row,
    'a row of ' || kind || ' is in quarantine: ' || rtrim(problem, '.') AS detail
FROM held WHERE serial IS NOT NULL AND coalesce(date <= $as_of, true)

-- name: held_types
SELECT DISTINCT type FROM held JOIN part_types ON held.part_type = part_types.part_type OR held.part_type IS NULL
WHERE kind = 'rates';

-- name: warnings
SELECT
    (SELECT count(*) FROM (
        SELECT DISTINCT part_number, serial FROM live_parts WHERE date > $as_of
    ) ANTI JOIN (FROM live_parts WHERE date <= $as_of) USING (part_number, serial)),
    (SELECT count(*) FROM held),
    (SELECT count(*) FROM findings WHERE code = 'no-engine');

-- name: missions
SELECT mission, first_rated IS NOT NULL FROM missions;

-- name: whole
FROM {table};
