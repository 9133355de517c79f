-- name: already_held
SELECT kind, written, file, row FROM stored_quarantine ORDER BY file, row;

-- name: hold
INSERT INTO quarantine (batch, file, row, kind, written, content, faulty, problem, awaits_file)
SELECT $batch, file, row, '{kind}', h.written, to_json(struct_pack({columns})), h.faulty, h.problem,
    nullif(h.awaits_file, false)
FROM holding h JOIN incoming_{kind} USING (file, row);

-- name: open_faults
SELECT DISTINCT kind, faulty, json_keys(content) FROM live_quarantine ORDER BY ALL;

-- name: repairs
-- A new row repairs a held one if they agree in every cell that was not at fault, and either those
-- cells say which record it is, or it stands in the same place in a new copy of the same file.
WITH waiting AS (
    SELECT q.file, q.row, q.content, (q.content ->> 'date')::DATE AS date, parse_filename(f.path) AS name,
        f.sheet, f.rows_added, json_merge_patch(q.content, $patch)::VARCHAR AS sound
    FROM live_quarantine q JOIN files f USING (file)
    WHERE q.kind = '{kind}' AND q.faulty = $faulty AND json_keys(q.content) = $names
),
arriving AS (
    SELECT n.file, n.row, parse_filename(f.path) AS name, f.sheet,
        f.rows_read - f.rows_added AS rows_not_added,
        to_json(struct_pack({columns}))::VARCHAR AS content,
        json_merge_patch(to_json(struct_pack({columns})), $patch)::VARCHAR AS sound
    FROM fresh_{kind} n JOIN incoming_files f USING (file)
    WHERE date IN (SELECT date FROM waiting) OR row IN (SELECT row FROM waiting)
)
SELECT w.file, w.row, a.file, a.row FROM waiting w JOIN arriving a USING (content)
UNION ALL
SELECT w.file, w.row, a.file, a.row FROM waiting w JOIN arriving a USING (sound)
WHERE $identified
UNION ALL
SELECT w.file, w.row, a.file, a.row FROM waiting w JOIN arriving a USING (sound, name, row)
WHERE w.sheet IS NOT DISTINCT FROM a.sheet AND a.rows_not_added >= w.rows_added
    AND (w.rows_added > 0 OR $dated)
ORDER BY ALL;

-- name: insert_pairs
INSERT INTO {table} SELECT $batch, * FROM pairs;
