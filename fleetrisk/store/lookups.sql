-- name: held
SELECT kind, problem, written, content, faulty, file AS source FROM live_quarantine
SEMI JOIN (FROM sources WHERE batch = $number AND label = $name) USING (file) WHERE row = $row ORDER BY file;

-- name: live
SELECT * EXCLUDE (batch, file, row) FROM live_{kind}
SEMI JOIN (FROM sources WHERE batch = $number AND label = $name) USING (file) WHERE row = $row ORDER BY file;

-- name: namings
WITH texts AS (SELECT unnest($texts::VARCHAR[])),
named AS (
    SELECT part_number, serial, module_serial, engine FROM live_parts
    UNION ALL SELECT part_number, serial, module_serial, engine FROM live_movements
    UNION ALL SELECT new_part_number, serial, NULL, NULL FROM live_movements WHERE action = 'renumber'
)
SELECT DISTINCT * FROM named WHERE serial IN (FROM texts) OR module_serial IN (FROM texts) OR engine IN (FROM texts);

-- name: recorded_since
WITH later AS (
    SELECT batch, serial AS subject FROM live_inspections WHERE serial IN $serials::VARCHAR[]
    UNION ALL SELECT batch, serial FROM live_parts WHERE serial IN $balanced::VARCHAR[]
    UNION ALL SELECT batch, coalesce(serial, module_serial, engine) FROM live_movements
    WHERE serial IN $serials::VARCHAR[] OR engine IN $moved::VARCHAR[]
    UNION ALL SELECT batch, coalesce(engine, aircraft) FROM live_readings WHERE coalesce(engine, aircraft) IN $metered::VARCHAR[]
    UNION ALL SELECT batch, engine FROM live_visits WHERE engine IN $visiting::VARCHAR[]
)
SELECT batch, recorded_by, list(DISTINCT subject ORDER BY subject) AS subjects
FROM later JOIN batches USING (batch) WHERE batch > $seen GROUP BY batch, recorded_by ORDER BY batch;
