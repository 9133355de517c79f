-- The records that are cut into partitions. They read the known_ views and on_wing.

-- name: size
SELECT count(*) FROM {kind};

-- name: cut
COPY (SELECT {columns} FROM ({rows})) TO $folder (
    FORMAT parquet, PARTITION_BY (bucket), FILENAME_PATTERN '{pattern}', OVERWRITE_OR_IGNORE,
    COMPRESSION zstd, COMPRESSION_LEVEL 1, PARQUET_VERSION v2, WRITE_BLOOM_FILTER false
);

-- name: columns
SELECT * EXCLUDE (bucket) FROM ({rows});

-- name: values_in
SELECT count(COLUMNS(['{names}'])) FROM {kind};

-- name: since_base
(batch > $base_batch OR date > $base_date)

-- name: withdrawn
WITH own AS (SELECT file FROM files WHERE kind = $kind AND batch <= $batch)
SELECT count(*), sum(hash(file, row)) FROM (
    FROM withdrawn UNION ALL SELECT file, NULL FROM retracted_files
) SEMI JOIN own USING (file);

-- name: wings
SELECT count(*), sum(hash(engine, aircraft, first_day, least(last_day, $day))) FROM on_wing WHERE first_day <= $day;

-- name: own_flights
SELECT bucket(engine, $engine_buckets) AS bucket, engine,
    date, time, mission, hours, cycles, estimated, counters, period_start, file, row
FROM known_usage WHERE engine IS NOT NULL AND {wanted}

-- name: aircraft_flights
-- An aircraft's flight is one of each engine on it. With none, it keeps a row of its own.
SELECT bucket(coalesce(w.engine, u.aircraft), $engine_buckets) AS bucket, w.engine, u.aircraft,
    date, time, mission, hours, cycles, estimated, counters, period_start, file, row
FROM (FROM known_usage WHERE engine IS NULL AND {wanted}) u
LEFT JOIN on_wing w ON w.aircraft = u.aircraft AND date >= first_day AND coalesce(period_start, date) <= last_day

-- name: sheets
SELECT bucket(roughly(serial), $part_buckets) AS bucket, * EXCLUDE (batch, time, record_id, rating) REPLACE (
    csn::DOUBLE AS csn, tsn::DOUBLE AS tsn, life_used::DOUBLE AS life_used, csli::DOUBLE AS csli, tsli::DOUBLE AS tsli,
    life_limit::DOUBLE AS life_limit, hours_limit::DOUBLE AS hours_limit, life_remaining::DOUBLE AS life_remaining,
    cycle_factor::DOUBLE AS cycle_factor
)
FROM known_parts WHERE {wanted}

-- name: part_movements
SELECT bucket(roughly(serial), $part_buckets) AS bucket, date, time, action, part_number, serial, module_serial, engine,
    new_part_number, other_part_number, other_serial, reference, csn::DOUBLE AS csn, tsn::DOUBLE AS tsn,
    life_limit::DOUBLE AS life_limit, hours_limit::DOUBLE AS hours_limit, file, row
FROM known_movements WHERE serial IS NOT NULL AND action <> 'same-as' AND {wanted}

-- name: inspections
SELECT bucket(roughly(serial), $part_buckets) AS bucket, * EXCLUDE (batch, record_id) FROM known_inspections WHERE {wanted}

-- name: held_parts
SELECT bucket(roughly(serial), $part_buckets) AS bucket, cause, kind, problem, result, date, part_number, serial, engine, file, row
FROM known_held WHERE serial IS NOT NULL AND {wanted}
