-- The status sheet, the trace and the directives' status.

-- name: on_sheet
-- Gives the partitions that hold the flying of its parts with named counters.
CREATE TEMP TABLE on_sheet AS FROM chosen WHERE engine IS NOT NULL;
CREATE TEMP TABLE stated_counts AS
SELECT key, date, split_part(item, '=', 1) AS counter, try_cast(split_part(item, '=', 2) AS DECIMAL(24, 6)) AS stated
FROM (SELECT key, date, unnest(string_split(counters, '; ')) AS item FROM run_balances() SEMI JOIN on_sheet USING (key));
CREATE TEMP TABLE counted_spans AS FROM by_piece('spans') SEMI JOIN stated_counts USING (key);
SELECT DISTINCT bucket FROM counted_spans;

-- name: named_counters
-- Those that age the part: the highest of what each sheet says with what has been counted since.
CREATE TEMP TABLE named_counters AS
WITH gains AS (
    SELECT DISTINCT key, g.* FROM run_gaps($gaps) g JOIN counted_spans s USING (engine)
    WHERE counter IS NOT NULL AND g.closes > gap_opens AND g.opens < gap_closes AND g.opens >= gap_floor
),
since_sheets AS (
    SELECT s.key, s.counter, stated + coalesce(sum(g.cycles::DECIMAL(24, 6)), 0) AS total
    FROM (SELECT DISTINCT * FROM stated_counts) s
    LEFT JOIN gains g ON g.key = s.key AND g.counter = s.counter AND day_of(closes - 1) > s.date
    GROUP BY s.key, s.counter, s.date, stated
),
ageing AS (SELECT key, counter FROM counted_spans JOIN run_tariff() USING (type) WHERE per_cycle > 0)
SELECT key, string_agg(counter || '=' || if(status = 'unknown' OR total IS NULL, 'UNK', plainly(total)), '; ' ORDER BY counter) AS counters
FROM (SELECT key, counter, max(total) AS total FROM since_sheets SEMI JOIN ageing USING (key, counter) GROUP BY ALL)
JOIN on_sheet USING (key) GROUP BY key;

-- name: sheet
CREATE TEMP TABLE sheet_ratings AS
SELECT key, part_number, serial, rating, "limit", cycles_used, cycles_remaining
FROM run_ratings() JOIN on_sheet USING (key);

WITH sheets AS (
    SELECT key, max(date) AS last_sheet, arg_max(cycle_factor, date) AS cycle_factor
    FROM run_balances() SEMI JOIN on_sheet USING (key) GROUP BY key
),
rated AS (
    SELECT key, string_agg(format('{{}}={{}}/{{}}', rating, coalesce(plainly(cycles_used), 'UNK'), plainly("limit")), '; ' ORDER BY rating) AS ratings
    FROM sheet_ratings GROUP BY key
),
calendar AS (
    SELECT key, min(value)::INTEGER AS days FROM run_items() SEMI JOIN on_sheet USING (key) WHERE line = {life} AND unit = 'days' GROUP BY key
),
fitted AS (SELECT key, max(installed) AS installed FROM by_piece('stays') SEMI JOIN on_sheet USING (key) GROUP BY key),
-- Were it dated past its records, a row that is read back would say that the days since were not flown.
dated AS (
    SELECT *, if(bool_or(presumed_hours + presumed_cycles > 0) OVER (), greatest(last_record, last_sheet, installed), $as_of) AS date,
        coalesce(presumed_hours + presumed_cycles > 0 AND unreported_days > $as_of - date, false) AS presumes_earlier_days
    FROM on_sheet LEFT JOIN sheets USING (key) LEFT JOIN fitted USING (key)
)
SELECT date,
    engine, module_serial, part_type AS description, part_number, serial, tsn, csn, csli, life_used,
    life_limit, round(life_remaining, 6) AS life_remaining, hours_limit, round(hours_limit - tsn, 6) AS hours_remaining, cycle_factor, ratings, counters,
    if(days IS NULL, NULL, new_on) AS date_new, new_on + days AS expiry_date, expiry_date - $as_of AS days_remaining,
    presumed_hours, presumed_cycles, unreported_days, status, limited_by, limit_date, cycles_to_limit, hours_to_limit,
    nullif(array_to_string(list_filter(
        [if(status = 'cracked' AND 'rejected' IN flags, 'rejected', status)] || list_sort(list_distinct(flags || [if(presumes_earlier_days, 'presumed-flying', NULL)])),
        lambda word, place: word <> 'ok' AND (place = 1 OR word NOT IN (status, if(status = 'cracked', 'rejected', status))) AND word NOT IN $not_doubts::VARCHAR[]
    ), ' '), '') AS doubt,
    flags, notes
FROM dated LEFT JOIN rated USING (key) LEFT JOIN calendar USING (key) LEFT JOIN named_counters USING (key)
ORDER BY module, module_serial, part_number, serial;

-- name: macros
CREATE OR REPLACE TEMP MACRO plainly(number) AS regexp_replace(number::DECIMAL(18, 6)::VARCHAR, '\.?0+$', '');

-- name: sheet_ratings
SELECT * EXCLUDE (key) FROM sheet_ratings ORDER BY part_number, serial, rating;

-- name: limiter
-- A part with no figure may be the real limiter, so it comes first.
SELECT part_number, serial, part_type, status, limited_by, limit_date, cycles_to_limit, hours_to_limit, aircraft, flags
FROM on_sheet
ORDER BY list_position(['cracked', 'over-limit', 'unknown'], status), limit_date, cycles_to_limit, hours_to_limit, part_number, serial
LIMIT 1;

-- name: lacking
SELECT part_type, missing, notes FROM wanting() ORDER BY ALL;

-- name: rating
SELECT max(nullif(rating, '')) FROM run_stated_ratings() WHERE engine = $engine AND $as_of >= first_day - 1 AND $as_of < end_day;

-- name: bucket
SELECT bucket FROM published('engine_readings') WHERE engine = $engine LIMIT 1;

-- name: engine_totals
-- Its latest reading of each counter, and the flying that is recorded since.
SELECT counter, (total
    + (SELECT coalesce(sum(if(r.counter = 'tsn', hours, cycles)), 0)
        FROM read_parquet($flights, hive_partitioning = false, union_by_name = true) f
        WHERE f.engine = $engine AND f.date > r.date - only_at_movement::INTEGER)
    + (SELECT coalesce(sum(if(r.counter = 'tsn', hours, cycles)), 0)::DECIMAL(24, 6) FROM run_gaps($gaps) g
        WHERE g.engine = $engine AND basis <> 'period' AND g.counter IS NULL AND day_of(closes - 1) > r.date)
)::DOUBLE
FROM published('engine_readings') r WHERE engine = $engine;

-- name: breaks
-- Reads traced: the parts in question. Where the chain of their records is broken.
CREATE TEMP TABLE traced_sheets AS FROM run_balances() SEMI JOIN traced USING (key);
CREATE TEMP TABLE traced_stays AS FROM by_piece('stays') SEMI JOIN traced USING (key);
CREATE TEMP TABLE openings AS
FROM traced_sheets QUALIFY row_number() OVER (PARTITION BY key ORDER BY date, csn DESC, tsn DESC, file, row) = 1;

-- A part's fittings and removals up to its opening balance, and then that balance, each with the one before.
CREATE TEMP TABLE early_links AS
SELECT *, lag(action) OVER chain AS action_before, csn - lag(csn) OVER chain AS more_cycles, tsn - lag(tsn) OVER chain AS more_hours
FROM (
    -- Of two logs of one change, either may be the one that gives the counters.
    SELECT key, m.date, action, max(m.engine) AS engine, max(m.csn) AS csn, max(m.tsn) AS tsn,
        min((m.file, m.row))[1] AS file, min((m.file, m.row))[2] AS row
    FROM run_movements() m JOIN openings o USING (key) WHERE action IN ('install', 'remove') AND m.date <= o.date
    GROUP BY key, m.date, action
    UNION ALL
    SELECT key, date, 'balance', engine, csn, tsn, file, row FROM openings
)
WINDOW chain AS (PARTITION BY key ORDER BY date, list_position(['remove', 'install', 'balance'], action));

-- Parts whose earliest record is their fitting when new.
CREATE TEMP TABLE fitted_new AS
SELECT key FROM early_links WHERE action_before IS NULL AND action = 'install' AND greatest(csn, tsn) = 0;

CREATE TEMP TABLE breaks AS
SELECT key, 'not-from-new' AS code, o.date, CASE
        WHEN o.date IS NULL THEN 'it has no balance'
        WHEN coalesce(o.csn, o.tsn) IS NULL THEN 'its history opens at an age that is not known'
        ELSE 'its history opens at ' || concat_ws(' and ', plainly(o.csn) || ' cycles', plainly(o.tsn) || ' hours') || ', with no record of where they were flown'
    END AS detail, o.file, o.row
FROM traced LEFT JOIN openings o USING (key) ANTI JOIN fitted_new USING (key)
WHERE coalesce(o.csn, o.tsn) IS NULL OR greatest(o.csn, o.tsn, o.life_used) > 0
UNION ALL
SELECT key, 'unexplained-flying', date,
    concat_ws(' and ', if(more_cycles >= 1, plainly(more_cycles) || ' cycles', NULL), if(more_hours >= 1, plainly(more_hours) || ' hours', NULL))
        || ' were added after a removal, while it was on no engine on record', file, row
FROM early_links SEMI JOIN fitted_new USING (key) WHERE action_before = 'remove' AND greatest(more_cycles, more_hours) >= 1
UNION ALL
SELECT key, 'no-fitting', date, 'it was in ' || coalesce('engine ' || engine, 'an engine') || ', with no record of its fitting', file, row
FROM early_links SEMI JOIN fitted_new USING (key)
WHERE action_before = 'remove' AND (action = 'remove' OR (action = 'balance' AND engine IS NOT NULL))
UNION ALL
SELECT key, 'unexplained-flying', NULL,
    concat_ws(' and ', if(more_cycles >= 1, plainly(more_cycles) || ' cycles', NULL), if(more_hours >= 1, plainly(more_hours) || ' hours', NULL))
        || ' come from a later sheet or log, and from no flying on record', NULL, NULL
FROM (
    SELECT key, t.csn - o.csn - coalesce(cycles, 0) AS more_cycles, t.tsn - o.tsn - coalesce(hours, 0) AS more_hours
    FROM traced t JOIN openings o USING (key)
    LEFT JOIN (SELECT key, sum(cycles) AS cycles, sum(hours) AS hours FROM traced_stays GROUP BY key) USING (key)
) WHERE greatest(more_cycles, more_hours) >= 1
UNION ALL
SELECT DISTINCT s.key, 'no-fitting', installed, format('a sheet has it in engine {{}}, with no record of its fitting', s.engine), from_file, from_row
FROM traced_stays s JOIN openings o USING (key) SEMI JOIN traced_sheets b ON b.key = s.key AND b.file = from_file AND b.date = installed AND b.is_fitting IS NOT true
WHERE installed > o.date
UNION ALL
SELECT DISTINCT s.key, 'no-removal', removed, format('a sheet has it elsewhere, with no record of its removal from engine {{}}', s.engine), to_file, to_row
FROM traced_stays s SEMI JOIN traced_sheets b ON b.key = s.key AND b.file = to_file AND b.date = removed AND b.is_fitting IS NOT true
UNION ALL
SELECT key, code, date, detail, file, row FROM by_piece('flags') SEMI JOIN traced USING (key) WHERE code IN $breaking::VARCHAR[];

-- name: of_part
CREATE TEMP VIEW traced AS FROM the_part;

-- name: of_fleet
CREATE TEMP VIEW traced AS FROM chosen;

-- name: part_breaks
SELECT code, date, detail, batch, label AS file, row FROM breaks LEFT JOIN sources USING (file) ORDER BY date, code, detail;

-- name: chains
SELECT part_number, serial, part_type, t.engine, status, coalesce(breaks, []) = [] AS back_to_birth, o.date AS opened,
    o.csn AS opening_csn, t.csn, t.tsn, presumed_cycles, presumed_hours, coalesce(breaks, []) AS breaks, flags, notes
FROM traced t LEFT JOIN (SELECT key, date, csn FROM openings) o USING (key)
LEFT JOIN (SELECT key, list_sort(list(DISTINCT code)) AS breaks FROM breaks GROUP BY key) USING (key)
ORDER BY back_to_birth, t.engine IS NULL, t.engine, part_number, serial;

-- name: stay_ratings
SELECT (SELECT map(list(rating), list(cycles)) FROM own('stay_ratings') r WHERE r.from_step = s.from_step AND rating IS NOT NULL)
FROM own('stays') s ORDER BY from_step;

-- name: module_references
SELECT batch, label AS file, row, reference FROM published('module_references') JOIN sources USING (file)
WHERE (file, row) IN (SELECT (from_file, from_row) FROM own('stays') UNION ALL SELECT (to_file, to_row) FROM own('stays'));

-- name: directives
-- Reads standing: the run's directives, each with the part numbers that it names.
WITH reached AS (
    SELECT key, name, applies, why, last_met, met_by, met_file, met_row FROM by_piece('directive_status')
),
passed_over AS (
    SELECT key, name, false AS applies, 'its serial is excepted, or is not among those named' AS why
    FROM chosen JOIN (SELECT DISTINCT name, unnest(part_numbers) AS part_number FROM standing) USING (part_number)
    ANTI JOIN reached USING (key, name)
),
listed AS (
    SELECT name AS directive, s.effective, s.action, part_number, serial, part_type, engine, aircraft, applies, why, CASE
            WHEN NOT applies THEN 'not-applicable'
            WHEN status = 'scrapped' THEN 'closed'
            WHEN d.key IS NULL THEN if(last_met IS NULL, 'lapses', 'met')
            WHEN least(cycles_left, hours_left, by_date - $as_of) <= 0 OR due_date <= $as_of THEN 'due'
            ELSE if(last_met IS NULL, 'open', 'repeats')
        END AS state,
        if(state = 'closed', coalesce(last_met, scrapped), last_met) AS met_on,
        if(state = 'closed', coalesce(met_by, 'scrapped'), met_by) AS met_by,
        (SELECT max(reference) FROM run_inspections() i WHERE i.key = r.key AND i.file = met_file AND i.row = met_row) AS reference,
        m.batch, m.label AS file, met_row AS row,
        if(state = 'due', $as_of, due_date) AS next_due, cycles_left, hours_left, by_date, awaits_visit, bans AS bans_installation,
        status, csn, tsn, presumed_cycles, presumed_hours, flags, notes
    FROM (FROM reached UNION ALL BY NAME FROM passed_over) r JOIN chosen USING (key) JOIN standing s USING (name)
    LEFT JOIN (SELECT key, name AS owed, cycles_left, hours_left, by_date, due_date, awaits_visit, bans FROM run_directives()) d
        ON d.key = r.key AND owed = name
    LEFT JOIN published('sources') m ON m.file = met_file
)
FROM listed
UNION ALL BY NAME
SELECT name AS directive, effective, action, false AS applies, 'it names none of these parts' AS why, 'not-applicable' AS state
FROM standing WHERE name NOT IN (SELECT directive FROM listed)
ORDER BY directive, list_position(['due', 'open', 'repeats', 'lapses', 'met', 'closed'], state), next_due, part_number, serial;
