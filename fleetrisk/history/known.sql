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
-- A row that cannot be read as clear may be a crack, however its result is spelt.
CREATE TEMP VIEW known_held AS
SELECT h.* REPLACE (rtrim(h.problem, '.') AS problem), CASE
    WHEN h.kind = 'parts' THEN 'held_sheet'
    WHEN h.kind <> 'inspections' THEN 'held'
    WHEN result IN ('crack', 'failed', 'rejected') OR try_cast(content ->> 'crack_mm' AS DOUBLE) > 0
        OR try_cast(content ->> 'cracked_attachments' AS DOUBLE) > 0 THEN 'held_crack'
    WHEN result IS NOT NULL OR regexp_matches(written, '": ?"(?:clear\w*|clr|ok|pass\w*|sat\w*|serviceable|nad|nil|'
        || '(?:no|nil) (?:crack|defect|finding|indication)s?(?: found)?)[.!]?"', 'i') THEN 'held'
    ELSE 'held_crack'
END AS cause
FROM {rows} h JOIN live_quarantine q USING (file, row)
WHERE coalesce(h.date <= $as_of OR h.kind = 'visits', true);
