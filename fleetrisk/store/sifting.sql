-- name: begin
CREATE OR REPLACE TEMP TABLE rejected (file INTEGER, row BIGINT);
-- An earlier reading of the file `by_file`: each row goes, unless the batch repeats it.
CREATE OR REPLACE TEMP TABLE misread (file INTEGER, row BIGINT, by_file INTEGER, by_row BIGINT);

-- name: note_misread
INSERT INTO misread SELECT file, row, $by_file, by_row FROM newly_misread;

-- name: spare
DELETE FROM misread WHERE (file, row) IN (SELECT (file, row) FROM spared);

-- name: reset
-- New rows that say what a row of an earlier format says, and more.
CREATE OR REPLACE TEMP TABLE fuller (
    file INTEGER, row BIGINT, origin_file INTEGER, origin_row BIGINT, origin_withdrawn BOOLEAN
);
CREATE OR REPLACE TEMP TABLE repeated (
    file INTEGER, row BIGINT, origin_file INTEGER, origin_row BIGINT, origin_withdrawn BOOLEAN
);
-- Pairs of different records that claim one key. The other is stored unless `other_is_new`.
CREATE OR REPLACE TEMP TABLE clashes (
    file INTEGER, row BIGINT, other_file INTEGER, other_row BIGINT, other_is_new BOOLEAN,
    kind VARCHAR, key_column VARCHAR, key VARCHAR
);

CREATE OR REPLACE TEMP VIEW superseded AS
SELECT * FROM misread
ANTI JOIN (SELECT origin_file AS file, origin_row AS row FROM repeated) USING (file, row)
UNION
SELECT origin_file, origin_row, file, row FROM fuller WHERE $correct;

-- name: reject
INSERT INTO rejected SELECT file, row FROM newly_rejected;

-- name: views
CREATE OR REPLACE TEMP VIEW offered_{kind} AS
SELECT * FROM incoming_{kind} ANTI JOIN rejected USING (file, row);

CREATE OR REPLACE TEMP VIEW fresh_{kind} AS
SELECT * FROM offered_{kind} ANTI JOIN repeated USING (file, row);

-- What will count if the batch is stored.
CREATE OR REPLACE TEMP VIEW after_{kind} AS
SELECT * EXCLUDE (batch) FROM live_{kind}
ANTI JOIN (SELECT other_file AS file, other_row AS row FROM clashes WHERE NOT other_is_new)
    USING (file, row)
ANTI JOIN superseded USING (file, row)
UNION ALL BY NAME
SELECT * FROM fresh_{kind};

-- name: offered_days
-- Only a day that two files share, or that the store has, can hold a repeated flight.
CREATE OR REPLACE TEMP TABLE offered_days AS
SELECT {day} AS day, min(file) < max(file) AS is_shared, bool_or({record_id} IS NOT NULL) AS has_ids
FROM offered_{kind} GROUP BY ALL;
SELECT min(day), max(day), bool_or(has_ids) FROM offered_days;

-- name: contested_days
CREATE OR REPLACE TEMP TABLE contested_days AS
SELECT day FROM offered_days
WHERE is_shared OR has_ids OR NOT {equal_rows_count}
    OR day IN (SELECT {day} FROM {kind} WHERE {day} BETWEEN $first_day AND $last_day);
SELECT count(*) FROM contested_days;

-- name: find_repeats
-- The nth of some equal rows in a file repeats the nth of them in the store or an earlier file.
INSERT INTO repeated
WITH offered AS (
    SELECT * FROM offered_{kind} WHERE {day} IN (FROM contested_days)
),
stored AS (
    SELECT s.*, w.file IS NOT NULL AS is_withdrawn
    FROM stored_{kind} s LEFT JOIN withdrawn w USING (file, row)
    WHERE {day} BETWEEN $first_day AND $last_day AND {day} IN (FROM contested_days)
),
pool AS (
    SELECT file, row, false AS is_new, is_withdrawn, {identity} FROM stored
    -- A correction may bring a withdrawn record back, unless another version comes with it.
    WHERE NOT (is_withdrawn AND $correct) OR {record_id} IN (
        SELECT {record_id} FROM offered GROUP BY ALL HAVING count(*) > 1
    )
    UNION ALL
    SELECT file, row, true, false, {identity} FROM offered
),
numbered AS (
    SELECT *, if(
        {equal_rows_count} AND {record_id} IS NULL,
        row_number() OVER (PARTITION BY if(is_new, file, 0), {columns} ORDER BY is_withdrawn, file, row),
        1
    ) AS occurrence
    FROM pool
),
paired AS (
    SELECT file, row, is_new, first(file) OVER same AS origin_file, first(row) OVER same AS origin_row,
        first(is_withdrawn) OVER same AS origin_withdrawn
    FROM numbered
    WINDOW same AS (PARTITION BY occurrence, {columns} ORDER BY is_new, is_withdrawn, file, row)
)
SELECT * EXCLUDE (is_new) FROM paired WHERE is_new AND (file, row) <> (origin_file, origin_row);

-- name: has_format
SELECT count(*) > 0 FROM files WHERE coalesce(format, 1) = $old_format AND kind = $kind_name;

-- name: find_fuller
-- As above, in the columns that the old format had, among the rows that are left over on both sides.
INSERT INTO fuller
WITH old_files AS (SELECT file FROM files WHERE coalesce(format, 1) = $old_format),
offered AS (
    SELECT file, row, {identity} FROM fresh_{kind}
    WHERE {day} IN (FROM contested_days) AND ({says_more})
),
old AS (
    SELECT file AS origin_file, row AS origin_row, w.file IS NOT NULL AS is_withdrawn, {identity}
    FROM stored_{kind} LEFT JOIN withdrawn w USING (file, row)
    WHERE {day} BETWEEN $first_day AND $last_day AND NOT (is_withdrawn AND $correct)
        AND NOT ({says_more})
        -- A record that passed to a later file at a retraction is still as the old format read it.
        AND (file IN (FROM old_files) OR (file, row) IN (
            SELECT (file, row) FROM repeats WHERE origin_file IN (FROM old_files)
        ))
),
pairs AS (
    SELECT file, row, origin_file, origin_row, is_withdrawn,
        dense_rank() OVER (PARTITION BY file, {columns} ORDER BY row) AS nth_new,
        dense_rank() OVER (
            PARTITION BY file, {columns} ORDER BY is_withdrawn, origin_file, origin_row
        ) AS nth_old
    FROM (
        SELECT offered.*, origin_file, origin_row, is_withdrawn FROM offered JOIN old ON {all_equal}
    )
    ANTI JOIN repeated USING (file, origin_file, origin_row)
)
SELECT file, row, origin_file, origin_row, is_withdrawn FROM pairs
WHERE nth_old = if({equal_rows_count}, nth_new, 1);

-- name: repeat_fuller
INSERT INTO repeated FROM fuller ANTI JOIN repeated USING (file, row);
UPDATE repeated SET origin_file = f.origin_file, origin_row = f.origin_row,
    origin_withdrawn = f.origin_withdrawn
FROM fuller f WHERE f.file = repeated.origin_file AND f.row = repeated.origin_row;

-- name: fuller_counts
SELECT file, count(*) FROM fuller WHERE NOT origin_withdrawn AND NOT $correct
GROUP BY file ORDER BY file;

-- name: find_clashes
INSERT INTO clashes
WITH fresh AS (
    SELECT file, row, {key} AS key FROM fresh_{kind} WHERE {key} IS NOT NULL
),
firsts AS (
    SELECT key, min((file, row)) AS place FROM fresh GROUP BY key HAVING count(*) > 1
)
SELECT f.file, f.row, s.file, s.row, false, '{kind}', '{key_column}', key
FROM fresh f JOIN (
    SELECT file, row, {key} AS key FROM live_{kind} ANTI JOIN superseded USING (file, row)
) s USING (key)
UNION ALL
SELECT file, row, place[1], place[2], true, '{kind}', '{key_column}', key
FROM fresh JOIN firsts USING (key) WHERE (file, row) <> place;

-- name: clashes
SELECT c.*, s.label AS other_label, s.batch AS other_batch
FROM clashes c LEFT JOIN sources s ON s.file = c.other_file
WHERE other_is_new OR (kind = 'catalogue') = $catalogue
ORDER BY c.file, c.row LIMIT 10001;

-- name: counts
SELECT file, count(*), count(*) FILTER (origin_withdrawn) FROM repeated GROUP BY file;

-- name: replaced
SELECT file, count(DISTINCT row)
FROM (SELECT file, row FROM clashes UNION ALL SELECT by_file, by_row FROM superseded) GROUP BY file;

-- name: supersedes
SELECT count(*) FROM superseded WHERE file = $file AND row = $row;

-- name: next_file
SELECT coalesce(max(file), 0) + 1 FROM files;

-- name: insert_files
INSERT INTO files BY NAME SELECT $batch AS batch, * FROM incoming_files;

-- name: insert_kind
INSERT INTO {kind} BY NAME SELECT $batch AS batch, * FROM {rows};

-- name: insert_repeats
INSERT INTO repeats SELECT $batch, file, row, origin_file, origin_row FROM repeated;

-- name: insert_superseded
INSERT INTO withdrawals SELECT $batch, * FROM superseded;

-- name: insert_replacements
-- Every earlier version is withdrawn, so that retracting one correction never revives two.
INSERT INTO withdrawals
SELECT DISTINCT $batch, s.file, s.row, c.file, c.row
FROM (SELECT file, row, {key} AS key FROM stored_{kind}) s
ANTI JOIN superseded USING (file, row)
JOIN (SELECT file, row, {key} AS key FROM fresh_{kind}) c USING (key);
