-- name: tally
SELECT {label} AS tallied, count(*) FROM ({rows}) WHERE {wanted} GROUP BY tallied ORDER BY tallied;

-- name: page
SELECT {columns} FROM ({rows}) WHERE {wanted}
{order}
{window};

-- name: has_word
contains(lower(concat_ws(' ', {columns})), lower({word}))

-- name: sorted
-- A figure that is not known must not sink out of sight, whichever way the list is sorted.
ORDER BY {column} IS NULL AND {is_doubtful} DESC, {column} {direction} NULLS LAST, {ties}

-- name: identities
SELECT part_number, serial, part_type, engine, module_serial, status, is_limit_only AS limit_only, flags FROM run_parts()
WHERE serial = $name ORDER BY part_number;

-- name: riskiest
SELECT part_number, serial, engine, status, annual_risk, annual_risk / nullif($total::DOUBLE, 0) AS share,
    flags, notes
FROM chosen WHERE engine IS NOT NULL AND annual_risk IS NOT NULL
ORDER BY annual_risk DESC, part_number, serial LIMIT $most;

-- name: engines
-- A small sum of risks must not hide a part that is past its life or hard time.
WITH worst AS (
    SELECT engine, any_value(aircraft) AS aircraft,
        ['cracked', 'over-limit', 'unknown', 'ok'][min(list_position(['cracked', 'over-limit', 'unknown', 'ok'], status))] AS worst,
        -- A part whose limit cannot be told in a unit may be the first to reach it.
        CASE WHEN worst IN ('cracked', 'over-limit') THEN 0
            WHEN worst = 'ok' AND count(hours_to_limit) >= count(limited_by) THEN min(hours_to_limit) END AS hours_to_limit,
        CASE WHEN worst IN ('cracked', 'over-limit') THEN 0
            WHEN worst = 'ok' AND count(cycles_to_limit) >= count(limited_by) THEN min(cycles_to_limit) END AS cycles_to_limit,
        if(worst IN ('cracked', 'over-limit'), $as_of, min(limit_date) FILTER (status = 'ok')) AS removal_date,
        count(*) FILTER (status = 'ok' AND limited_by IS NOT NULL AND limit_date IS NULL) AS undated,
        min(days_left) AS days_left
    FROM chosen WHERE engine IS NOT NULL GROUP BY engine
),
stripped AS (SELECT listed_under FROM chosen WHERE engine IS NULL AND listed_under IS NOT NULL)
SELECT engine, aircraft, if(coalesce(worst, 'ok') = 'ok' AND 'missing-part' IN flags, 'missing', worst) AS status,
    if(status = 'missing', NULL, hours_to_limit) AS hours_to_limit, if(status = 'missing', NULL, cycles_to_limit) AS cycles_to_limit,
    removal_date, undated + (engine IN (FROM stripped))::INTEGER AS undated, by_engine.* EXCLUDE (engine)
FROM by_engine LEFT JOIN worst USING (engine)
ORDER BY urgency(if(status = 'missing', 'unknown', status), engine), days_left, worst.hours_to_limit, expected_failures DESC, engine;

-- name: visits
SELECT engine, date, end_date, module, depth, batch, label AS file, row
FROM published('shop_visits') LEFT JOIN published('sources') USING (file)
WHERE coalesce(end_date >= $as_of, true) ORDER BY engine, date, module, depth;
