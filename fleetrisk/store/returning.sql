-- name: format_1_digests
SELECT DISTINCT sha256 FROM files WHERE format IS NULL;

-- name: standing_files
SELECT file, batch, path, sheet, kind, sha256, options, bytes, format
FROM files ANTI JOIN retracted_files USING (file) ORDER BY file;

-- name: rows_as_read
SELECT row, {columns} FROM stored_{kind} WHERE file = $number
UNION ALL
SELECT here, {columns} FROM stored_{kind}
JOIN (SELECT origin_file AS file, origin_row AS row, row AS here FROM repeats WHERE file = $number)
    USING (file, row)
ORDER BY 1;

-- name: rows_held
-- Each row that went into quarantine, and whether it is still there.
WITH named AS (
    SELECT file, row, row AS here FROM quarantine WHERE file = $number
    UNION
    SELECT origin_file, origin_row, row FROM repeats WHERE file = $number
)
SELECT here, w.file IS NULL
FROM named JOIN stored_quarantine USING (file, row) LEFT JOIN withdrawn w USING (file, row);

-- name: places
SELECT file, row, row AS by_row FROM live_{kind} WHERE list_contains($numbers, file)
UNION ALL
SELECT e.file, e.row, r.row FROM repeats r
JOIN live_{kind} e ON e.file = origin_file AND e.row = origin_row
WHERE list_contains($numbers, r.file);

-- name: last_row
SELECT coalesce(max(row), 0) FROM (
    SELECT row FROM {kind} WHERE file = $number
    UNION ALL SELECT row FROM repeats WHERE file = $number
    UNION ALL SELECT row FROM quarantine WHERE file = $number
);

-- name: still_counts
SELECT count(*) FROM (SELECT file, row FROM live_{kind} UNION ALL SELECT file, row FROM live_quarantine)
WHERE file = $number AND row = $row;
