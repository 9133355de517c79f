-- name: export
SELECT {columns} FROM live_{kind} e ORDER BY e.date, e.file, e.row;
