-- name: open
CREATE TEMP VIEW chosen AS FROM run_parts() WHERE status <> 'departed' AND {conditions};

-- The parts that engines lack.
CREATE TEMP MACRO wanting() AS TABLE
SELECT *, 'missing' AS status, ['missing-part'] AS flags, CASE
    WHEN part_type IS NULL THEN 'the engine flies, and has no parts on record'
    WHEN is_sure THEN format('the engine lacks {{}} on record', missing)
    ELSE format('the engine has {{}} fewer on record than engines like it', missing)
END AS notes
FROM (SELECT *, engine AS listed_under FROM run_vacancies()) WHERE {conditions};

CREATE TEMP MACRO urgency(status, engine) AS CASE
    WHEN status = 'cracked' AND engine IS NOT NULL THEN 0
    WHEN status = 'unknown' AND engine IS NOT NULL THEN 1
    WHEN status IN ('ok', 'over-limit') THEN 2
    WHEN status = 'cracked' THEN 3
    WHEN status = 'unknown' THEN 4
    ELSE 5
END;

-- name: columns
part_number, serial, part_type, engine, status, csn, tsn, csli, life_used, life_remaining,
exchange_rate, risk_per_efh, hours_to_limit, limit_date, limited_by, annual_risk,
aircraft, module, module_serial, last_engine, life_limit, risk_limit,
hours_per_day, cycles_per_day, usage_basis, last_record, flags, notes, $as_of AS as_of,
cycles_to_limit, limit_unit, hours_limit, tsli, unreported_days, presumed_hours, presumed_cycles, presumed_life,
is_limit_only AS limit_only

-- name: item
-- What a `line` of the due list asks for.
if(line = {risk} AND NOT inspection_helps, 'retire', {actions}[line]) AS action, {priorities}[line] AS priority,
if(line = {crack} AND 'rejected' IN flags, 'rejected', {reasons}[line]) AS reason,
CASE WHEN line = {ordered_inspection} THEN directive_method WHEN action = 'inspect' THEN method END AS method

-- name: has_value
SELECT count(*) FROM (FROM published('parts') WHERE {column} = $value LIMIT 1);

-- name: nearest_value
SELECT name FROM (SELECT DISTINCT {column} AS name FROM published('parts')) WHERE name IS NOT NULL
ORDER BY levenshtein(upper(ltrim(name, '0')), upper(ltrim($value, '0'))), name LIMIT 1;

-- name: has_vacancy
SELECT count(*) FROM run_vacancies() WHERE {column} = $value;

-- name: serials_of
SELECT serial FROM run_parts() WHERE part_type IN $names;

-- name: parts
SELECT {columns} FROM chosen
ORDER BY urgency(status, engine), if(status = 'ok', days_left, limit_date - $as_of), engine IS NULL, hours_to_limit, cycles_to_limit,
    risk_per_efh DESC, part_number, serial;

-- name: near_limit
SELECT {columns} FROM chosen
WHERE status <> 'scrapped' AND (days_left <= coalesce($days, 0) OR ($hours IS NOT NULL AND least(hours_to_limit, revised_hours) <= $hours)
    OR ($cycles IS NOT NULL AND least(cycles_to_limit, revised_cycles) <= $cycles))
ORDER BY urgency(status, engine), if($days IS NULL, NULL, if(status = 'ok', days_left, limit_date - $as_of)),
    if($cycles IS NULL, least(hours_to_limit, revised_hours), least(cycles_to_limit, revised_cycles)), engine IS NULL, risk_per_efh DESC, part_number, serial;

-- name: due
WITH picked AS (
    SELECT *, mandatory_date - $as_of <= $days AS is_mandatory,
        if(is_mandatory, mandatory_line, other_line) AS line,
        if(is_mandatory, mandatory_date, other_date) AS due_date
    FROM chosen
    WHERE least(mandatory_date, other_date) - $as_of <= $days
),
listed AS (
    SELECT part_number, serial, part_type, engine,
        {item},
        csli, due_date, directive,
        status, aircraft, module, module_serial, last_engine, usage_basis, flags, notes,
        $as_of AS as_of, coalesce(revised_cycles, cycles_to_limit) AS cycles_to_limit,
        if(reason = limited_by, limit_unit, NULL) AS limit_unit, unreported_days, line
    FROM picked
    {vacancies}
)
SELECT * EXCLUDE (line) FROM listed
ORDER BY priority <> 'mandatory', due_date, engine IS NULL, line, engine, part_number, serial, part_type;

-- name: due_vacancies
-- An engine's own list asks for the parts that it lacks.
UNION ALL BY NAME
SELECT part_type, engine, if(is_sure, 'fit', 'review') AS action, 'mandatory' AS priority, 'missing' AS reason,
    $as_of AS due_date, status, aircraft, module, flags, notes, $as_of AS as_of, 0 AS line
FROM wanting()

-- name: counts
WITH parts AS (SELECT count(*) AS parts, count(engine) AS installed,
    count(*) FILTER (status = 'ok') AS ok,
    count(*) FILTER (status = 'over-limit') AS over_limit,
    count(*) FILTER (status = 'cracked') AS cracked,
    count(*) FILTER (status = 'unknown') AS unknown,
    count(*) FILTER (status = 'scrapped') AS scrapped,
    count(*) FILTER (listed_under IS NOT NULL AND mandatory_date = $as_of) AS part_alerts
FROM chosen)
SELECT * EXCLUDE (part_alerts), part_alerts + limit_alerts + record_alerts AS alerts FROM parts,
    (SELECT count(alert) AS limit_alerts FROM published('totals')),
    (SELECT count(DISTINCT (file, row, detail)) AS record_alerts FROM run_findings('fleet_findings') WHERE severity = 'alert');

-- name: check
WITH findings AS (
    FROM run_findings('part_findings')
    UNION ALL BY NAME
    SELECT DISTINCT code, severity, date, module_serial, engine, aircraft, detail, fix, file, row
    FROM (FROM run_findings('engine_findings') UNION ALL BY NAME FROM run_findings('fleet_findings'))
    ANTI JOIN (FROM published('part_findings') WHERE code = 'quarantined') USING (code, file, row)
    UNION ALL BY NAME
    SELECT unnest($codes::VARCHAR[]) AS code, 'finding' AS severity, $as_of AS date, unnest($details::VARCHAR[]) AS detail
)
SELECT code AS finding, date, part_number, serial, module_serial, engine, aircraft, detail,
    batch, label AS file, row, $as_of AS as_of, severity, fix
FROM findings LEFT JOIN published('sources') USING (file)
ORDER BY list_position($order, code), code, date, engine, aircraft, part_number, serial, detail;

-- name: changes
-- A date that only drifts with the engine's usage is no news.
WITH before AS (
    FROM read_parquet($earlier || '/parts/*.parquet', hive_partitioning = false) WHERE status <> 'departed'
),
compared AS (
    SELECT part_number, serial, coalesce(a.part_type, b.part_type) AS part_type, a.engine,
        b.status AS status_before, a.status,
        coalesce(a.mandatory_date = $as_of, false) AND NOT coalesce(
            b.mandatory_date = $earlier_date AND b.mandatory_line = a.mandatory_line, false
        ) AS newly_due,
        coalesce(list_filter(a.flags, lambda flag: NOT list_contains(coalesce(b.flags, []), flag)), []) AS new_flags,
        a.notes, a.mandatory_date AS due_date,
        coalesce(a.mandatory_date - $as_of <= $days AND b.status IS NOT NULL AND coalesce(b.mandatory_date - a.mandatory_date > if(
            (a.mandatory_line, a.directive, a.life_limit) IS NOT DISTINCT FROM (b.mandatory_line, b.directive, b.life_limit), 7, 0
        ), true), false) AS brought_forward
    FROM chosen a FULL JOIN before b USING (part_number, serial)
)
FROM compared WHERE status IS DISTINCT FROM status_before OR newly_due OR brought_forward OR len(new_flags) > 0
ORDER BY status = 'ok', urgency(status, engine), NOT newly_due, NOT brought_forward, part_number, serial;

-- name: compared
-- A what-if's parts beside those of the run that it changed.
CREATE TEMP TABLE compared AS
SELECT part_number, serial, coalesce(a.part_type, b.part_type) AS part_type, coalesce(a.engine, b.engine) AS engine,
    coalesce(a.aircraft, b.aircraft) AS aircraft, b.status AS status_before, a.status,
    b.risk_per_efh AS risk_per_efh_before, a.risk_per_efh, b.hours_to_limit AS hours_to_limit_before, a.hours_to_limit,
    b.limit_date AS limit_date_before, a.limit_date, b.limited_by AS limited_by_before, a.limited_by, a.flags, a.notes,
    b.cycles_to_limit AS cycles_to_limit_before, a.cycles_to_limit
FROM (FROM chosen WHERE {differing}) a FULL JOIN (
    FROM read_parquet($earlier || '/parts/*.parquet', hive_partitioning = false) WHERE status <> 'departed' AND {differing}
) b USING (part_number, serial)
WHERE a.status IS DISTINCT FROM b.status
    OR (a.limit_date IS DISTINCT FROM b.limit_date AND least(a.days_left, b.days_left) <= $days);

-- name: compared_parts
FROM compared WHERE (status IS DISTINCT FROM status_before) = $changed
ORDER BY urgency(status, engine), status = 'ok', limit_date, risk_per_efh DESC, part_number, serial;

-- name: workscope
-- The due list with what the build goal adds. A mandatory item keeps its row.
WITH joined AS (
    SELECT part_number, serial, c.part_type, c.engine, g.for_goal IS NOT NULL AND d.priority IS DISTINCT FROM 'mandatory' AS is_added,
        if(is_added, for_goal, action) AS action, if(is_added, 'build-goal', priority) AS priority,
        if(is_added, goal_reason, reason) AS reason,
        CASE WHEN NOT is_added THEN d.method WHEN for_goal <> 'inspect' THEN NULL
            WHEN goal_reason = 'directive' THEN directive_method ELSE c.method
        END AS method,
        c.csli, if(is_added, limit_date, due_date) AS due_date, c.directive, c.status, c.aircraft, c.module,
        c.module_serial, if(c.engine IS NULL, c.last_engine, NULL) AS last_engine, c.usage_basis, c.flags, c.notes,
        $as_of AS as_of, g.* EXCLUDE (part_number, serial, engine, part_type),
        coalesce(revised_cycles, c.cycles_to_limit) AS cycles_to_limit, if(is_added, c.limit_unit, d.limit_unit) AS limit_unit, c.unreported_days
    FROM chosen c LEFT JOIN due_list d USING (part_number, serial) LEFT JOIN goals g USING (part_number, serial)
    WHERE d.action IS NOT NULL OR g.for_goal IS NOT NULL
    UNION ALL BY NAME
    SELECT d.*, g.* EXCLUDE (part_number, serial, engine, part_type) FROM (FROM due_list WHERE serial IS NULL) d
    LEFT JOIN (SELECT DISTINCT * FROM goals WHERE serial IS NULL) g USING (engine, part_type)
)
SELECT * EXCLUDE (is_added) FROM joined
ORDER BY list_position(['mandatory', 'build-goal'], priority), due_date, engine, part_number, serial;
