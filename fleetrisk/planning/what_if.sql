-- name: batched_tables
SELECT table_name FROM duckdb_columns() WHERE column_name = 'batch' AND NOT internal;

-- name: forget
-- Only ever run on a copy.
DELETE FROM {table} WHERE batch > $last;

-- name: later_rows
SELECT count(*), max(date) FROM live_{kind} WHERE batch = $batch AND date > $day;
