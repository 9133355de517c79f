-- The records that are cut into partitions. Each reads a known_ view.

-- name: sizes
SELECT (SELECT count(*) FROM parts), (SELECT count(*) FROM usage) + (SELECT count(*) FROM readings);

-- name: cut
COPY ({rows}) TO $folder (FORMAT parquet, PARTITION_BY (bucket), COMPRESSION zstd, COMPRESSION_LEVEL 1);

-- name: flights
-- An aircraft's flight is one of each engine on it. With none, it keeps a row of its own.
SELECT bucket(coalesce(engine, aircraft), $engine_buckets) AS bucket, * FROM (
    SELECT engine, NULL::VARCHAR AS aircraft, date, time, mission, hours, cycles, estimated, counters, period_start, file, row
    FROM {source} WHERE engine IS NOT NULL
    UNION ALL
    SELECT w.engine, u.aircraft, date, time, mission, hours, cycles, estimated, counters, period_start, file, row
    FROM (FROM {source} WHERE engine IS NULL) u
    LEFT JOIN on_wing w ON w.aircraft = u.aircraft AND date >= first_day AND coalesce(period_start, date) <= last_day
)

-- name: sheets
SELECT bucket(roughly(serial), $part_buckets) AS bucket, * EXCLUDE (batch, time, record_id, rating) REPLACE (
    csn::DOUBLE AS csn, tsn::DOUBLE AS tsn, life_used::DOUBLE AS life_used, csli::DOUBLE AS csli, tsli::DOUBLE AS tsli,
    life_limit::DOUBLE AS life_limit, hours_limit::DOUBLE AS hours_limit, life_remaining::DOUBLE AS life_remaining,
    cycle_factor::DOUBLE AS cycle_factor
)
FROM {source}

-- name: part_movements
SELECT bucket(roughly(serial), $part_buckets) AS bucket, date, time, action, part_number, serial, module_serial, engine,
    new_part_number, other_part_number, other_serial, reference, file, row
FROM {source} WHERE serial IS NOT NULL AND action <> 'same-as'

-- name: inspections
SELECT bucket(roughly(serial), $part_buckets) AS bucket, * EXCLUDE (batch, record_id) FROM {source}

-- name: held_parts
SELECT bucket(roughly(serial), $part_buckets) AS bucket, cause, kind, problem, date, part_number, serial, engine, file, row
FROM {source} WHERE serial IS NOT NULL

-- name: left_out
SELECT
    (SELECT count(*) FROM (
        SELECT DISTINCT part_number, serial FROM live_parts WHERE date > $as_of
    ) ANTI JOIN (FROM live_parts WHERE date <= $as_of) USING (part_number, serial)),
    (SELECT count(*) FROM held);

-- name: sources
FROM sources;
