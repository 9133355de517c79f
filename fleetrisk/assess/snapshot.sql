-- name: sizes
SELECT (SELECT count(*) FROM parts), (SELECT count(*) FROM usage) + (SELECT count(*) FROM readings);

-- name: left_out
SELECT
    (SELECT count(*) FROM (
        SELECT DISTINCT part_number, serial FROM live_parts WHERE date > $as_of
    ) ANTI JOIN (FROM live_parts WHERE date <= $as_of) USING (part_number, serial)
    ANTI JOIN (FROM known_movements WHERE action = 'install' AND coalesce(csn, tsn) IS NOT NULL) USING (part_number, serial)),
    (SELECT count(*) FROM held);

-- name: set_aside
SELECT label, problem FROM files_set_aside ORDER BY file;

-- name: sources
FROM sources;

-- name: engine_readings
-- The latest of each engine's totals, with any turns of its dial added back.
SELECT engine, bucket, counter, max(date) AS date, arg_max(only_at_movement, place) AS only_at_movement,
    (arg_min(total, place) + coalesce(sum(flown), 0))::DECIMAL(18, 6) AS total
FROM known_meter_points JOIN engines ON engine = subject WHERE NOT is_aircraft GROUP BY ALL ORDER BY ALL;

-- name: module_references
SELECT file, row, reference FROM known_movements WHERE serial IS NULL AND reference IS NOT NULL ORDER BY ALL;
