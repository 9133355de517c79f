-- name: sizes
SELECT (SELECT count(*) FROM parts), (SELECT count(*) FROM usage) + (SELECT count(*) FROM readings);

-- name: left_out
SELECT
    (SELECT count(*) FROM (
        SELECT DISTINCT part_number, serial FROM live_parts WHERE date > $as_of
    ) ANTI JOIN (FROM live_parts WHERE date <= $as_of) USING (part_number, serial)),
    (SELECT count(*) FROM held);

-- name: sources
FROM sources;
