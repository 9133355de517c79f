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

-- name: trend
SELECT expected_failures, unassessed, over_limit FROM ({sums});

-- name: identities
SELECT part_number, serial FROM chosen WHERE serial = $name ORDER BY part_number;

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
        CASE WHEN worst IN ('cracked', 'over-limit') THEN 0 WHEN worst = 'ok' THEN min(hours_to_limit) END AS hours_to_limit,
        CASE WHEN worst IN ('cracked', 'over-limit') THEN 0 WHEN worst = 'ok' THEN min(cycles_to_limit) END AS cycles_to_limit,
        min(days_left) AS days_left
    FROM chosen WHERE engine IS NOT NULL GROUP BY engine
)
SELECT engine, aircraft, if(coalesce(worst, 'ok') = 'ok' AND 'missing-part' IN flags, 'missing', worst) AS status,
    hours_to_limit, cycles_to_limit, by_engine.* EXCLUDE (engine)
FROM by_engine LEFT JOIN worst USING (engine)
ORDER BY urgency(if(status = 'missing', 'unknown', status), engine), hours_to_limit, days_left, expected_failures DESC, engine;
