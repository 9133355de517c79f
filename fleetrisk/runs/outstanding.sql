-- name: pick
CREATE TEMP TABLE picked AS {rows};
CREATE OR REPLACE TEMP MACRO run_parts() AS TABLE FROM picked;

-- name: open_visits
SELECT count(*) FROM published('shop_visits') WHERE engine = $name AND date <= $as_of AND coalesce(end_date >= $as_of, true);

-- name: of_engine
listed_under = $engine

-- name: scrapped_from_engine
status = 'scrapped' AND last_engine = $engine AND listed_under IS NULL

-- name: spare
listed_under IS NULL AND status IN ('ok', 'over-limit')

-- name: of_part
serial = $serial AND part_number = $part_number

-- name: scrapped_in_visit
SELECT {columns} FROM picked
WHERE status = 'scrapped' AND key IN (
    SELECT key FROM by_piece('stays') s JOIN published('shop_visits') v USING (engine)
    WHERE engine = $engine AND s.removed >= v.date AND coalesce(end_date >= $as_of, true)
)
ORDER BY part_number, serial;

-- name: items
WITH items AS (
    SELECT key, line, day, unit FROM run_items() WHERE line NOT IN ({ordered_removal}, {ordered_inspection})
    UNION ALL BY NAME
    SELECT key, if(action = 'retire', {ordered_removal}, {ordered_inspection}) AS line, due_date AS day, name, method AS ordered
    FROM run_directives()
),
named AS (
    SELECT * REPLACE (ordered AS directive_method, coalesce(name, directive) AS directive)
    FROM items JOIN picked USING (key) WHERE day - $as_of <= $days
)
SELECT part_number, serial, {item}, day AS due_date, directive, unit AS limit_unit FROM named
ORDER BY priority <> 'mandatory', day, line, name;

-- name: orders
SELECT DISTINCT part_number, serial, detail FROM by_piece('flags') JOIN picked USING (key)
WHERE code IN ('directive', 'directive-overdue') ORDER BY ALL;

-- name: lives
WITH ends AS (
    SELECT key, min(hours) AS hours FROM run_items() SEMI JOIN picked USING (key)
    WHERE line IN ({life}, {ordered_removal}) GROUP BY key
)
SELECT part_number, serial, hours * cycles_per_day / hours_per_day AS cycles FROM picked JOIN ends USING (key)
WHERE isfinite(cycles) AND status = 'ok' AND (limited_by <> 'risk' OR inspection_helps);

-- name: last_modules
SELECT part_number, serial, arg_max_null(s.module_serial, from_step) AS module
FROM by_piece('stays') s JOIN (FROM picked WHERE engine IS NULL) USING (key) GROUP BY part_number, serial;
