-- A run's tables, in the shape that the reports expect, whichever release wrote them.

-- name: files
CREATE TEMP MACRO published(name) AS TABLE
FROM read_parquet($run || '/' || name || '/*.parquet', hive_partitioning = false);

-- A part's number is its own only within its piece of the run; its key is, in the whole.
CREATE TEMP MACRO by_piece(name) AS TABLE
SELECT * EXCLUDE (filename), parse_filename(filename, true)::BIGINT << 32 | part AS key
FROM read_parquet($run || '/' || name || '/' || $piece, hive_partitioning = false, filename = true);

-- name: layout_2
CREATE TEMP MACRO run_parts() AS TABLE FROM by_piece('parts');
CREATE TEMP MACRO run_vacancies() AS TABLE FROM published('vacancies');

-- name: overlay
-- A what-if on some part types has only those, and takes the rest from the run that it changed.
CREATE TEMP MACRO run_parts() AS TABLE
FROM by_piece('parts') WHERE part_type IN $overlaid
UNION ALL BY NAME
FROM read_parquet($under || '/parts/*.parquet', hive_partitioning = false) WHERE NOT coalesce(part_type IN $overlaid, false);
CREATE TEMP MACRO run_vacancies() AS TABLE FROM read_parquet($under || '/vacancies/*.parquet', hive_partitioning = false);

-- name: details_2
CREATE OR REPLACE TEMP MACRO run_items() AS TABLE FROM by_piece('items');
CREATE OR REPLACE TEMP MACRO run_directives() AS TABLE FROM by_piece('directives');
-- The empty tables supply the columns that the first runs of this layout lack.
CREATE OR REPLACE TEMP MACRO run_inspections() AS TABLE
FROM by_piece('inspections')
UNION ALL BY NAME (SELECT NULL::VARCHAR AS findings, NULL::DOUBLE AS stated_csn, NULL::DOUBLE AS stated_tsn LIMIT 0);
CREATE OR REPLACE TEMP MACRO run_balances() AS TABLE
FROM by_piece('balances') UNION ALL BY NAME (SELECT false AS is_fitting LIMIT 0);
CREATE OR REPLACE TEMP MACRO run_movements() AS TABLE
FROM by_piece('movements') UNION ALL BY NAME (
    SELECT NULL::DOUBLE AS csn, NULL::DOUBLE AS tsn, NULL::DOUBLE AS life_limit, NULL::DOUBLE AS hours_limit, false AS is_repeat LIMIT 0
);
CREATE OR REPLACE TEMP MACRO run_ratings() AS TABLE FROM by_piece('ratings');
CREATE OR REPLACE TEMP MACRO run_ahead() AS TABLE FROM by_piece('ahead');
CREATE OR REPLACE TEMP MACRO run_findings(name) AS TABLE FROM published(name);
CREATE OR REPLACE TEMP MACRO run_tariff() AS TABLE FROM published('tariff');
CREATE OR REPLACE TEMP MACRO run_stated_ratings() AS TABLE FROM published('stated_ratings');
CREATE OR REPLACE TEMP MACRO run_gaps(files) AS TABLE FROM read_parquet(files, hive_partitioning = false);

-- name: layout_1
-- Release 0.1.0 presumed no flying, so how much went unreported is not known.
CREATE TEMP MACRO run_parts() AS TABLE
SELECT *, if(hours_to_limit = 0, 0, hours_to_limit * nullif(cycles_per_day, 0) / hours_per_day) AS cycles_to_limit,
    NULL::VARCHAR AS limit_unit, NULL::DOUBLE AS tsli, NULL::DOUBLE AS hours_limit, NULL::INTEGER AS unreported_days,
    NULL::DOUBLE AS presumed_hours, NULL::DOUBLE AS presumed_cycles, NULL::DOUBLE AS presumed_life, false AS is_limit_only,
    hours_to_risk / hours_per_day AS days_to_risk, NULL::DOUBLE AS life_per_day, 1.0::FLOAT AS harshest_rate,
    NULL::DOUBLE AS revised_hours, NULL::DOUBLE AS revised_cycles, NULL::DATE AS new_on, NULL::DATE AS interval_began, 0 AS lineage
FROM by_piece('parts');

CREATE TEMP MACRO run_vacancies() AS TABLE
SELECT '' AS engine, '' AS aircraft, '' AS part_type, '' AS module, 0 AS type, 0 AS missing, false AS is_flying, false AS is_sure,
    0::DOUBLE AS hours_per_day, 0::DOUBLE AS cycles_per_day, 0::DOUBLE AS life_per_day
LIMIT 0;

-- name: details_1
CREATE OR REPLACE TEMP MACRO run_items() AS TABLE
WITH limits AS (
    SELECT key, part, directive, unnest([{life}, {risk}, {hard_time}, {ordered_removal}]) AS line,
        unnest(['cycles', 'risk', 'cycles', NULL]) AS unit, unnest([life_limit, risk_limit, hard_time, NULL]) AS value,
        unnest([hours_to_life, hours_to_risk, hours_to_hard_time, hours_to_directive]) AS hours
    FROM by_piece('parts')
),
dated AS (
    SELECT key, part, if(line = {ordered_inspection}, {ordered_removal}, line) AS line, min(day) AS day
    FROM by_piece('items') WHERE line >= {life} GROUP BY ALL
)
SELECT key, part, line, unit, value, if(isinf(hours), NULL, hours) AS hours, day
FROM (FROM limits WHERE if(unit IS NULL, directive IS NOT NULL, value IS NOT NULL)) FULL JOIN dated USING (key, part, line);

CREATE OR REPLACE TEMP MACRO run_directives() AS TABLE
SELECT *, NULL::DOUBLE AS hours_left, NULL::DOUBLE AS visit_hours, NULL::DOUBLE AS repeat_hours FROM by_piece('directives');
CREATE OR REPLACE TEMP MACRO run_inspections() AS TABLE
SELECT *, true AS completes_part, NULL::VARCHAR AS reference, NULL::VARCHAR AS findings,
    NULL::DOUBLE AS stated_csn, NULL::DOUBLE AS stated_tsn
FROM by_piece('inspections');
CREATE OR REPLACE TEMP MACRO run_balances() AS TABLE
SELECT *, NULL::VARCHAR AS description, NULL::DOUBLE AS life_limit, NULL::DOUBLE AS hours_limit, NULL::DOUBLE AS life_remaining,
    NULL::DOUBLE AS cycle_factor, NULL::VARCHAR AS counters, NULL::VARCHAR AS reference, NULL::BOOLEAN AS is_fitting
FROM by_piece('balances');
CREATE OR REPLACE TEMP MACRO run_movements() AS TABLE
SELECT *, NULL::VARCHAR AS reference, NULL::DOUBLE AS csn, NULL::DOUBLE AS tsn,
    NULL::DOUBLE AS life_limit, NULL::DOUBLE AS hours_limit, NULL::BOOLEAN AS is_repeat
FROM by_piece('movements');

CREATE OR REPLACE TEMP MACRO run_ratings() AS TABLE
SELECT key, part, split_part(item, '=', 1) AS rating, try_cast(split_part(item, '/', 2) AS DOUBLE) AS "limit",
    NULL::DOUBLE AS cycles_used,
    if(status IN ('cracked', 'scrapped'), NULL, life_remaining / life_limit * "limit") AS cycles_remaining
FROM (
    SELECT key, unnest(string_split(arg_max(ratings, date), '; ')) AS item FROM by_piece('balances') WHERE ratings IS NOT NULL GROUP BY key
) JOIN by_piece('parts') USING (key) WHERE "limit" IS NOT NULL;

CREATE OR REPLACE TEMP MACRO run_ahead() AS TABLE
SELECT key, life_used AS first_day, life_used, life_used AS life_per_day, life_used AS life_per_day_before, life_limit,
    life_limit AS hours_limit, life_used AS days_to_risk
FROM by_piece('parts') LIMIT 0;

CREATE OR REPLACE TEMP MACRO run_findings(name) AS TABLE SELECT *, 'finding' AS severity, NULL::VARCHAR AS fix FROM published(name);
CREATE OR REPLACE TEMP MACRO run_tariff() AS TABLE
SELECT type, coalesce(mission, '') AS mission, '' AS rating, '' AS counter, per_hour, per_cycle, file, row, date FROM published('tariff');
CREATE OR REPLACE TEMP MACRO run_stated_ratings() AS TABLE
SELECT '' AS engine, '' AS rating, $as_of AS first_day, $as_of AS end_day LIMIT 0;
CREATE OR REPLACE TEMP MACRO run_gaps(files) AS TABLE
SELECT *, '' AS rating, NULL::VARCHAR AS counter, 'meter' AS basis FROM read_parquet(files, hive_partitioning = false);
