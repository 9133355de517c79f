-- name: limits
-- What each part's latest sheet with a limit says, by part number. A log speaks for a part with no such sheet.
WITH said AS (
    SELECT *, life_limit > 0 OR hours_limit > 0 OR regexp_matches(ratings, '/[0-9]') AS gives_limit
    FROM (
        SELECT *, true AS is_sheet FROM live_parts
        UNION ALL BY NAME
        SELECT date, part_number, serial, life_limit, hours_limit, false AS is_sheet FROM live_movements
        WHERE serial IS NOT NULL AND (life_limit > 0 OR hours_limit > 0)
    )
    QUALIFY rank() OVER (PARTITION BY part_number, serial ORDER BY coalesce(gives_limit, false) DESC, is_sheet DESC, date DESC) = 1
)
SELECT part_number, description, nullif(life_limit, 0)::DOUBLE, nullif(hours_limit, 0)::DOUBLE,
    regexp_replace(ratings, '=[^/;]*/?', '=', 'g') AS limits
FROM said GROUP BY ALL ORDER BY ALL;
