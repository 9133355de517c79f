-- name: standing_files
SELECT file, batch, path, sheet, kind, sha256, options, bytes, format,
    coalesce(read_by, code_version) AS read_by
FROM standing_files JOIN batches USING (batch) ORDER BY file;

-- name: rows_as_read
SELECT row, {columns} FROM stored_{kind} WHERE file = $number
UNION ALL
SELECT here, {columns} FROM stored_{kind}
JOIN (SELECT origin_file AS file, origin_row AS row, row AS here FROM repeats WHERE file = $number)
    USING (file, row)
ORDER BY 1;

-- name: rows_held
-- Each row that went into quarantine or repeated one there.
WITH named AS (
    SELECT file, row, file AS own_file, row AS here FROM quarantine WHERE file IN $numbers
    UNION
    SELECT origin_file, origin_row, file, row FROM repeats WHERE file IN $numbers
)
SELECT DISTINCT f.sheet, f.kind, here, w.file IS NULL,
    list_bool_or([(content ->> name) IS NULL FOR name IN string_split(faulty, ',')])
FROM named JOIN stored_quarantine USING (file, row) LEFT JOIN withdrawn w USING (file, row)
JOIN files f ON f.file = own_file
ORDER BY ALL;

-- name: count_withdrawn
SELECT count(*) FROM stored_{kind} SEMI JOIN withdrawn USING (file, row) WHERE file = $number;

-- name: places
WITH given AS (
    SELECT file, row, row AS by_row FROM live_{kind} WHERE file IN $numbers
    UNION ALL
    SELECT e.file, e.row, r.row FROM repeats r
    JOIN live_{kind} e ON e.file = origin_file AND e.row = origin_row
    WHERE r.file IN $numbers
),
other_files AS (SELECT file FROM standing_files WHERE NOT $is_flying AND file NOT IN $replaced),
repeated_by_others AS (
    SELECT origin_file AS file, origin_row AS row FROM repeats SEMI JOIN other_files USING (file)
)
FROM given ANTI JOIN other_files USING (file) ANTI JOIN repeated_by_others USING (file, row);

-- name: mark_replaced
-- Row -1 stands for the reading as a whole.
INSERT INTO withdrawals SELECT $batch, unnest($numbers), -1, $by_file, -1;

-- name: unmatched
WITH ours AS (SELECT *, row({compared}) AS said FROM our_rows),
theirs AS (SELECT row({compared}) AS said, count(*) AS times FROM their_rows GROUP BY said)
SELECT ours.* EXCLUDE (said) FROM ours LEFT JOIN theirs ON ours.said IS NOT DISTINCT FROM theirs.said
QUALIFY times IS NULL
    OR ({equal_rows_count} AND row_number() OVER (PARTITION BY ours.said ORDER BY row) > times)
ORDER BY row;
