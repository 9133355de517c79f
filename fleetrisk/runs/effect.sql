-- name: standing
SELECT part_number, serial, c.part_type, c.engine, c.last_engine, c.status, c.cycles_to_limit, c.limit_date, c.flags, c.notes,
    action || ' (' || reason || ')' AS work, priority
FROM chosen c LEFT JOIN due_list USING (part_number, serial);

-- name: parts
SELECT part_number, serial, coalesce(a.part_type, b.part_type) AS part_type,
    a.* EXCLUDE (part_number, serial, part_type, flags, notes),
    b.engine AS engine_before, b.status AS status_before, b.cycles_to_limit AS cycles_to_limit_before,
    b.limit_date AS limit_date_before, b.work AS work_before, a.flags, a.notes
FROM parts_now a FULL JOIN parts_before b USING (part_number, serial)
WHERE (a.engine, a.status, a.work, a.priority, floor(a.cycles_to_limit), a.limit_date, a.flags)
    IS DISTINCT FROM (b.engine, b.status, b.work, b.priority, floor(b.cycles_to_limit), b.limit_date, b.flags)
ORDER BY a.status IS NOT DISTINCT FROM b.status, a.work IS NOT DISTINCT FROM b.work, a.engine IS NOT DISTINCT FROM b.engine,
    a.status = 'ok', a.cycles_to_limit, part_number, serial;

-- name: findings
-- One whose figures alone have moved is the same finding.
WITH keyed AS (
    SELECT *, (finding, part_number, serial, module_serial, if(serial IS NULL, (engine, aircraft), NULL)) AS subject
    FROM (SELECT 'raised' AS outcome, * FROM findings_now UNION ALL SELECT 'settled', * FROM findings_before)
),
numbered AS (SELECT *, row_number() OVER (PARTITION BY outcome, subject ORDER BY date, detail) AS place FROM keyed)
SELECT outcome, finding, serial, engine, detail FROM numbered
QUALIFY count(*) OVER (PARTITION BY subject, place) = 1
ORDER BY outcome, finding, engine, serial, detail;
