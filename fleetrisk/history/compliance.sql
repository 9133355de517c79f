-- What each part has done about each directive that names it. Reads subjects, directives, standing,
-- stays, in_modules, balances, raising_floors, examinations, part_types, engines and shop_visits.

-- name: bound
CREATE TEMP TABLE bound AS
SELECT s.*, d.* EXCLUDE (directive), p.engine_id, t.module, p.module_serial, opened, marks, is_gone, off_engine_since,
    coalesce(t.method IN d.methods, false) AS is_plan_method
FROM subjects s JOIN directives d USING (directive) JOIN standing p USING (part) JOIN part_types t USING (type);

-- A sheet says where a part is, and not when it was put there.
CREATE TEMP TABLE own_stays AS
SELECT b.number, s.*, step_day(to_step) AS removed,
    first_day <= opened AND from_file IN (SELECT file FROM balances WHERE NOT is_fitting) AS is_from_sheet
FROM bound b JOIN stays s USING (part);

CREATE TEMP TABLE complying AS
SELECT b.number, e.* FROM bound b JOIN examinations e USING (part)
WHERE e.result = 'clear' AND e.method IN b.methods AND e.date >= counts_from
    AND if(b.feature IS NULL, completes_part, coalesce(e.feature = b.feature, true));

CREATE TEMP TABLE met AS
SELECT number, min(date) AS first_met, max(date) AS last_met,
    max(cycles_since) AS cycles_since_first, max(hours_since) AS hours_since_first,
    min(cycles_since) AS cycles_since_last, min(hours_since) AS hours_since_last,
    max((date, method, c.file, c.row)) AS latest
FROM complying c GROUP BY number;

CREATE TEMP TABLE banned_fittings AS
SELECT s.*, name FROM own_stays s JOIN bound USING (number) LEFT JOIN met USING (number)
WHERE ban_installation AND first_day >= effective AND NOT is_from_sheet AND coalesce(first_day < first_met, true);

-- name: facts
WITH visited AS (
    SELECT number, min(date) AS visit FROM (
        -- An engine's visit from before a part's first sheet is taken to have found the part there.
        SELECT number, v.date FROM bound b JOIN own_stays s USING (number)
        JOIN shop_visits v ON v.engine_id = s.engine_id AND v.date <= removed AND (v.date >= first_day OR is_from_sheet)
        WHERE v.date >= effective AND (shop_visit = 'engine' OR (
            depth IN (shop_visit, 'piece-part') AND shop_visit IS NOT NULL AND (v.module IS NULL OR v.module = b.module)
        ))
        UNION ALL
        SELECT number, day FROM bound JOIN (
            SELECT number, removed AS day, module_serial IS NULL AS is_loose FROM own_stays WHERE NOT (is_current OR has_departed)
            UNION ALL SELECT number, first_day, module_serial IS NULL FROM own_stays WHERE NOT is_from_sheet
            UNION ALL SELECT number, step_day(from_step), true FROM bound JOIN in_modules m USING (part)
            -- A row that only names the module of a part that stays in its engine opens nothing.
            WHERE step_day(from_step) > opened
                AND NOT EXISTS (FROM stays s WHERE s.part = m.part AND s.from_step < m.from_step AND s.to_step > m.from_step)
        ) USING (number)
        WHERE day >= effective AND (shop_visit <> 'piece-part' OR (shop_visit IS NOT NULL AND is_loose))
        UNION ALL
        SELECT number, greatest($as_of, effective) FROM bound
        WHERE engine_id IS NULL AND (shop_visit <> 'piece-part' OR (shop_visit IS NOT NULL AND module_serial IS NULL))
    ) GROUP BY number
),
-- Whether its sheets put it at the directive's rating, and the last that accounts for its past.
rated AS (
    SELECT number,
        bool_or(len(list_filter(items, lambda i: upper(i.mission) = flew_mission AND coalesce(i.used > 0, true))) > 0) AS has_mission,
        max(date) FILTER (csn = 0 OR list_sum(list_transform(items, lambda i: i.used)) > coalesce(csn, 0) - 1) AS accounted_to,
        max(date) FILTER (csn - csn_then >= 1) AS short_on
    FROM (
        SELECT number, date, csn, csn_then, flew_mission, list_transform(string_split(ratings, '; '), lambda item: {
            mission: split_part(item, '=', 1), used: try_cast(regexp_extract(item, '=([^/]*)', 1) AS DOUBLE)
        }) AS items
        FROM (FROM bound WHERE flew_mission IS NOT NULL) JOIN balances USING (part)
    ) GROUP BY number
),
-- One that comes off a listed engine takes the directive with it.
on_listed AS (
    SELECT number FROM bound b JOIN own_stays s USING (number) JOIN engines e ON e.engine_id = s.engine_id
    WHERE (is_current OR removed >= effective) AND loosely(e.engine) IN list_transform(b.engines, lambda name: loosely(name))
)
SELECT first_met - $as_of AS first_met, last_met - $as_of AS last_met, visit - $as_of AS visit,
    cycles_since_first, hours_since_first, cycles_since_last, hours_since_last, is_plan_method,
    latest[2] AS met_by, latest[3] AS met_file, latest[4] AS met_row,
    ban_installation AND (engine_id IS NULL OR number IN (SELECT number FROM banned_fittings WHERE is_current)) AS is_banned,
    b.engines IS NULL OR number IN (FROM on_listed) AS is_on_its_engines,
    flew_mission IS NOT NULL AND NOT (coalesce(has_mission, false) OR marks & mission_mark > 0 OR is_supposed) AS is_presumed,
    is_presumed AND accounted_to IS NOT NULL AND NOT coalesce(short_on > accounted_to, false)
        AND NOT EXISTS (FROM raising_floors f WHERE f.part = b.part AND $as_of + f.day::INTEGER > accounted_to) AS never_flew_it
FROM bound b LEFT JOIN met USING (number) LEFT JOIN visited USING (number) LEFT JOIN rated USING (number)
ORDER BY number;

-- name: banned_installation
-- Reads reached: the subjects to which their directive applies.
SELECT part, first_day AS date, engine AS host, name, from_file AS file, from_row AS row
FROM banned_fittings SEMI JOIN reached USING (number) JOIN engines USING (engine_id);

-- name: directive_late
-- Reads lateness: by how much each was first met after its deadline. Days count only on an engine
-- that was not in the shop for all of them.
WITH lapses AS (
    FROM lateness
    UNION ALL BY NAME
    SELECT number, c.date, (lag(cycles_since) OVER turns - cycles_since) - repeat_cycles AS cycles,
        (lag(hours_since) OVER turns - hours_since) - repeat_hours AS hours,
        lag(c.date) OVER turns + repeat_days AS deadline
    FROM complying c JOIN bound USING (number) SEMI JOIN reached USING (number)
    WINDOW turns AS (PARTITION BY number ORDER BY c.date, cycles_since DESC)
)
SELECT part, name, date, b.file, b.row, CASE
    WHEN cycles >= 1 THEN format('{:,} cycles', cycles::BIGINT)
    WHEN hours >= 1 THEN format('{:,} hours', hours::BIGINT)
    ELSE format('{:,} days', date - deadline)
END AS lateness
FROM lapses l JOIN bound b USING (number)
WHERE cycles >= 1 OR hours >= 1 OR (date > deadline AND EXISTS (
    FROM own_stays s WHERE s.number = l.number AND first_day < l.date AND removed > deadline AND NOT EXISTS (
        FROM shop_visits v WHERE v.engine_id = s.engine_id AND v.date <= greatest(deadline, first_day)
            AND coalesce(v.end_date >= least(l.date, removed), true)
    )
));
