-- The records as an assessment reads them: `known_<kind>`, up to its date, with each aircraft under
-- its latest registration and each part under one name.

-- name: reregistrations
SELECT date, aircraft, new_aircraft FROM live_movements WHERE action = 'reregister' AND date <= $as_of ORDER BY ALL;

-- name: fitted_to
SELECT min(date) FROM live_movements
WHERE action = 'install' AND coalesce(serial, module_serial) IS NULL AND aircraft = $aircraft AND date > $after;

-- name: same_parts
SELECT part_number, serial, coalesce(other_part_number, part_number), other_serial FROM live_movements
WHERE action = 'same-as' AND date <= $as_of ORDER BY date, 1, 2, 3, 4;

-- name: reregistered
(SELECT e.* REPLACE (coalesce(r.known_as, e.aircraft) AS aircraft) FROM {rows} e
LEFT JOIN registrations r ON r.aircraft = e.aircraft AND e.date BETWEEN r.first_day AND r.last_day)

-- name: merged
(SELECT e.* REPLACE (coalesce(known_number, e.part_number) AS part_number, coalesce(known_serial, e.serial) AS serial)
FROM {rows} e LEFT JOIN aliases a ON a.part_number = e.part_number AND a.serial = e.serial)

-- name: known
CREATE TEMP VIEW known_{kind} AS FROM {rows} WHERE date <= $as_of;

-- name: known_parts
CREATE TEMP VIEW known_parts AS
SELECT *, coalesce(life_limit > 0 OR hours_limit > 0 OR regexp_matches(ratings, '/[0-9]'), false) AS gives_limit
FROM {rows} WHERE date <= $as_of;

-- name: known_held
-- The serials, engines and aircraft that are loosely among the words of each file that is set aside.
-- As a variable, the condition spares a pass over every serial on the days when there is none.
SET VARIABLE any_set_aside = EXISTS (FROM live_set_aside);
CREATE TEMP TABLE set_aside_names AS
WITH words AS (
    SELECT DISTINCT file, loosely(word) AS word
    FROM (SELECT file, unnest(string_split(words, chr(10))) AS word FROM live_set_aside)
),
names AS (
    SELECT 'serial' AS role, serial AS name FROM live_parts
    UNION ALL SELECT 'serial', serial FROM live_movements
    UNION ALL SELECT 'serial', serial FROM live_inspections
    UNION ALL SELECT 'serial', serial FROM held WHERE kind = 'parts'
    UNION ALL SELECT 'engine', engine FROM live_parts
    UNION ALL SELECT 'engine', engine FROM live_movements
    UNION ALL SELECT 'aircraft', aircraft FROM live_movements
)
SELECT DISTINCT file, role, name FROM names JOIN words ON word = loosely(name)
WHERE word <> '' AND getvariable('any_set_aside');

CREATE TEMP TABLE files_set_aside AS
SELECT file, label, label || ' was refused and is set aside, so nothing in it counts: ' || cause
    || coalesce('. It names ' || array_to_string(carriers[:8], ', '), '')
    || if(len(carriers) > 8, ' and ' || len(carriers) - 8 || ' more', '') AS problem
FROM live_set_aside JOIN sources USING (file)
LEFT JOIN (
    SELECT file, list(role || ' ' || name ORDER BY role DESC, name) AS carriers
    FROM set_aside_names WHERE role <> 'serial' GROUP BY file
) USING (file);

-- A row that cannot be read as clear may be a crack, however its result is spelt. Where the result is
-- at fault, the problem quotes it. An "OK" or a "NIL" in another cell then says nothing of the verdict.
SET VARIABLE words_for_clear = '(?:clear\w*|clr|ok|pass\w*|sat\w*|serviceable|nad|nil|'
    || '(?:no|nil) (?:crack|defect|finding|indication)s?(?: found)?)[.!]?';
CREATE TEMP VIEW known_held AS
SELECT h.* REPLACE (rtrim(h.problem, '.') AS problem), CASE
    WHEN h.kind = 'parts' THEN 'held_sheet'
    WHEN h.kind <> 'inspections' THEN 'held'
    WHEN result IN ('crack', 'failed', 'rejected') OR try_cast(content ->> 'crack_mm' AS DOUBLE) > 0
        OR try_cast(content ->> 'cracked_attachments' AS DOUBLE) > 0 THEN 'held_crack'
    WHEN result IS NOT NULL THEN 'held'
    WHEN 'result' IN string_split(q.faulty, ',')
        THEN if(regexp_matches(h.problem, 'result: ''' || getvariable('words_for_clear') || '''', 'i'), 'held', 'held_crack')
    WHEN regexp_matches(written, '": ?"' || getvariable('words_for_clear') || '"', 'i') THEN 'held'
    ELSE 'held_crack'
END AS cause
FROM {rows} h JOIN live_quarantine q USING (file, row)
WHERE coalesce(h.date <= $as_of OR h.kind = 'visits', true)
UNION ALL BY NAME
SELECT file, 'file' AS kind, problem, 'set_aside' AS cause FROM files_set_aside
UNION ALL BY NAME
SELECT DISTINCT file, 'file' AS kind, problem, 'set_aside' AS cause, coalesce(known_serial, name) AS serial
FROM files_set_aside JOIN set_aside_names USING (file) LEFT JOIN aliases a ON a.serial = name
WHERE role = 'serial';
