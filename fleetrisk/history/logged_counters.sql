-- What logs say of one partition's parts, beside their sheets. docs/records.md has the rules, under
-- "Counters in logs" and "Early history".

-- name: has_part_without_sheet
SELECT count(*) FROM (FROM part_movements ANTI JOIN sheets USING (serial, part_number) LIMIT 1);

-- name: openings
-- Reads names, sheets, part_movements, held_parts, engines and modules_on_engines.
-- Each change of place, with the date of its engine's first sheet. A row that names no place is
-- taken to be of the place that the part's row before it names.
CREATE TEMP TABLE changes AS
SELECT part, m.* EXCLUDE (time), last_value(if(
    coalesce(m.engine, m.module_serial) IS NULL, NULL, {'date': coalesce(e.first_sheet, of_module.first_sheet)}
) IGNORE NULLS) OVER (PARTITION BY part ORDER BY date, action, m.engine, m.module_serial).date AS engines_first_sheet
FROM part_movements m JOIN names USING (serial, part_number)
LEFT JOIN engines e ON e.engine = m.engine
LEFT JOIN (
    SELECT module_serial, min(first_sheet) AS first_sheet FROM modules_on_engines JOIN engines USING (engine) GROUP BY ALL
) of_module ON of_module.module_serial = m.module_serial AND m.engine IS NULL
WHERE action IN ('install', 'remove', 'scrap');

-- Each part that has moved: its first sheet, and when it last left an engine before that engine's first.
CREATE TEMP TABLE beginnings AS
SELECT part, any_value(first_sheet) AS first_sheet,
    max(date) FILTER (action <> 'install' AND date <= engines_first_sheet) AS left_early,
    min(date) FILTER (action = 'install' AND coalesce(csn, tsn) IS NOT NULL AND date >= engines_first_sheet) AS fitted_since
FROM changes LEFT JOIN (
    SELECT part, min(date) AS first_sheet FROM sheets JOIN names USING (serial, part_number) GROUP BY part
) USING (part)
GROUP BY part;

-- A fitting from before its engine's first sheet opens a history only if nothing else does, and
-- the part did not leave again before that sheet.
CREATE TEMP TABLE opening_days AS
SELECT part, CASE
    WHEN fitted_since IS NOT NULL THEN if(first_sheet < fitted_since, NULL, fitted_since)
    WHEN first_sheet IS NULL THEN (
        SELECT min(date) FROM changes c WHERE c.part = b.part AND action = 'install' AND coalesce(csn, tsn) IS NOT NULL
            AND coalesce(c.date >= left_early, true)
    )
END AS date
FROM beginnings b;

-- A former part left before the sheets began, and no record has it in service since. One whose
-- serial is loosely another part's may be that part, so it stays in view.
CREATE TEMP TABLE former_parts AS
WITH gone AS (
    SELECT part FROM beginnings b WHERE first_sheet IS NULL AND left_early IS NOT NULL AND NOT EXISTS (
        FROM changes c WHERE c.part = b.part AND if(action = 'install', c.date >= left_early,
            c.date > left_early AND coalesce(engine, module_serial) IS NOT NULL)
    )
)
FROM gone ANTI JOIN (
    SELECT part FROM (FROM names SEMI JOIN gone USING (part)) n SEMI JOIN (
        SELECT serial FROM names ANTI JOIN gone USING (part) UNION ALL SELECT serial FROM held_parts WHERE kind = 'parts'
    ) other ON loosely(other.serial) = loosely(n.serial)
) USING (part);

CREATE TEMP TABLE new_names AS
SELECT * REPLACE (dense_rank() OVER (ORDER BY part) - 1 AS part) FROM names ANTI JOIN former_parts USING (part);
DROP TABLE names;
ALTER TABLE new_names RENAME TO names;

-- The counters of an opening fitting, as a balance. A balance stands at the end of its day, and the
-- fitting before its day's flying, so this is dated the day before. Of two logs the higher counts.
SELECT date - 1 AS date, min(part_number) AS part_number, any_value(serial) AS serial, max(csn) AS csn, max(tsn) AS tsn,
    first(reference ORDER BY csn DESC, tsn DESC, file, row) AS reference,
    first(file ORDER BY csn DESC, tsn DESC, file, row) AS file, first(row ORDER BY csn DESC, tsn DESC, file, row) AS row,
    false AS gives_limit, true AS is_fitting
FROM changes JOIN opening_days USING (part, date)
WHERE action = 'install' AND coalesce(csn, tsn) IS NOT NULL
GROUP BY part, date ORDER BY part;

-- name: floors
-- Reads names, parts, balances, sheets, part_movements and inspections. A row for each counter that a
-- log gives. It is held against the history on its own day; or, if that is before any balance gives
-- the counter, against the first that does. With no such balance, the counter stays unknown.
WITH logged AS (
    SELECT part, date, 'movement' AS record, csn, tsn, file, row
    FROM part_movements JOIN names USING (serial, part_number) WHERE coalesce(csn, tsn) IS NOT NULL
    UNION ALL
    SELECT part, date, 'inspection', csn::DOUBLE, tsn::DOUBLE, file, row
    FROM inspections JOIN names USING (serial, part_number) WHERE coalesce(csn, tsn) IS NOT NULL
),
by_counter AS (
    SELECT * EXCLUDE (csn, tsn), unnest(['csn', 'tsn']) AS counter, unnest([csn, tsn]) AS stated FROM logged
),
first_given AS (
    SELECT part, unnest(['csn', 'tsn']) AS counter,
        unnest([min(s.date) FILTER (csn IS NOT NULL OR ratings IS NOT NULL), min(s.date) FILTER (tsn IS NOT NULL)]) AS known_since
    FROM (FROM balances SEMI JOIN logged USING (part)) JOIN sheets s USING (sheet) GROUP BY part
)
SELECT part, date, record, counter, stated, file, row, date <= known_since AS is_early,
    greatest(date, known_since + 1) - $as_of AS day
FROM by_counter JOIN first_given USING (part, counter)
WHERE stated IS NOT NULL AND known_since IS NOT NULL
-- The highest of a day comes first, so that it alone is reported.
ORDER BY part, day, is_early DESC, stated DESC, date, file, row;
