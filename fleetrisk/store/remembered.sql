-- name: live
SELECT number, batch, kind, headings, meanings FROM live_layouts ORDER BY number;

-- name: listed
SELECT l.number, l.batch, b.recorded_by, b.recorded_at, s.label AS file, l.kind, l.headings, l.meanings
FROM live_layouts l JOIN batches b USING (batch) JOIN sources s USING (file)
ORDER BY l.number;

-- name: count
SELECT count(*) FROM layouts;

-- name: replace
-- Every earlier version is withdrawn, so that retracting one batch never revives two.
INSERT INTO withdrawals SELECT $batch, file, row, $file, 0 FROM layouts WHERE headings = $headings;

-- name: insert
INSERT INTO layouts BY NAME
SELECT $batch AS batch, $file AS file, 0 AS row, $kind AS kind, $headings AS headings, $meanings AS meanings;
