-- name: views
-- Reads parts_needing_no_sheet.
-- One file may not give a part twice on a day, so further such rows go in further files. A part
-- whose sheets were all retracted gets one of unknown age, which its other records need.
CREATE TEMP VIEW exported_parts AS
SELECT *, row_number() OVER (PARTITION BY date, part_number, serial ORDER BY file, row) AS copy
FROM live_parts
UNION ALL BY NAME
SELECT min(date) AS date, part_number, serial, 1 AS copy
FROM (FROM live_movements WHERE serial IS NOT NULL UNION ALL BY NAME FROM live_inspections)
ANTI JOIN (
    SELECT part_number, serial FROM live_parts UNION SELECT new_part_number, serial FROM live_movements
    UNION FROM parts_needing_no_sheet
) USING (part_number, serial)
GROUP BY part_number, serial;
SELECT coalesce(max(copy), 1) FROM exported_parts;

-- name: export
SELECT {columns} FROM {rows} e ORDER BY e.date, e.file, e.row;
