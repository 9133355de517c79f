-- name: ever
SELECT file, batch, path, sha256, file IN (SELECT file FROM live_set_aside) AS is_waiting,
    file IN (FROM retracted_files UNION SELECT file FROM withdrawals WHERE by_file IS NULL) AS is_dismissed
FROM set_aside JOIN files USING (file, batch) ORDER BY file;

-- name: words
SELECT words FROM set_aside WHERE file = $file;

-- name: dates
SELECT coalesce(dates, '') FROM set_aside WHERE file = $file;

-- name: add_file
-- With no kind, it is no reading of the file.
INSERT INTO files BY NAME
SELECT $batch AS batch, coalesce(max(file), 0) + 1 AS file, $path AS path, $sha256 AS sha256,
    0 AS rows_read, 0 AS rows_added
FROM files
RETURNING file;

-- name: add
INSERT INTO set_aside BY NAME
SELECT $batch AS batch, $file AS file, 0 AS row, $cause AS cause, $problem AS problem,
    $words AS words, $dates AS dates;

-- name: mark_mended
INSERT INTO withdrawals VALUES ($batch, $file, 0, $by_file, 0);

-- name: files_awaiting
SELECT DISTINCT file, path, sheet, q.kind FROM live_quarantine q JOIN files USING (file)
WHERE awaits_file ORDER BY file;

-- name: rows_awaiting
-- The kind's own table gives each cell its type again.
CREATE OR REPLACE TEMP TABLE awaiting AS FROM {kind} LIMIT 0;
INSERT INTO awaiting BY NAME SELECT file, row, {cells} FROM live_quarantine WHERE awaits_file AND kind = '{kind}';
FROM awaiting WHERE file = $number ORDER BY row;
