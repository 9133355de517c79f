-- name: last_row
SELECT coalesce(max(row), 0) FROM (
    SELECT row FROM {kind} WHERE file = $number
    UNION ALL SELECT row FROM repeats WHERE file = $number
    UNION ALL SELECT row FROM quarantine WHERE file = $number
);

-- name: still_counts
SELECT count(*) FROM (SELECT file, row FROM live_{kind} UNION ALL SELECT file, row FROM live_quarantine)
WHERE file = $number AND row = $row;
