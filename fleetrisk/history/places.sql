-- Where each part of one partition has been. Reads its records (sheets, part_movements,
-- inspections, held_parts), the catalogue (part_numbers, part_types) and the carriers.

-- name: names
CREATE TEMP TABLE renumberings AS FROM part_movements WHERE action = 'renumber';

-- Every part number that a part has had, with the part's index in this partition.
CREATE TEMP TABLE names AS
WITH RECURSIVE links AS (
    SELECT serial, part_number, new_part_number AS other FROM renumberings
    UNION SELECT serial, new_part_number, part_number FROM renumberings
),
reach(serial, part_number, other) AS (
    FROM links
    UNION
    SELECT r.serial, r.part_number, l.other FROM reach r
    JOIN links l ON l.serial = r.serial AND l.part_number = r.other
),
recorded AS (
    SELECT DISTINCT serial, part_number FROM (
        SELECT serial, part_number FROM sheets
        UNION ALL SELECT serial, part_number FROM part_movements
        UNION ALL SELECT serial, part_number FROM inspections
        UNION ALL SELECT serial, part_number FROM links
        UNION ALL SELECT serial, part_number FROM held_parts WHERE kind = 'parts' AND part_number IS NOT NULL
    )
)
SELECT serial, part_number, root IS NOT NULL AS is_renumbered,
    dense_rank() OVER (ORDER BY serial, coalesce(root, part_number)) - 1 AS part
FROM recorded
LEFT JOIN (SELECT serial, part_number, min(other) AS root FROM reach GROUP BY ALL) USING (serial, part_number);

-- name: identify
-- Reads names. By now `sheets` has a balance for each fitting that opens a history.
CREATE TEMP TABLE balances AS
SELECT sheet, part, date, part_number, module_serial, engine, is_fitting, file, row FROM sheets JOIN names USING (serial, part_number);

-- What a part's own sheets say of its limits: the latest word on each, and the lower of two.
CREATE TEMP TABLE sheet_terms AS
WITH said AS (
    SELECT *, coalesce(regexp_matches(ratings, '/[0-9]'), false) AS is_rated, (date, -life_limit) AS by_cycles
    FROM (FROM sheets WHERE gives_limit OR ratings IS NOT NULL OR cycle_factor > 0 OR coalesce(date_new, last_inspected) IS NOT NULL)
    JOIN (SELECT sheet, part FROM balances) USING (sheet)
)
SELECT part,
    max((description IS NOT NULL, date, coalesce(description, part_number))) FILTER (gives_limit)[3] AS description,
    max((date, -life_limit, file, row)) FILTER (life_limit > 0 AND NOT is_rated) AS plain,
    max((date, -hours_limit, file, row)) FILTER (hours_limit > 0) AS in_hours,
    max((is_rated, date, regexp_replace(ratings, '=[^/;]*/?', '=', 'g'), file, row)) FILTER (ratings IS NOT NULL) AS rated,
    max((date, cycle_factor)) FILTER (cycle_factor > 0)[2] AS factor,
    min(date_new) AS date_new, max(last_inspected) AS last_inspected
FROM said GROUP BY part;

-- name: parts
CREATE TEMP TABLE parts AS
WITH latest AS (
    SELECT part, any_value(r.serial) AS serial, max((
        r.date, coalesce(r.time, TIME '00:00'), onward.serial IS NULL, r.new_part_number
    ))[4] AS part_number
    FROM renumberings r JOIN names USING (serial, part_number)
    LEFT JOIN renumberings onward
        ON onward.serial = r.serial AND onward.part_number = r.new_part_number AND onward.date = r.date
    GROUP BY part
)
SELECT part, p.part_number, serial, coalesce(n.type, d.type, $no_type) AS type, coalesce(lineage, 0) AS lineage, opened
FROM (FROM latest UNION ALL SELECT part, serial, part_number FROM names WHERE NOT is_renumbered) p
LEFT JOIN part_numbers n USING (part_number)
LEFT JOIN (SELECT part, type FROM sheet_terms JOIN part_types ON part_type = description WHERE type >= $first_described) d USING (part)
LEFT JOIN (SELECT part, min(date) AS opened FROM balances GROUP BY part) USING (part);

-- name: moves
CREATE OR REPLACE TEMP TABLE moves AS
SELECT row_number() OVER () - 1 AS move, *, coalesce('module ' || module_serial, 'engine ' || engine) AS host
FROM (
    SELECT part AS item, date, time, action, module_serial, engine, file, row
    FROM part_movements JOIN names USING (serial, part_number) WHERE action IN ('install', 'remove', 'scrap', 'depart')
    UNION ALL
    SELECT part, date, NULL, 'place', module_serial, engine, file, row
    FROM balances WHERE coalesce(module_serial, engine) IS NOT NULL
    UNION ALL
    -- A part whose only sheet is in quarantine is still on its engine.
    SELECT part, coalesce(date, $as_of), NULL, 'place', NULL, engine, file, row
    FROM held_parts JOIN names USING (serial, part_number) JOIN parts USING (part)
    WHERE kind = 'parts' AND engine IS NOT NULL AND opened IS NULL
);

-- name: complete_places
-- Of two logs of one change, one may name the engine and the other the module, or both. Each row
-- takes the fuller place, so that the rows can be seen to be alike.
UPDATE moves SET module_serial = fuller.module_serial, engine = fuller.engine, host = 'module ' || fuller.module_serial
FROM (
    SELECT a.move, min((coalesce(a.module_serial, b.module_serial), coalesce(a.engine, b.engine))) AS place,
        place[1] AS module_serial, place[2] AS engine
    FROM same_day_rows a JOIN same_day_rows b USING (item, date, action)
    WHERE (a.module_serial IS NULL) <> (a.engine IS NULL) AND (
        (b.module_serial IS NOT NULL AND b.engine IS NOT NULL AND (a.module_serial = b.module_serial OR a.engine = b.engine))
        OR ((b.module_serial IS NULL) <> (b.engine IS NULL) AND EXISTS (
            FROM modules_on_engines m
            WHERE m.module_serial = coalesce(a.module_serial, b.module_serial) AND m.engine = coalesce(a.engine, b.engine)
                AND step_day(from_step) <= a.date AND (a.action <> 'install' OR step_day(to_step) >= a.date)
        ))
    )
    GROUP BY a.move
) fuller
WHERE moves.move = fuller.move;

-- name: other_hosts
CREATE OR REPLACE TEMP TABLE outer_hosts AS
SELECT move, 'engine ' || engine AS host FROM (FROM moves WHERE action IN ('install', 'place') AND module_serial IS NOT NULL) m
SEMI JOIN (SELECT item FROM moves WHERE module_serial IS NULL AND engine IS NOT NULL) USING (item)
SEMI JOIN modules_on_engines e ON e.module_serial = m.module_serial AND e.engine = m.engine
    AND m.date >= step_day(from_step) AND m.date < step_day(to_step);

-- A row that names only an engine also means the part's module on it, and the other way round.
CREATE OR REPLACE TEMP TABLE also_names AS
SELECT move, 'module ' || on_engine.module_serial AS host
FROM (FROM moves WHERE module_serial IS NULL) m
JOIN (SELECT item, module_serial FROM moves WHERE module_serial IS NOT NULL) ever USING (item)
JOIN modules_on_engines on_engine
    ON on_engine.module_serial = ever.module_serial AND on_engine.engine = m.engine
    -- A module taken off the engine is still spoken of as that engine's when it is stripped.
    AND m.date >= step_day(from_step) AND (m.action NOT IN ('place', 'install') OR m.date < step_day(to_step))
ANTI JOIN modules_on_engines elsewhere
    ON elsewhere.module_serial = ever.module_serial AND elsewhere.from_step > on_engine.from_step
    AND step_day(elsewhere.from_step) < m.date
UNION
SELECT move, 'engine ' || engine FROM moves
WHERE action IN ('remove', 'scrap', 'depart') AND module_serial IS NOT NULL AND engine IS NOT NULL;

-- name: stays
-- Reads part_stays.
CREATE TEMP TABLE in_modules AS
SELECT item AS part, host[8:] AS module_serial, * EXCLUDE (item, host) FROM part_stays WHERE host LIKE 'module %';

-- Each span that a part spent on an engine, with the rows that began and ended it.
CREATE TEMP TABLE stays AS
SELECT row_number() OVER () - 1 AS stay, *, step_day(from_step) AS first_day,
    step_day(counts_to) AS last_day, to_step = never() AS is_current
FROM (
    SELECT item AS part, NULL::VARCHAR AS module_serial, engine_id, s.* EXCLUDE (item, host)
    FROM part_stays s JOIN engines ON engine = host[8:] WHERE host LIKE 'engine %'
    UNION ALL BY NAME
    SELECT part, module_serial, engine_id,
        greatest(p.from_step, m.from_step) AS from_step, least(p.to_step, m.to_step) AS to_step,
        least(p.counts_to, m.counts_to) AS counts_to,
        if(p.from_step >= m.from_step, p.from_file, m.from_file) AS from_file,
        if(p.from_step >= m.from_step, p.from_row, m.from_row) AS from_row,
        if(p.to_step <= m.to_step, p.to_file, m.to_file) AS to_file,
        if(p.to_step <= m.to_step, p.to_row, m.to_row) AS to_row,
        if(p.to_step <= m.to_step, p.has_departed, m.has_departed) AS has_departed
    FROM in_modules p JOIN modules_on_engines m USING (module_serial)
    WHERE p.from_step < m.counts_to AND m.from_step < p.counts_to
);

-- name: join_stays
-- A stay in an engine goes on when a later row says which of its modules holds the part.
CREATE TEMP TABLE continued AS
SELECT later.stay, earlier.stay AS earlier_stay, earlier.from_step, earlier.first_day, earlier.from_file, earlier.from_row
FROM (FROM part_moves WHERE names_its_module) m
JOIN stays earlier ON earlier.part = m.item AND earlier.to_step = m.step AND earlier.module_serial IS NULL
JOIN stays later ON later.part = m.item AND later.engine_id = earlier.engine_id AND later.first_day = m.date
    AND later.module_serial = m.module_serial AND later.from_step >= m.step
QUALIFY row_number() OVER (PARTITION BY earlier.stay ORDER BY later.from_step) = 1;

CREATE OR REPLACE TEMP TABLE stays AS
SELECT s.* REPLACE (
    row_number() OVER () - 1 AS stay, coalesce(c.from_step, s.from_step) AS from_step, coalesce(c.first_day, s.first_day) AS first_day,
    coalesce(c.from_file, s.from_file) AS from_file, coalesce(c.from_row, s.from_row) AS from_row
)
FROM stays s LEFT JOIN continued c USING (stay) WHERE s.stay NOT IN (SELECT earlier_stay FROM continued);

-- name: has_stays_to_join
SELECT count(*) FROM part_moves WHERE names_its_module;

-- name: condition
-- A held row concerns each part whose serial is loosely its own, since that or the part number may
-- be the faulty cell.
CREATE TEMP TABLE held AS
SELECT DISTINCT n.part, if(cause = 'held_crack' AND result = 'rejected', 'held_rejection', cause) AS cause,
    kind, problem, h.date, h.file, h.row
FROM held_parts h JOIN names n ON loosely(n.serial) = loosely(h.serial)
LEFT JOIN (FROM names SEMI JOIN parts p ON p.part = names.part AND opened IS NOT NULL) exact
    ON exact.serial = h.serial AND exact.part_number = h.part_number
WHERE exact.part IS NULL OR exact.part = n.part;

-- An inspection of one feature is one of the whole part once each other feature has had one since.
CREATE TEMP TABLE examinations AS
WITH named AS NOT MATERIALIZED (
    -- A rejection that measures a crack has found one.
    SELECT part, i.* REPLACE (if(result = 'rejected' AND crack_mm > 0 AND cracked_attachments IS NULL, 'crack', result) AS result)
    FROM inspections i JOIN names USING (serial, part_number)
),
covered AS (
    SELECT e.file, e.row, list(DISTINCT later.feature) AS since
    FROM (FROM named WHERE feature IS NOT NULL) e JOIN (FROM named WHERE feature IS NOT NULL AND result = 'clear') later
        ON later.part = e.part AND later.method = e.method AND later.date >= e.date
    GROUP BY ALL
)
SELECT part, type, date, time, method, result, feature, reference, findings,
    csn::DOUBLE AS stated_csn, tsn::DOUBLE AS stated_tsn,
    crack_mm::DOUBLE AS crack_mm, cracked_attachments, millionths(life_used) AS stated_life, file, row,
    coalesce(result = 'crack' AND cracked_attachments > 0 AND coalesce(feature, attachments_feature) = attachments_feature, false)
        AS is_of_attachments,
    is_of_attachments AND cracked_attachments <= allowed_cracked
        AND coalesce(crack_mm <= max_crack_mm, max_crack_mm IS NULL) AS is_tolerated,
    -- For judging a model: a clear by a method that the plan does not know shows nothing, and nor does
    -- one that a rejection contradicts on the same day.
    NOT is_of_attachments AND (result = 'crack' OR (
        result = 'clear' AND coalesce(method IN trusted_methods, true) AND rejections.part IS NULL
    )) AS is_evidence,
    feature IS NULL OR coalesce(features = [feature], false) AS is_of_whole_part,
    feature IS NULL OR coalesce(feature IN features AND list_has_all(since, features), false) AS completes_part
FROM named JOIN (SELECT part, type FROM parts) USING (part) JOIN (SELECT * EXCLUDE (method) FROM part_types) USING (type)
LEFT JOIN covered USING (file, row)
LEFT JOIN (SELECT DISTINCT part, date FROM named WHERE result = 'rejected') rejections USING (part, date)
ORDER BY part, date;

-- What grounds each part. A crack or a rejection stands until it is repaired. A failure is past repair.
CREATE TEMP TABLE cracks AS
SELECT part, min(date) AS date, min((date, is_rejection, file, row))[2] AS began_as_rejection,
    min((date, is_rejection, file, row))[3] AS file, min((date, is_rejection, file, row))[4] AS row,
    bool_and(is_rejection) AS is_only_rejected, bool_and(is_held) AS is_only_held, arg_min(findings, (date, findings)) AS findings
FROM (
    SELECT part, date, result = 'rejected' AS is_rejection, false AS is_held, findings, file, row
    FROM (FROM examinations WHERE result IN ('crack', 'failed', 'rejected') AND NOT is_tolerated) c
    ANTI JOIN (FROM examinations WHERE result = 'repaired') r ON r.part = c.part AND c.result <> 'failed'
        AND (r.date, coalesce(r.time, TIME '24:00')) >= (c.date, coalesce(c.time, TIME '00:00'))
        AND coalesce(r.feature = c.feature, r.feature IS NULL)
    UNION ALL
    SELECT part, coalesce(date, $as_of), cause = 'held_rejection', true, NULL, file, row
    FROM held WHERE cause IN ('held_crack', 'held_rejection')
)
GROUP BY part;

CREATE TEMP VIEW in_scrapped_hosts AS
FROM (
    SELECT part, from_step, from_file, from_row, 'module ' || module_serial AS host, scrapped
    FROM in_modules JOIN module_ends ON item = module_serial WHERE to_step = never()
    UNION ALL
    SELECT part, from_step, from_file, from_row, 'engine ' || engine, scrapped
    FROM stays JOIN (FROM engines WHERE scrapped IS NOT NULL) USING (engine_id) WHERE is_current
)
WHERE step_day(from_step) > scrapped;

-- name: located
WITH left_fleet AS (
    SELECT item AS part, max(date) AS date FROM part_moves WHERE action = 'depart' AND takes_effect GROUP BY item
),
away AS (
    SELECT l.part, l.date, min(b.date) AS back FROM left_fleet l LEFT JOIN balances b ON b.part = l.part AND b.date > l.date
    GROUP BY ALL
)
SELECT parts.*, now.engine_id, held_in.module_serial, past.engine_id AS last_engine_id,
    past.left_on AS off_engine_since, loose.left_on AS loose_since,
    least(own_end.scrapped, if(step_day(held_in.from_step) > module_end.scrapped, NULL, module_end.scrapped)) AS scrapped,
    if(back IS NULL, own_end.departed, NULL) AS departed, back AS returned,
    away.date IS NOT NULL AND back IS NULL AND own_end.item IS NULL AS is_back_without_sheet,
    cracks.date AS cracked,
    part IN (SELECT part FROM in_scrapped_hosts UNION SELECT item FROM part_doubts WHERE cause = 'moved_after_scrap') AS used_after_scrap,
    part IN (SELECT part FROM held WHERE cause = 'held_sheet') AS sheet_is_held
FROM parts
LEFT JOIN (SELECT part, engine_id FROM stays WHERE is_current) now USING (part)
LEFT JOIN (SELECT part, module_serial, from_step FROM in_modules WHERE to_step = never()) held_in USING (part)
LEFT JOIN (
    SELECT part, max((to_step, engine_id))[2] AS engine_id, step_day(max(to_step)) AS left_on
    FROM stays WHERE NOT is_current GROUP BY part
) past USING (part)
LEFT JOIN (
    SELECT item AS part, step_day(max(to_step)) AS left_on FROM part_stays WHERE to_step < never() GROUP BY item
) loose USING (part)
LEFT JOIN cracks USING (part) LEFT JOIN away USING (part)
LEFT JOIN part_ends own_end ON own_end.item = part
LEFT JOIN module_ends module_end ON module_end.item = held_in.module_serial
ORDER BY part;

-- name: own_limits
SELECT part, if(plain[1] < rated[2] AND rated[1], NULL, -plain[2]::DOUBLE) AS life_limit, (plain[1] - $as_of)::DOUBLE AS life_limit_day,
    -in_hours[2]::DOUBLE AS hours_limit, (in_hours[1] - $as_of)::DOUBLE AS hours_limit_day,
    coalesce(rated[3], '') AS limits, (rated[2] - $as_of)::DOUBLE AS limits_day, coalesce(factor::DOUBLE, 1) AS factor,
    (date_new - $as_of)::DOUBLE AS new_on, (last_inspected - $as_of)::DOUBLE AS last_inspected,
    coalesce(plain[3], rated[4], in_hours[3])::DOUBLE AS file, coalesce(plain[4], rated[5], in_hours[4])::DOUBLE AS row
FROM sheet_terms;

-- name: balances
-- What each sheet gains. Its other columns need not pass through here.
SELECT part, date - $as_of AS day, coalesce(lineage, -1) AS lineage
FROM balances LEFT JOIN part_numbers USING (part_number) ORDER BY sheet;

-- name: legs
-- The stays that flying may have reached. Each is cut where the part's number moved it to another
-- lineage, since flying is priced as the part that it then was.
WITH repeated AS (
    SELECT stay, max(last_day) OVER (
        PARTITION BY part, engine_id ORDER BY from_step ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING
    ) AS counted_until
    FROM stays SEMI JOIN (FROM stays WHERE NOT is_current) USING (part)
    JOIN (SELECT part, opened FROM parts) USING (part) WHERE last_day > opened OR is_current
),
formerly AS (
    SELECT part, n.lineage, day_start(date) AS until,
        coalesce(lag(day_start(date)) OVER (PARTITION BY part ORDER BY date, time, r.part_number), 0) AS since
    FROM renumberings r JOIN names USING (serial, part_number) JOIN part_numbers n USING (part_number)
    JOIN (SELECT part, lineage AS now FROM parts) USING (part)
    QUALIFY bool_or(n.lineage <> now) OVER (PARTITION BY part)
),
lineages AS (
    SELECT part, lineage, opened, since, until FROM formerly JOIN (SELECT part, opened FROM parts) USING (part)
    UNION ALL
    SELECT part, lineage, opened, coalesce(since, 0), 1::BIGINT << 34 FROM parts
    LEFT JOIN (SELECT part, max(until) AS since FROM formerly GROUP BY part) USING (part)
)
SELECT part, stay, engine_id AS engine, lineage, day_end(coalesce(opened, $as_of)) AS opening, day_start(first_day) AS fitted,
    greatest(fitted, day_end(counted_until), opening, since) AS opens, least(day_end(last_day), until) AS closes,
    -- Meter spans that began before `gap_floor` were counted in an earlier stay on this engine.
    greatest(noon(first_day), opening, since) AS gap_opens, coalesce(noon(counted_until), 0) AS gap_floor,
    least(noon(last_day), until) AS gap_closes
FROM stays JOIN lineages USING (part) LEFT JOIN repeated USING (stay)
WHERE (last_day > opened AND since <= day_end(last_day)) OR is_current
ORDER BY part;

-- name: exposing_visits
-- Past visits that exposed a part, where an inspection may have been missed.
SELECT DISTINCT part, v.date, v.file, v.row, v.engine_id, v.depth, v.end_date
FROM (FROM shop_visits WHERE depth <> 'engine' AND coalesce(end_date, date) < $as_of) v
JOIN stays s ON v.engine_id = s.engine_id AND v.date > s.first_day AND v.date <= step_day(s.to_step)
JOIN parts USING (part) JOIN (FROM part_types WHERE method IS NOT NULL) t USING (type)
WHERE v.date > opened AND (v.module IS NULL OR v.module = t.module);

-- name: fittings
-- For judging each engine's build.
SELECT engine_id AS engine, type, greatest(first_day, opened) - $as_of AS first_day,
    step_day(to_step) - $as_of AS removed,
    NOT is_current AND to_step = max_step AND part NOT IN (SELECT item FROM part_ends) AS is_loose
FROM stays JOIN parts USING (part)
LEFT JOIN (
    SELECT part, max(to_step) AS max_step FROM stays SEMI JOIN (FROM stays WHERE NOT is_current) USING (part) GROUP BY part
) USING (part)
WHERE NOT has_departed AND (is_current OR step_day(to_step) > coalesce(opened, first_day));

-- name: twins
-- Parts that may be one: their serials are loosely the same, and so are their types or part numbers.
WITH spelt AS MATERIALIZED (SELECT part, hash(loosely(serial)) AS name FROM parts),
alike AS MATERIALIZED (
    SELECT part, part_number, serial, type FROM parts
    SEMI JOIN (FROM spelt SEMI JOIN (SELECT name FROM spelt GROUP BY name HAVING count(*) > 1) USING (name)) USING (part)
),
apart AS (
    SELECT a.part, b.part AS other FROM (FROM part_movements WHERE action = 'not-same-as') m
    JOIN names a ON a.serial = m.serial AND a.part_number = m.part_number
    JOIN names b ON b.serial = m.other_serial AND b.part_number = coalesce(m.other_part_number, m.part_number)
)
SELECT a.part, b.part AS other, b.part_number AS other_number, b.serial AS other_serial
FROM alike a JOIN alike b ON loosely(a.serial) = loosely(b.serial) AND a.part <> b.part
WHERE ((a.type = b.type AND a.type <> $no_type) OR loosely(a.part_number) = loosely(b.part_number))
    AND (a.part, b.part) NOT IN (SELECT (part, other) FROM apart UNION ALL SELECT (other, part) FROM apart);

-- name: numbers_named
-- Each name of the parts whose number, or whose type, a directive names.
SELECT part, n.part_number, n.serial, n.part_number = p.part_number AS is_current, p.type
FROM names n JOIN parts p USING (part)
WHERE n.part_number IN (SELECT unnest($numbers::VARCHAR[]))
    OR p.type IN (SELECT type FROM part_numbers WHERE part_number IN (SELECT unnest($numbers::VARCHAR[])))
ORDER BY part;

-- name: part_doubts
-- Of part_moves.
SELECT d.* REPLACE ('it' AS item), part FROM part_doubts d JOIN parts ON part = d.item
-- It may have come off another engine on the day of the fitting that opens its history.
WHERE cause <> 'not_installed' OR (date > opened AND (part, date - 1) NOT IN (SELECT (part, date) FROM balances WHERE is_fitting));

-- name: in_scrapped_host
SELECT part, step_day(from_step) AS date, host, from_file AS file, from_row AS row FROM in_scrapped_hosts;

-- name: held_rows
-- Of held.
FROM held;

-- name: stray_modules
-- Put in a module of an engine that the module is not on.
SELECT m.item AS part, m.date, m.file, m.row, m.module_serial AS module, m.engine AS host
FROM (FROM part_moves WHERE action = 'install' AND module_serial IS NOT NULL AND engine IS NOT NULL) m
ANTI JOIN modules_on_engines e ON e.module_serial = m.module_serial
    AND step_day(e.to_step) >= m.date AND (e.engine = m.engine OR step_day(e.from_step) >= m.date);

-- name: movements
SELECT part, date, time, action, module_serial, engine, if(action = 'renumber', part_number, NULL) AS part_number,
    new_part_number, reference, file, row, csn, tsn, life_limit, hours_limit,
    -- It tells again of a change that another row tells of, or of a fitting that is known.
    action <> 'renumber' AND (kept.file IS NULL OR idle.file IS NOT NULL) AS is_repeat
FROM part_movements JOIN names USING (serial, part_number)
LEFT JOIN (SELECT file, row FROM moves WHERE action IN ('install', 'remove', 'scrap')) kept USING (file, row)
LEFT JOIN (SELECT file, row FROM part_moves WHERE action = 'install' AND (names_its_module OR NOT takes_effect)) idle USING (file, row)
WHERE action IN ('install', 'remove', 'scrap', 'renumber')
UNION ALL BY NAME
SELECT item AS part, date, time, action, module_serial, engine, file, row, false AS is_repeat FROM part_moves WHERE action = 'depart'
ORDER BY part;

-- name: whole
FROM {table};
