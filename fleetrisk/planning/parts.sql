-- name: select
-- An engine in the shop is owed a part for each that came off it and has not been made good.
CREATE OR REPLACE TEMP TABLE open_visits AS
SELECT engine, min(date) AS began FROM published('shop_visits')
WHERE date <= $as_of AND coalesce(end_date >= $as_of, true) GROUP BY engine;

CREATE OR REPLACE TEMP TABLE owed AS
WITH moved AS (
    SELECT key, v.engine, began, type, status, part_number, serial, p.engine IS NOT NULL AS is_fitted, p.aircraft
    FROM by_piece('stays') s JOIN open_visits v USING (engine) JOIN run_parts() p USING (key)
    WHERE coalesce(p.engine, p.last_engine) = v.engine AND status <> 'departed'
    GROUP BY ALL
    HAVING if(is_fitted, min(installed) >= began, max(removed) >= began)
)
SELECT key, engine, type, status, began,
    (SELECT max(aircraft) FROM published('parts') p WHERE p.engine = moved.engine) AS aircraft
FROM moved
QUALIFY NOT is_fitted AND row_number() OVER (
    PARTITION BY engine, type ORDER BY is_fitted, status IN ('scrapped', 'cracked'), part_number, serial
) <= sum(if(is_fitted, -1, 1)) OVER (PARTITION BY engine, type);

CREATE OR REPLACE TEMP VIEW placed AS
SELECT p.* REPLACE (
    coalesce(p.engine, o.engine) AS engine, coalesce(listed_under, o.engine) AS listed_under,
    coalesce(p.aircraft, o.aircraft) AS aircraft
), p.engine IS NOT NULL AS is_installed, began AS off_since,
    -- A part that is going back will fly as its engine does.
    p.engine IS NULL AND coalesce(listed_under, o.engine) IS NOT NULL AND last_usage IS NOT NULL AS goes_back
FROM run_parts() p LEFT JOIN owed o USING (key) WHERE p.status NOT IN ('scrapped', 'departed') OR o.engine IS NOT NULL
UNION ALL BY NAME
-- A place that no part is going back to. A scrapped part stands for its own.
SELECT engine, engine AS listed_under, aircraft, v.type, part_type, module, 'missing' AS status, ['missing-part'] AS flags,
    hours_per_day, cycles_per_day, life_per_day, is_flying AS is_installed, began AS off_since, false AS goes_back,
    0 AS lineage, false AS is_limit_only, 1 AS harshest_rate,
    (SELECT max(life_limit) FROM published('parts') p WHERE p.type = v.type) AS life_limit
FROM run_vacancies() v LEFT JOIN open_visits USING (engine),
    range(missing - (SELECT count(*) FROM owed o WHERE o.engine = v.engine AND o.type = v.type AND status = 'scrapped'))
WHERE is_sure;

-- The order is by name, so that no result depends on how the run was partitioned.
CREATE OR REPLACE TEMP TABLE in_order AS
FROM (
    SELECT key, type, if(lineage IN $revised::BIGINT[], lineage, -1) AS course, part_number, serial, part_type,
        engine, aircraft, module, module_serial, listed_under, is_installed, off_since, status,
        life_used + coalesce(presumed_life, 0) AS life_used, tsn + coalesce(presumed_hours, 0) AS tsn,
        csli + coalesce(presumed_cycles, 0) AS csli, tsli + presumed_hours AS tsli, new_on, interval_began,
        coalesce(exchange_rate * hours_per_day, life_per_day) AS own_life_per_day,
        if(goes_back, last_usage[1], hours_per_day) AS hours_per_day,
        if(goes_back, last_usage[2], cycles_per_day) AS cycles_per_day,
        if(goes_back, last_usage[3], own_life_per_day) AS life_per_day,
        if(goes_back, NULL, days_to_risk) AS days_to_risk, goes_back, harshest_rate,
        life_limit, hours_limit, method, risk_per_efh, is_limit_only, coalesce(mandatory_date = $as_of, false) AS is_due, flags, notes
    FROM placed WHERE {condition}
)
ORDER BY type, course, part_number, serial, engine;

CREATE OR REPLACE TEMP VIEW taken AS SELECT rowid AS row, * FROM in_order;

CREATE OR REPLACE TEMP TABLE looks AS
SELECT t.row, date, i.method, feature, i.life_used, i.tsn, i.method = t.method AND completes_part AS is_by_plan
FROM run_inspections() i JOIN (SELECT row, key, method FROM taken) t USING (key) WHERE result = 'clear';

CREATE OR REPLACE TEMP TABLE orders AS
SELECT t.row, d.* EXCLUDE (row) FROM run_directives() d JOIN taken t USING (key);

-- name: installed
engine IS NOT NULL AND ({conditions})

-- name: workscope
({conditions}) OR (listed_under IS NULL AND status IN ('ok', 'over-limit') AND type IN (SELECT type FROM chosen UNION SELECT type FROM wanting()))

-- name: one_part
serial = $serial AND part_number = $part_number

-- name: names
SELECT part_number, serial, part_type, engine, aircraft, module, module_serial, listed_under, status, method,
    retire_directive, inspect_directive, directive_methods, coalesce(is_banned, false) AS is_banned, flags, notes
FROM taken LEFT JOIN (
    SELECT row, string_agg(name, '; ' ORDER BY due_date, name) FILTER (action = 'retire') AS retire_directive,
        string_agg(name, '; ' ORDER BY due_date, name) FILTER (action = 'inspect') AS inspect_directive,
        list(DISTINCT method ORDER BY method) FILTER (action = 'inspect') AS directive_methods, bool_or(bans) AS is_banned
    FROM orders GROUP BY row
) USING (row)
ORDER BY row;

-- name: figures
-- Days count from the as-of date, which is day 0.
SELECT row, type, course, life_used, tsn, csli, tsli, (new_on - $as_of)::DOUBLE AS new_on,
    (interval_began - $as_of)::DOUBLE AS interval_began, hours_per_day, cycles_per_day, life_per_day, life_limit, hours_limit,
    days_to_risk, harshest_rate::DOUBLE AS harshest_rate, coalesce(hours_per_day, cycles_per_day) IS NOT NULL AS has_usage,
    risk_per_efh IS NOT NULL AS is_assessed, is_assessed OR (is_limit_only AND status IN ('ok', 'over-limit')) AS is_known,
    status IN ('cracked', 'scrapped', 'missing') AS is_unfit, is_installed, is_due,
    inspected_on::DOUBLE AS inspected_on, inspected_at_life
FROM taken LEFT JOIN (
    SELECT row, max(date) - $as_of AS inspected_on, max(life_used) AS inspected_at_life FROM looks WHERE is_by_plan GROUP BY row
) USING (row)
ORDER BY row;

-- name: ahead
SELECT row, first_day, a.life_used, a.life_per_day * pace AS life_per_day, life_per_day_before * pace AS life_per_day_before,
    a.life_limit, a.hours_limit, if(goes_back, NULL, a.days_to_risk) AS days_to_risk
FROM run_ahead() a JOIN (SELECT row, key, goes_back, if(goes_back, life_per_day / own_life_per_day, 1) AS pace FROM taken) USING (key)
ORDER BY row;

-- name: orders
SELECT row, (action = 'retire')::DOUBLE AS retires, cycles_left AS cycles, hours_left AS hours, (by_date - $as_of)::DOUBLE AS day,
    (effective - $as_of)::DOUBLE AS effective, (counts_from - $as_of)::DOUBLE AS counts_from, (ends - $as_of)::DOUBLE AS ends,
    repeat_cycles, repeat_hours, repeat_days::DOUBLE AS repeat_day,
    list_position(['engine', 'module', 'piece-part'], awaits_visit)::DOUBLE AS awaits,
    visit_cycles, visit_hours, (visit_date - $as_of)::DOUBLE AS visit_day, 0::DOUBLE AS lacks_pace
FROM orders ORDER BY row, name;

-- name: inspections
SELECT row AS part, date - $as_of AS day, method, coalesce(feature, '') AS feature, life_used, tsn FROM looks ORDER BY row, date;

-- name: exposures
-- Open and planned visits that make each part's module available.
SELECT t.row AS part, (v.date - $as_of)::BIGINT AS began, (coalesce(v.end_date, greatest(v.date, $as_of)) - $as_of)::BIGINT AS ends,
    depth = 'piece-part' OR NOT (is_installed OR module_serial IS NOT NULL) AS in_pieces
FROM published('shop_visits') v JOIN taken t USING (engine)
WHERE coalesce(end_date >= $as_of, true) AND (
    v.date = off_since OR (depth <> 'engine' AND (v.module IS NULL OR v.module = t.module))
)
ORDER BY ALL;

-- name: visits
SELECT engine, (date - $as_of)::BIGINT AS began, (coalesce(end_date, greatest(date, $as_of)) - $as_of)::BIGINT AS ends
FROM published('shop_visits') SEMI JOIN taken USING (engine) WHERE coalesce(end_date >= $as_of, true) ORDER BY ALL;

-- name: doubts
SELECT flag, count(*) FROM (SELECT unnest(flags) AS flag FROM taken WHERE is_installed)
WHERE flag NOT IN ('unknown', 'directive', 'directive-overdue', 'no-limit') GROUP BY flag ORDER BY flag;

-- name: doubtful_vacancies
SELECT DISTINCT engine FROM wanting() WHERE NOT is_sure ORDER BY engine;

-- name: unflown_spares
SELECT part_type, count(*) FROM published('parts')
WHERE listed_under IS NULL AND module_serial IS NULL AND status = 'ok' AND life_used = 0
    AND list_has_all(['assumed-usage', 'no-limit', 'relative-risk'], flags)
GROUP BY part_type;
