-- name: open
CREATE TEMP MACRO published(name) AS TABLE
FROM read_parquet($run || '/' || name || '/*.parquet', hive_partitioning = false);

CREATE TEMP VIEW chosen AS FROM published('parts') WHERE {conditions};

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
hours_per_day, cycles_per_day, usage_basis, last_record, flags, notes, $as_of AS as_of

-- name: item
-- What a `line` of the due list asks for.
CASE WHEN line = 2 THEN 'review'
    WHEN line IN (1, 3, 4) OR (line = 5 AND NOT inspection_helps) THEN 'retire'
    ELSE 'inspect'
END AS action,
CASE line WHEN 10 THEN 'next-exposure' WHEN 11 THEN 'discretionary' ELSE 'mandatory' END AS priority,
['crack', 'unknown', 'life', 'directive', 'risk', 'hard-time', 'directive', 'opportunity', 'soft-time'][least(line, 9)] AS reason,
CASE WHEN line = 7 THEN directive_method WHEN action = 'inspect' THEN method END AS method

-- name: by_piece
-- A part's number is its own only within its piece of the run; its key is, in the whole.
CREATE OR REPLACE TEMP MACRO by_piece(name) AS TABLE
SELECT * EXCLUDE (filename), parse_filename(filename, true)::BIGINT << 32 | part AS key
FROM read_parquet($run || '/' || name || '/*.parquet', hive_partitioning = false, filename = true);

-- name: has_value
SELECT count(*) FROM (FROM published('parts') WHERE {column} = $value LIMIT 1);

-- name: nearest_value
SELECT name FROM (SELECT DISTINCT {column} AS name FROM published('parts')) WHERE name IS NOT NULL
ORDER BY levenshtein(upper(ltrim(name, '0')), upper(ltrim($value, '0'))), name LIMIT 1;

-- name: parts
SELECT {columns} FROM chosen
ORDER BY urgency(status, engine), limit_date, engine IS NULL, hours_to_limit, risk_per_efh DESC,
    part_number, serial;

-- name: near_limit
SELECT {columns} FROM chosen
WHERE days_left <= coalesce($days, 0) OR ($hours IS NOT NULL AND hours_to_limit <= $hours)
ORDER BY urgency(status, engine), if($days IS NULL, NULL, limit_date), hours_to_limit, engine IS NULL,
    risk_per_efh DESC, part_number, serial;

-- name: due
WITH picked AS (
    SELECT *, mandatory_date - $as_of <= $days AS is_mandatory,
        if(is_mandatory, mandatory_line, other_line) AS line,
        if(is_mandatory, mandatory_date, other_date) AS due_date
    FROM chosen
    WHERE least(mandatory_date, other_date) - $as_of <= $days
)
SELECT part_number, serial, part_type, engine,
    {item},
    csli, due_date, directive,
    status, aircraft, module, module_serial, last_engine, usage_basis, flags, notes,
    $as_of AS as_of
FROM picked
ORDER BY line > 9, due_date, engine IS NULL, line, engine, part_number, serial;

-- name: fleet
-- Sums are taken in order of size, so that they come out the same from any partitions.
SELECT count(engine) AS installed,
    count(*) FILTER (engine IS NOT NULL AND annual_risk IS NULL) AS unassessed,
    list_sum(list_sort(list(annual_risk) FILTER (engine IS NOT NULL))) AS expected_failures,
    list_sum(list_sort(list(
        if(annual_risk < 1e-6, annual_risk * (1 + annual_risk / 2), -ln(greatest(1 - annual_risk, 1e-300)))
    ) FILTER (engine IS NOT NULL AND annual_risk IS NOT NULL))) AS hazard,
    list_sum(list_sort(list(accrued_risk) FILTER (accrued_risk > 0 OR year_is_whole))) AS accrued_last_year,
    count(*) FILTER (accrued_risk IS NULL OR NOT year_is_whole) AS accrued_incomplete,
    count(*) FILTER (engine IS NOT NULL AND list_contains(flags, 'assumed-usage')) AS assumed_usage,
    count(*) FILTER (engine IS NOT NULL AND status = 'over-limit') AS over_limit
FROM chosen;

-- name: breakdown
WITH sums AS (
    SELECT {column}, count(*) AS parts, count(*) - count(annual_risk) AS unassessed,
        list_sum(list_sort(list(annual_risk))) AS expected_failures,
        expected_failures / nullif($total::DOUBLE, 0) AS share,
        coalesce(list_sort(list_distinct(flatten(list(flags) FILTER (len(flags) > 0)))), []) AS flags,
        if({column} IS NULL, NULL, list_sum(list_sort(list(risk_per_efh)))) AS risk_per_efh
    FROM chosen WHERE engine IS NOT NULL GROUP BY {column}
)
SELECT sums.*, band, alert FROM sums
LEFT JOIN (SELECT name, band, alert FROM published('totals') WHERE level = '{column}') ON name = {column}
ORDER BY unassessed > 0 DESC, expected_failures DESC, {column};

-- name: alerts
-- A limit is on a whole engine, aircraft or fleet, whichever of its parts were chosen.
SELECT level, name, alert, risk, "limit", unassessed, band FROM published('totals')
WHERE alert IS NOT NULL AND CASE level
    WHEN 'engine' THEN name IN (SELECT engine FROM chosen)
    WHEN 'aircraft' THEN name IN (SELECT aircraft FROM chosen)
    ELSE true
END
ORDER BY alert, level DESC, risk DESC, name;

-- name: fleet_band
SELECT max(band) FROM published('totals') WHERE level = 'fleet';

-- name: unassessed
SELECT part_number, serial, part_type, engine, aircraft, status, flags, notes FROM chosen
WHERE engine IS NOT NULL AND annual_risk IS NULL ORDER BY status, part_number, serial;

-- name: counts
SELECT count(*) AS parts, count(engine) AS installed,
    count(*) FILTER (status = 'ok') AS ok,
    count(*) FILTER (status = 'over-limit') AS over_limit,
    count(*) FILTER (status = 'cracked') AS cracked,
    count(*) FILTER (status = 'unknown') AS unknown,
    count(*) FILTER (status = 'scrapped') AS scrapped,
    any_value(above) AS limit_alerts,
    count(*) FILTER (listed_under IS NOT NULL AND mandatory_date = $as_of) + limit_alerts AS alerts
FROM chosen, (SELECT count(alert) AS above FROM published('totals'));

-- name: findings
CREATE TEMP VIEW findings AS
FROM published('part_findings')
UNION ALL BY NAME
SELECT code, date, module_serial, engine, aircraft, detail, file, row
FROM (FROM published('engine_findings') UNION ALL FROM published('fleet_findings'))
ANTI JOIN (FROM published('part_findings') WHERE code = 'quarantined') USING (code, file, row)
UNION ALL BY NAME
SELECT unnest($codes::VARCHAR[]) AS code, $as_of AS date, unnest($details::VARCHAR[]) AS detail;

-- name: check
SELECT code AS finding, date, part_number, serial, module_serial, engine, aircraft, detail,
    batch, label AS file, row, $as_of AS as_of
FROM findings LEFT JOIN published('sources') USING (file)
ORDER BY list_position(
    ['cracked-in-use', 'scrapped-in-use', 'banned-installation', 'directive-overdue', 'fleet-limit',
        'excess-cracks', 'long-intervals', 'study-mismatch', 'study-doubt', 'unknown', 'two-places', 'missed-inspection', 'quarantined'], code
), code, date, engine, aircraft, part_number, serial, detail;

-- name: crack_ages
-- For each inspected part: the life at its first crack, and at its last clear inspection before it.
WITH evidence AS (
    FROM by_piece('inspections') SEMI JOIN (FROM by_piece('parts') WHERE part_type = $part_type) USING (key)
    WHERE is_evidence
),
-- A clear of one feature counts only if every crack was in that feature.
firsts AS (
    SELECT *, min(life_used) FILTER (result = 'crack') OVER (PARTITION BY key) AS cracked_at
    FROM evidence e
    WHERE result = 'crack' OR is_of_whole_part
        OR [feature] = (SELECT list(DISTINCT feature) FROM evidence WHERE result = 'crack')
)
SELECT bool_or(result = 'crack') AS is_cracked, max(cracked_at) AS cracked_at,
    max(life_used) FILTER (result = 'clear' AND coalesce(life_used < cracked_at, true)) AS last_clear
FROM firsts GROUP BY key ORDER BY ALL;

-- name: changes
WITH before AS (
    FROM read_parquet($earlier || '/parts/*.parquet', hive_partitioning = false)
),
compared AS (
    SELECT part_number, serial, coalesce(a.part_type, b.part_type) AS part_type, a.engine,
        b.status AS status_before, a.status,
        coalesce(a.mandatory_date = $as_of, false) AND NOT coalesce(
            b.mandatory_date = $earlier_date AND b.mandatory_line = a.mandatory_line, false
        ) AS newly_due,
        coalesce(list_filter(a.flags, lambda flag: NOT list_contains(coalesce(b.flags, []), flag)), []) AS new_flags,
        a.notes
    FROM chosen a FULL JOIN before b USING (part_number, serial)
)
FROM compared WHERE status IS DISTINCT FROM status_before OR newly_due OR len(new_flags) > 0
ORDER BY status = 'ok', urgency(status, engine), NOT newly_due, part_number, serial;

-- name: compared
-- A what-if's parts beside those of the run that it changed.
CREATE TEMP TABLE compared AS
SELECT part_number, serial, coalesce(a.part_type, b.part_type) AS part_type, coalesce(a.engine, b.engine) AS engine,
    coalesce(a.aircraft, b.aircraft) AS aircraft, b.status AS status_before, a.status,
    b.risk_per_efh AS risk_per_efh_before, a.risk_per_efh, b.hours_to_limit AS hours_to_limit_before, a.hours_to_limit,
    b.limit_date AS limit_date_before, a.limit_date, b.limited_by AS limited_by_before, a.limited_by, a.flags, a.notes
FROM chosen a FULL JOIN read_parquet($earlier || '/parts/*.parquet', hive_partitioning = false) b
    USING (part_number, serial)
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
        $as_of AS as_of, g.* EXCLUDE (part_number, serial)
    FROM chosen c LEFT JOIN due_list d USING (part_number, serial) LEFT JOIN goals g USING (part_number, serial)
    WHERE d.action IS NOT NULL OR g.for_goal IS NOT NULL
)
SELECT * EXCLUDE (is_added) FROM joined
ORDER BY list_position(['mandatory', 'build-goal'], priority), due_date, engine, part_number, serial;
