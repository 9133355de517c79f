-- name: views
-- Every view shows the store as it stood after the batch in `known`.
CREATE OR REPLACE TEMP VIEW retracted_files AS
SELECT file FROM files WHERE batch IN (SELECT retracts FROM batches WHERE batch <= $known);

CREATE OR REPLACE TEMP VIEW withdrawn AS
SELECT DISTINCT file, row FROM withdrawals
ANTI JOIN (SELECT file AS by_file FROM retracted_files) USING (by_file)
WHERE batch <= $known;

-- The files whose reading has been neither retracted nor replaced by a later one.
CREATE OR REPLACE TEMP VIEW standing_files AS
FROM files ANTI JOIN retracted_files USING (file) ANTI JOIN (FROM withdrawn WHERE row = -1) USING (file)
WHERE kind IS NOT NULL AND sha256 IS NOT NULL;

-- Where a record came from, as people name it.
CREATE OR REPLACE TEMP VIEW sources AS
SELECT file, batch, path || coalesce(' [' || sheet || ']', '') AS label FROM files;

-- Layouts are numbered in the order that they were taught.
CREATE OR REPLACE TEMP VIEW live_layouts AS
SELECT * FROM (SELECT row_number() OVER (ORDER BY file) AS number, * FROM layouts)
ANTI JOIN retracted_files USING (file) ANTI JOIN withdrawn USING (file, row)
WHERE batch <= $known;

-- name: kind_views
CREATE OR REPLACE TEMP VIEW stored_{kind} AS
SELECT {columns} FROM {kind} ANTI JOIN retracted_files USING (file) WHERE batch <= $known;

CREATE OR REPLACE TEMP VIEW live_{kind} AS
SELECT * FROM stored_{kind} ANTI JOIN withdrawn USING (file, row);

-- name: held_view
-- What could be read of each row in quarantine.
CREATE OR REPLACE TEMP VIEW held AS
SELECT file, row, kind, problem,
    (content ->> 'date')::DATE AS date,
    content ->> 'part_number' AS part_number,
    content ->> 'serial' AS serial,
    content ->> 'module_serial' AS module_serial,
    content ->> 'engine' AS engine,
    content ->> 'aircraft' AS aircraft,
    content ->> 'part_type' AS part_type,
    content ->> 'result' AS result
FROM live_quarantine;

-- name: meter_points
-- Running totals, one counter a row, from readings and from the totals on movement rows.
-- `flown` is the rise since the point before, and is negative where the total fell.
CREATE OR REPLACE TEMP VIEW {prefix}_meter_points AS
WITH totals AS (
    SELECT engine IS NULL AS is_aircraft, coalesce(engine, aircraft) AS subject, date, tsn, csn,
        false AS at_movement, mission, wraps_at, file, row
    FROM {prefix}_readings
    UNION ALL
    SELECT false, engine, date, engine_tsn, engine_csn, true, NULL, NULL, file, row
    FROM {prefix}_movements WHERE engine_tsn IS NOT NULL OR engine_csn IS NOT NULL
),
points AS (
    SELECT is_aircraft, subject, counter, date, total,
        bool_or(at_movement) AS at_movement, bool_and(at_movement) AS only_at_movement,
        max(mission) AS mission, max(wraps_at) AS wraps_at,
        max((file, row))[1] AS file, max((file, row))[2] AS row
    FROM (
        SELECT *, 'tsn' AS counter, tsn AS total FROM totals
        UNION ALL
        SELECT *, 'csn', csn FROM totals
    )
    WHERE total IS NOT NULL
    GROUP BY is_aircraft, subject, counter, date, total
),
paired AS (
    SELECT * EXCLUDE (wraps_at), row_number() OVER series AS place,
        max(wraps_at) OVER (PARTITION BY is_aircraft, subject) AS wraps_at,
        lag(total) OVER series AS total_before, lag(date) OVER series AS date_before,
        lag(file) OVER series AS file_before, lag(row) OVER series AS row_before
    FROM points
    WINDOW series AS (PARTITION BY is_aircraft, subject, counter ORDER BY date, total)
)
SELECT *,
    -- A fall of less than half the dial is a slip, not a wrap.
    total - total_before + if(
        total_before < wraps_at AND total_before - total >= wraps_at / 2, wraps_at, 0
    ) AS flown
FROM paired;

-- name: last_batch
SELECT batch, hash FROM batches ORDER BY batch DESC LIMIT 1;

-- name: hash_of
SELECT hash FROM batches WHERE batch = $number;

-- name: digests
SELECT digests FROM batches;

-- name: count
SELECT count(*) FROM {table};

-- name: batch_at
SELECT coalesce(max(batch), 0) FROM batches WHERE recorded_at <= $moment;

-- name: add_batch
INSERT INTO batches VALUES (
    $batch, $recorded_at, $recorded_by, $action, $reason, $retracts, $code_version, $digests, $hash
);

-- name: catalogue
SELECT entry, file, row FROM {prefix}_catalogue WHERE json_exists(entry, 'feature')
ORDER BY name, effective NULLS FIRST, file, row;

-- name: rules
SELECT entry FROM {prefix}_catalogue WHERE NOT json_exists(entry, 'feature') ORDER BY name, effective NULLS FIRST;

-- name: general_rate
-- The row of rates that stands in for a part type's own on that day.
SELECT date, per_hour::DOUBLE, per_cycle::DOUBLE FROM after_rates
WHERE mission IS NULL AND part_type = $name AND date <= $day ORDER BY date DESC LIMIT 1;

-- name: log
SELECT b.batch, b.recorded_at, b.recorded_by, b.action,
    coalesce(f.files, []) AS files,
    coalesce(f.added, 0)::BIGINT AS added,
    (SELECT count(*) FROM repeats r WHERE r.batch = b.batch AND b.action = 'ingest') AS already_known,
    (SELECT count(*) FROM quarantine q WHERE q.batch = b.batch AND b.action = 'ingest') AS quarantined,
    (SELECT count(*) FROM withdrawals w WHERE w.batch = b.batch AND w.row > 0) AS withdrawn,
    b.retracts,
    (SELECT min(later.batch) FROM batches later WHERE later.retracts = b.batch) AS retracted_by,
    b.reason, b.code_version, b.hash
FROM batches b
LEFT JOIN (
    SELECT batch, list(DISTINCT path ORDER BY path) AS files, sum(rows_added) AS added
    FROM files GROUP BY batch
) f USING (batch)
ORDER BY b.batch;

-- name: quarantined
-- Files that are set aside come first, and have no row.
SELECT s.batch, s.label AS file, q.row, q.kind, q.problem, q.written AS cells
FROM (
    FROM live_quarantine
    UNION ALL BY NAME
    SELECT file, 'file' AS kind, problem, '{}' AS written FROM live_set_aside
) q JOIN sources s USING (file)
ORDER BY q.row IS NOT NULL, q.file, q.row;

-- name: digests_seen
SELECT sha256, bool_and(file IN (FROM retracted_files)) AS retracted FROM files
WHERE kind IS NOT NULL AND sha256 IS NOT NULL GROUP BY sha256;
