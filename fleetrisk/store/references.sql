-- name: views
-- A faulty parts row still names its part, so that one fault is not reported as many.
CREATE OR REPLACE TEMP VIEW named_parts AS
SELECT part_number, serial, module_serial, engine FROM live_parts
UNION ALL SELECT part_number, serial, module_serial, engine FROM incoming_parts
UNION ALL SELECT part_number, serial, module_serial, engine FROM held WHERE kind = 'parts';

-- Parts that came off an engine by the date of its first sheet, and when they last did. A row that
-- names no place is of the place that the part's row before it names. The assessment judges in the
-- same way, in history/logged_counters.sql.
CREATE OR REPLACE TEMP VIEW early_leavers AS
WITH without_sheet AS (
    FROM after_movements ANTI JOIN named_parts USING (part_number, serial)
    WHERE serial IS NOT NULL AND action IN ('install', 'remove', 'scrap')
),
first_sheets AS (
    SELECT engine, min(date) AS first_sheet FROM after_parts GROUP BY engine
),
of_modules AS (
    SELECT module_serial, min(first_sheet) AS first_sheet
    FROM after_parts SEMI JOIN without_sheet USING (module_serial) JOIN first_sheets USING (engine) GROUP BY module_serial
),
changes AS (
    SELECT part_number, serial, date, action, last_value(if(
        coalesce(m.engine, m.module_serial) IS NULL, NULL, {'date': coalesce(e.first_sheet, o.first_sheet)}
    ) IGNORE NULLS) OVER (PARTITION BY part_number, serial ORDER BY date, action, m.engine, m.module_serial).date AS first_sheet
    FROM without_sheet m LEFT JOIN first_sheets e ON e.engine = m.engine
    LEFT JOIN of_modules o ON o.module_serial = m.module_serial AND m.engine IS NULL
)
SELECT part_number, serial, max(date) AS left_on FROM changes WHERE action <> 'install' AND date <= first_sheet GROUP BY ALL;

CREATE OR REPLACE TEMP VIEW registered_parts AS
SELECT part_number, serial FROM named_parts WHERE part_number IS NOT NULL AND serial IS NOT NULL
UNION ALL
SELECT new_part_number, serial FROM after_movements
WHERE action = 'renumber' AND new_part_number <> part_number;

CREATE OR REPLACE TEMP VIEW registered_modules AS
SELECT module_serial FROM named_parts WHERE module_serial IS NOT NULL
UNION
SELECT module_serial FROM (FROM live_movements UNION ALL BY NAME FROM incoming_movements)
WHERE action = 'install' AND serial IS NOT NULL AND module_serial IS NOT NULL;

CREATE OR REPLACE TEMP VIEW engines_with_parts AS
SELECT engine FROM named_parts WHERE engine IS NOT NULL
UNION
SELECT engine FROM after_movements
WHERE action = 'install' AND engine IS NOT NULL AND coalesce(serial, module_serial) IS NOT NULL;

-- name: rows_without_sheet
-- Of the batch's rows, those that name a part with no parts row.
CREATE OR REPLACE TEMP TABLE rows_without_sheet AS
FROM (
    SELECT file, row, part_number, serial, date, action, coalesce(engine, module_serial) IS NOT NULL AS names_place
    FROM fresh_movements WHERE serial IS NOT NULL
    UNION ALL BY NAME
    SELECT file, row, part_number, serial, date, 'inspect' AS action FROM fresh_inspections
    UNION ALL BY NAME
    SELECT file, row, coalesce(other_part_number, part_number) AS part_number, other_serial AS serial, date, action
    FROM fresh_movements WHERE other_serial IS NOT NULL
) ANTI JOIN registered_parts USING (part_number, serial);
SELECT count(*) FROM rows_without_sheet;

-- name: unopened_parts
-- Reads rows_without_sheet. A fitting with counters opens a part's history, unless that stay ended early.
CREATE OR REPLACE TEMP TABLE leavers AS FROM early_leavers;
CREATE OR REPLACE TEMP TABLE opened_parts AS
SELECT DISTINCT part_number, serial FROM after_movements LEFT JOIN leavers USING (part_number, serial)
WHERE action = 'install' AND serial IS NOT NULL AND coalesce(csn, tsn) IS NOT NULL AND coalesce(date >= left_on, true);

-- The rows of a former part are kept. A serial that is loosely a known one may be a slip, and its
-- rows may be that part's, so it needs a same-as or not-same-as.
CREATE OR REPLACE TEMP TABLE unopened_rows AS
WITH respelt AS (
    SELECT part_number, serial FROM leavers l
    SEMI JOIN (FROM registered_parts UNION ALL FROM opened_parts) known ON loosely(known.serial) = loosely(l.serial)
    ANTI JOIN (FROM after_movements WHERE other_serial IS NOT NULL) paired ON l.serial IN (paired.serial, paired.other_serial)
)
SELECT file, row, part_number, serial, left_on IS NOT NULL AND CASE
    WHEN action = 'install' THEN date < left_on
    WHEN action IN ('remove', 'scrap') AND names_place THEN date <= left_on
    ELSE true
END AS is_of_former_part
FROM rows_without_sheet ANTI JOIN opened_parts USING (part_number, serial)
LEFT JOIN (FROM leavers ANTI JOIN respelt USING (part_number, serial)) USING (part_number, serial);

SELECT file, row, part_number, serial FROM unopened_rows WHERE NOT is_of_former_part ORDER BY file, row LIMIT 10001;

-- name: former_parts
SELECT serial, count(*) FROM unopened_rows WHERE is_of_former_part GROUP BY part_number, serial ORDER BY serial;

-- name: store_as_one_batch
-- Stands in for the views of a Sifter, as if all the store's records came now.
CREATE TEMP VIEW after_parts AS FROM live_parts;
CREATE TEMP VIEW after_movements AS FROM live_movements;
CREATE TEMP VIEW incoming_parts AS FROM live_parts;
CREATE TEMP VIEW incoming_movements AS FROM live_movements;
CREATE TEMP VIEW fresh_movements AS FROM live_movements;
CREATE TEMP VIEW fresh_inspections AS FROM live_inspections;

-- name: parts_needing_no_sheet
-- Reads opened_parts and unopened_rows.
CREATE TEMP TABLE parts_needing_no_sheet AS
SELECT part_number, serial FROM opened_parts
UNION
SELECT part_number, serial FROM unopened_rows GROUP BY ALL HAVING bool_and(is_of_former_part);

-- name: nearest_part
SELECT part_number, serial FROM registered_parts
ORDER BY levenshtein(upper(ltrim(serial, '0')), upper(ltrim($serial, '0'))),
    levenshtein(part_number, $part_number), levenshtein(serial, $serial), part_number, serial
LIMIT 1;

-- name: unregistered_modules
SELECT file, row, module_serial FROM fresh_movements
ANTI JOIN registered_modules USING (module_serial)
WHERE serial IS NULL AND module_serial IS NOT NULL
ORDER BY file, row LIMIT 10001;

-- name: nearest_module
SELECT module_serial FROM registered_modules
ORDER BY levenshtein(upper(module_serial), upper($name)), module_serial LIMIT 1;

-- name: parts_listed_twice
SELECT file, row, part_number, serial, first_row FROM (
    SELECT *, min(row) OVER (PARTITION BY file, date, part_number, serial) AS first_row
    FROM fresh_parts
    SEMI JOIN (
        SELECT part_number, serial FROM fresh_parts GROUP BY ALL HAVING count(*) > 1
    ) USING (part_number, serial)
)
WHERE row > first_row ORDER BY file, row LIMIT 10001;

-- name: rate_types
SELECT file, row, part_type FROM fresh_rates ORDER BY file, row;

-- name: falling_totals
SELECT p.*, s.label, before.label AS label_before
FROM after_meter_points p
LEFT JOIN sources s USING (file)
LEFT JOIN sources before ON before.file = p.file_before
WHERE flown < 0 AND greatest(p.file, file_before) >= $first_file
ORDER BY p.file, p.row, counter LIMIT 10001;

-- name: engines_without_parts
SELECT engine FROM (
    SELECT engine FROM fresh_usage UNION SELECT engine FROM fresh_readings
    UNION SELECT engine FROM fresh_visits UNION SELECT engine FROM fresh_outlooks
    UNION SELECT engine FROM fresh_movements WHERE action IN ('park', 'spare', 'depart')
) ANTI JOIN engines_with_parts USING (engine)
WHERE engine IS NOT NULL ORDER BY engine;

-- name: nearest_engine
SELECT engine FROM engines_with_parts
WHERE levenshtein(upper(ltrim(engine, '0')), upper(ltrim($name, '0'))) <= 1
ORDER BY levenshtein(upper(ltrim(engine, '0')), upper(ltrim($name, '0'))), engine LIMIT 1;

-- name: aircraft_without_engines
SELECT aircraft FROM (
    SELECT aircraft FROM fresh_usage WHERE engine IS NULL
    UNION SELECT aircraft FROM fresh_readings WHERE engine IS NULL
    UNION SELECT aircraft FROM fresh_movements WHERE coalesce(serial, module_serial, engine) IS NULL
) ANTI JOIN (
    SELECT aircraft FROM after_movements
    WHERE action = 'install' AND serial IS NULL AND module_serial IS NULL
    UNION SELECT new_aircraft FROM after_movements
) USING (aircraft)
ORDER BY aircraft;

-- name: part_numbers
-- Of parts that have no limit of their own. A limit of 0 with no remainder means none.
WITH limited AS (
    SELECT part_number, serial FROM after_parts
    WHERE life_limit > 0 OR hours_limit > 0 OR (life_limit = 0 AND life_remaining IS NOT NULL)
        OR regexp_matches(ratings, '/ *[0.]*[1-9]')
    UNION ALL SELECT part_number, serial FROM after_movements WHERE life_limit > 0 OR hours_limit > 0
)
SELECT part_number FROM {prefix}_parts ANTI JOIN limited USING (part_number, serial)
UNION
SELECT part_number FROM {prefix}_movements ANTI JOIN limited USING (part_number, serial)
ANTI JOIN early_leavers USING (part_number, serial)
WHERE action = 'install' AND serial IS NOT NULL AND coalesce(csn, tsn) IS NOT NULL
UNION
SELECT new_part_number FROM {prefix}_movements ANTI JOIN limited USING (part_number, serial)
WHERE action = 'renumber'
ORDER BY ALL;

-- name: visit_modules
SELECT DISTINCT module FROM fresh_visits WHERE module IS NOT NULL ORDER BY module;

-- name: inspection_terms
SELECT DISTINCT part_number, method, feature FROM fresh_inspections WHERE result = 'clear'
ORDER BY ALL;

-- name: future_rows
SELECT count(*), max(date) FROM fresh_{kind} WHERE date > $today;
