-- name: columns
SELECT table_name, list(column_name) FROM duckdb_columns()
WHERE database_name = current_database() AND NOT internal GROUP BY table_name;

-- name: types
DESCRIBE FROM layout;

-- name: add_table
CREATE TABLE {table} ({columns});

-- name: add_column
ALTER TABLE {table} ADD COLUMN {column};

-- name: set_format
DELETE FROM store;
INSERT INTO store VALUES ($format);

-- name: show_table
CREATE TEMP VIEW {table} AS SELECT {blanks} LIMIT 0;

-- name: show_columns
CREATE TEMP VIEW {table} AS SELECT *, {blanks} FROM "{database}".main.{table};
