-- What carries the parts: modules, engines and aircraft. These run once, on the whole store.

-- name: engine_moves
-- Reads known_movements.
CREATE TEMP TABLE engine_rows AS
SELECT engine, date, time, action, aircraft, file, row FROM known_movements
WHERE serial IS NULL AND module_serial IS NULL AND engine IS NOT NULL;

-- A list of spares may have been printed before that day's fitting.
CREATE TEMP VIEW spare_engines AS
FROM (FROM engine_rows WHERE action = 'spare') ANTI JOIN (FROM engine_rows WHERE action = 'install') USING (engine, date);

CREATE OR REPLACE TEMP TABLE moves AS
SELECT row_number() OVER () - 1 AS move, engine AS item, date, time, action,
    if(action = 'spare', NULL, 'aircraft ' || aircraft) AS host, file, row
FROM (
    FROM engine_rows WHERE action IN ('install', 'remove', 'scrap', 'depart')
    UNION ALL
    -- That day's removal says the same, and says from where.
    FROM spare_engines ANTI JOIN (FROM engine_rows WHERE action = 'remove') USING (engine, date)
);
CREATE OR REPLACE TEMP TABLE also_names (move BIGINT, host VARCHAR);
CREATE OR REPLACE TEMP TABLE outer_hosts (move BIGINT, host VARCHAR);
CREATE TEMP TABLE departures AS
SELECT 'aircraft ' || aircraft AS host, date, file, row FROM known_movements
WHERE action = 'depart' AND coalesce(serial, module_serial, engine) IS NULL;

-- name: module_moves
-- Reads known_movements and known_parts.
CREATE OR REPLACE TEMP TABLE moves AS
SELECT row_number() OVER () - 1 AS move, * FROM (
    SELECT module_serial AS item, date, time, action, 'engine ' || engine AS host, file, row
    FROM known_movements
    WHERE serial IS NULL AND module_serial IS NOT NULL AND action IN ('install', 'remove', 'scrap', 'depart')
    UNION ALL
    SELECT module_serial, date, NULL, 'place', 'engine ' || engine, min(file), first_row(file, row)
    FROM known_parts WHERE module_serial IS NOT NULL AND engine IS NOT NULL
    GROUP BY module_serial, date, engine
);

-- name: departed
-- What leaves with its host takes with it all that is on it.
INSERT INTO departures SELECT '{name} ' || item, date, file, row FROM {name}_moves WHERE action = 'depart' AND takes_effect;

-- name: engines
-- Reads engine_stays, engine_ends and the known_ views.
-- The days on which an aircraft's flying reaches an engine, none of them twice.
CREATE TEMP TABLE on_wing AS
SELECT item AS engine, host[10:] AS aircraft, step_day(from_step) AS fitted,
    greatest(fitted, max(step_day(counts_to)) OVER (
        PARTITION BY item, host ORDER BY from_step ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING
    ) + 1) AS first_day,
    step_day(counts_to) AS last_day, step_day(to_step) AS removed, to_step = never() AS is_current
FROM engine_stays;

-- A visit sent again with its end date closes the one that was sent open.
CREATE TEMP TABLE shop_visits AS
SELECT date, engine, module, depth, max(end_date) AS end_date,
    max((end_date IS NOT NULL, file, row))[2] AS file, max((end_date IS NOT NULL, file, row))[3] AS row
FROM live_visits GROUP BY date, engine, module, depth;

CREATE TEMP TABLE sheet_days AS SELECT DISTINCT engine, date, rating FROM known_parts WHERE engine IS NOT NULL;

CREATE TEMP TABLE engines AS
WITH named AS (
    SELECT engine FROM sheet_days UNION SELECT engine FROM known_movements UNION SELECT engine FROM known_held
    UNION SELECT engine FROM shop_visits UNION SELECT engine FROM known_readings UNION SELECT engine FROM live_outlooks
),
wings AS (
    SELECT engine, max(aircraft) FILTER (is_current) AS aircraft, max(removed) AS removed FROM on_wing GROUP BY engine
)
SELECT row_number() OVER (ORDER BY engine) - 1 AS engine_id, engine, bucket(engine, $engine_buckets) AS bucket, aircraft,
    if(aircraft IS NULL, removed, NULL) AS off_wing_since, e.scrapped,
    if(e.departed < (SELECT max(date) FROM sheet_days s WHERE s.engine = named.engine), NULL, e.departed) AS departed,
    first_sheet
FROM named LEFT JOIN wings USING (engine) LEFT JOIN engine_ends e ON e.item = engine
LEFT JOIN (
    -- A later sheet counts too, so that a part which left before it is in no list of an earlier date.
    SELECT engine, min(date) AS first_sheet
    FROM (SELECT engine, date FROM sheet_days UNION ALL SELECT engine, date FROM live_parts WHERE date > $as_of) GROUP BY engine
) USING (engine)
WHERE engine IS NOT NULL ORDER BY engine;

-- name: engine_table
FROM engines ORDER BY engine_id;

-- name: shop_visits
SELECT * FROM shop_visits JOIN (SELECT engine, engine_id FROM engines) USING (engine);

-- name: wings
SELECT engine_id AS engine, w.aircraft, fitted - $as_of AS fitted, removed - $as_of AS removed
FROM on_wing w JOIN engines USING (engine) ORDER BY ALL;

-- name: modules_on_engines
SELECT item AS module_serial, engine, engine_id, s.* EXCLUDE (item, host)
FROM module_stays s JOIN engines ON engine = host[8:];

-- name: absences
WITH stops AS (
    SELECT engine, removed AS date, false AS has_left FROM on_wing WHERE NOT is_current
    UNION ALL
    SELECT item, date, true FROM engine_moves WHERE action IN ('scrap', 'depart') AND takes_effect
    UNION ALL
    SELECT coalesce(p.engine, w.engine), date, false FROM (FROM known_movements WHERE action = 'park') p
    LEFT JOIN on_wing w ON p.engine IS NULL AND w.aircraft = p.aircraft AND date >= fitted AND date < removed
    UNION ALL
    SELECT engine, date, false FROM spare_engines
),
spells AS (
    SELECT engine, date AS first_day, end_date + 1 AS end_day, if(end_date IS NULL, date, NULL) AS flying_after,
        true AS is_visit, false AS is_off_wing
    FROM shop_visits WHERE date <= $as_of
    UNION ALL
    SELECT engine, date + 1, least(
        -- An engine that is on a wing again by the end of the day was never wholly off.
        (SELECT min(fitted) FROM on_wing w WHERE w.engine = s.engine AND removed > date
            AND (fitted > date OR (fitted = date AND is_removal))),
        (SELECT min(d.date) FROM sheet_days d WHERE has_left AND d.engine = s.engine AND d.date > s.date)
    ), date, false, is_removal
    FROM (SELECT *, (engine, date) IN (SELECT (engine, removed) FROM on_wing) AS is_removal FROM stops) s
)
SELECT engine_id AS engine, bucket, first_day - $as_of AS first_day, coalesce(end_day - $as_of, $far) AS end_day,
    coalesce(flying_after - $as_of, $far) AS flying_after, is_visit
FROM spells JOIN engines USING (engine) ORDER BY ALL;

-- name: parked
-- Engines that stand idle for a stated reason.
SELECT DISTINCT engine_id FROM known_movements m JOIN engines USING (engine)
WHERE action IN ('park', 'spare') AND date >= off_wing_since;

-- name: stated_ratings
-- A sheet's rating is for the flying after its day. Of two on one day, neither is sure.
SELECT engine_id AS engine, bucket, day, if(min(rating) = max(rating), min(rating), '') AS rating FROM (
    SELECT engine, date + 1 - $as_of AS day, rating FROM sheet_days WHERE rating IS NOT NULL
    UNION ALL
    SELECT engine, date - $as_of, rating FROM live_outlooks WHERE rating IS NOT NULL AND date <= $as_of + 1
) JOIN engines USING (engine) GROUP BY engine_id, bucket, day ORDER BY ALL;

-- name: outlooks
-- For each engine, the latest that has begun and the last of those to come.
SELECT engine_id AS engine, date - $as_of AS day, coalesce(rating, '') AS rating,
    hours_per_day::DOUBLE AS hours, cycles_per_day::DOUBLE AS cycles
FROM live_outlooks JOIN engines USING (engine)
QUALIFY row_number() OVER (
    PARTITION BY engine_id, date > $as_of + 1 ORDER BY date DESC, cycles_per_day DESC, hours_per_day DESC, rating
) = 1
ORDER BY ALL;

-- name: aircraft_meters
-- Reads known_meter_points and known_usage.
CREATE TEMP TABLE meter_points AS
SELECT is_aircraft, subject, counter, place, date, date_before, millionths(flown) AS flown,
    at_movement, only_at_movement, mission, file, row
FROM known_meter_points;

CREATE TEMP VIEW points AS FROM meter_points WHERE is_aircraft;

CREATE TEMP VIEW days AS
SELECT aircraft AS subject, date, millionths(sum(hours)) AS hours, millionths(sum(cycles)) AS cycles FROM known_usage
WHERE engine IS NULL AND aircraft IN (SELECT subject FROM points) GROUP BY ALL;

-- name: aircraft_gaps
-- Reads gaps, of aircraft.
CREATE TEMP TABLE aircraft_gaps AS
SELECT engine, subject AS aircraft, counter, mission, file, row, is_first, amount::BIGINT AS amount, flown,
    greatest(opens, min(noon(fitted))) AS opens,
    greatest(least(closes, max(noon(last_day))), min(noon(fitted)) + 1) AS closes,
    coalesce(min(noon(fitted)) > opens OR max(noon(last_day)) < closes, false) AS is_shared
FROM gaps JOIN on_wing ON aircraft = subject
    AND noon(fitted) < closes AND noon(last_day) > coalesce(opens, closes - 1)
GROUP BY engine, subject, counter, mission, file, row, is_first, amount, flown, opens, closes;

SELECT a.* REPLACE (engine_id AS engine), bucket FROM aircraft_gaps a JOIN engines USING (engine);

-- name: stray_gaps
-- What an aircraft's meter shows while it has no engine.
SELECT subject AS aircraft, date, if(counter = 'tsn', amount, 0) / 1e6 AS hours, file, row, bucket(subject, $engine_buckets) AS bucket
FROM gaps ANTI JOIN aircraft_gaps USING (file, row) WHERE amount > 0;

-- name: engine_points
SELECT engine_id AS subject, bucket, p.* EXCLUDE (is_aircraft, subject)
FROM meter_points p JOIN engines ON engine = subject WHERE NOT is_aircraft;

-- name: counter_readings
SELECT engine_id AS engine, bucket, date, counters, file, row FROM known_readings JOIN engines USING (engine)
WHERE counters IS NOT NULL;

-- name: of_their_engines
-- An aircraft's findings concern its engines.
SELECT f.* REPLACE (w.engine AS engine) FROM of_aircraft f
LEFT JOIN on_wing w ON w.aircraft = f.aircraft AND w.first_day <= f.last_day AND w.last_day >= f.first_day;

-- name: module_doubts
-- Of module_moves.
SELECT d.* REPLACE ('module ' || d.item AS item), d.item AS module_serial, date AS first_day, date AS last_day
FROM module_doubts d
-- A removal from before the module's first sheet is only history.
ANTI JOIN (
    SELECT item, min(date) AS opened FROM module_moves WHERE action = 'place' GROUP BY item
) o ON o.item = d.item AND cause = 'not_installed' AND date <= opened;

-- name: engine_doubts
-- Of engine_moves.
SELECT d.* REPLACE ('engine ' || item AS item), d.item AS engine, date AS first_day, date AS last_day FROM engine_doubts d
-- A removal from before the engine's first sheet is only history. With no sheet, the fleet's first stands in.
ANTI JOIN (
    SELECT engine, coalesce(first_sheet, min(first_sheet) OVER ()) AS first_sheet FROM engines
) e ON e.engine = d.item AND cause = 'not_installed' AND date < first_sheet;

-- name: held_rows
-- Of known_held.
-- A held row that names a part is also passed to that part's partition. These concern the parts
-- that they might have reached.
SELECT DISTINCT if(cause = 'held_crack' AND result = 'rejected', 'held_rejection', cause) AS cause,
    kind, problem, h.date, h.module_serial, coalesce(h.engine, w.engine) AS engine, h.aircraft,
    file, row, coalesce(h.date, DATE '1900-01-01') AS first_day,
    if(kind = 'usage', coalesce(h.date, $as_of), $as_of) AS last_day
FROM known_held h LEFT JOIN on_wing w ON h.engine IS NULL AND w.aircraft = h.aircraft
    AND coalesce(h.date BETWEEN w.first_day AND w.last_day, true);

-- name: held_rates
SELECT DISTINCT part_type FROM known_held WHERE kind = 'rates';

-- name: whole
FROM {table};
