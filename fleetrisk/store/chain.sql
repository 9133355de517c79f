-- name: values_in
SELECT count(COLUMNS(*)) FROM {table} WHERE batch = $number;

-- name: rows_of
SELECT {columns} FROM {table} WHERE batch = $number

-- name: batches_in
SELECT DISTINCT coalesce(batch, 0) FROM {table};

-- name: entries
SELECT * FROM batches ORDER BY batch;

-- name: hashes
SELECT batch, hash FROM batches;

-- name: files_of
SELECT DISTINCT path FROM files WHERE batch = $number AND $table IN (kind, 'files') ORDER BY path;
