-- name: batch
SELECT action, (SELECT min(batch) FROM batches WHERE retracts = $number) FROM batches
WHERE batch = $number;

-- name: find_heirs
-- A record that a later file repeated passes to the first such file.
CREATE TEMP TABLE leaving AS SELECT file FROM files WHERE batch = $retracted;

CREATE TEMP TABLE sightings AS
SELECT r.file, r.row, origin_file, origin_row,
    first(r.file) OVER same AS heir_file, first(r.row) OVER same AS heir_row
FROM repeats r
WHERE origin_file IN (FROM leaving)
    AND r.file NOT IN (FROM leaving UNION FROM retracted_files)
WINDOW same AS (PARTITION BY origin_file, origin_row ORDER BY r.file, r.row);

CREATE TEMP TABLE heirs AS
SELECT DISTINCT origin_file AS file, origin_row AS row, heir_file, heir_row FROM sightings;

-- name: count_leaving
SELECT count(*) FILTER (heir_file IS NULL), count(heir_file)
FROM live_{kind} LEFT JOIN heirs USING (file, row) WHERE file IN (FROM leaving);

-- name: pass_on
INSERT INTO {kind} BY NAME
SELECT $batch AS batch, heir_file AS file, heir_row AS row, e.* EXCLUDE (batch, file, row)
FROM {kind} e JOIN heirs USING (file, row);

-- name: pass_on_bookkeeping
INSERT INTO repeats
SELECT $batch, file, row, heir_file, heir_row FROM sightings
WHERE (file, row) <> (heir_file, heir_row);

-- An heir stays withdrawn if its record was, and goes on replacing what its record replaced.
INSERT INTO withdrawals
SELECT $batch,
    coalesce(h.heir_file, w.file), coalesce(h.heir_row, w.row),
    coalesce(by_heir.heir_file, w.by_file), coalesce(by_heir.heir_row, w.by_row)
FROM withdrawals w
LEFT JOIN heirs h USING (file, row)
LEFT JOIN heirs by_heir ON by_heir.file = w.by_file AND by_heir.row = w.by_row
WHERE h.heir_file IS NOT NULL OR by_heir.heir_file IS NOT NULL;

-- name: by_record_id
-- Like by_row, it gives the batch, file and row as people name them, and then the record's place.
SELECT s.batch, s.label, row, file, row FROM live_{kind} JOIN sources s USING (file) WHERE record_id = $record_id;

-- name: by_row
-- The row may have been stored, or may only have repeated a stored record.
WITH named AS (
    SELECT file, batch, label FROM files JOIN sources USING (file, batch)
    WHERE ($number IS NULL OR batch = $number)
        AND ($name IS NULL OR $name IN (label, path, parse_filename(label), parse_filename(path)))
),
places AS (
    SELECT batch, label, file, $row::BIGINT AS row FROM named
    UNION
    SELECT named.batch, label, origin_file, origin_row FROM repeats JOIN named USING (file) WHERE row = $row
)
SELECT places.batch, label, $row::BIGINT, file, row FROM live_{kind} JOIN places USING (file, row)
WHERE file IN (SELECT file FROM places);

-- name: set_aside
SELECT file, batch, path FROM live_set_aside JOIN files USING (file, batch)
WHERE ($number IS NULL OR batch = $number) AND ($name IS NULL OR $name IN (path, parse_filename(path)))
ORDER BY file;

-- name: files_called
SELECT file, kind IS NULL AS was_set_aside FROM files WHERE batch = $number AND $name IN (path, parse_filename(path));

-- name: layout
SELECT file, row FROM live_layouts WHERE number = $number;

-- name: withdraw
INSERT INTO withdrawals VALUES ($batch, $file, $row, NULL, NULL);

-- name: withdraw_places
INSERT INTO withdrawals SELECT $batch, file, row, NULL, NULL FROM own_places;

-- name: condemning
-- The records that keep something from service.
SELECT CASE result WHEN 'failed' THEN 'failure' WHEN 'rejected' THEN 'rejection' ELSE result END,
    concat_ws(' serial ', part_number, serial), date
FROM (
    SELECT result, part_number, serial, date FROM {prefix}_inspections
    UNION ALL SELECT result, part_number, serial, date FROM held
)
WHERE result IN ('crack', 'failed', 'rejected')
UNION ALL
SELECT 'scrapping',
    coalesce(part_number || ' serial ' || serial, 'module ' || module_serial, 'engine ' || engine), date
FROM {prefix}_movements WHERE action = 'scrap'
ORDER BY ALL;
