-- name: entries
-- With the day on which it was replaced, for one that a later entry took the place of.
SELECT entry, json_exists(entry, 'feature'), recorded_at::DATE - $as_of + 1, c.file, c.row
FROM stored_catalogue c
LEFT JOIN (
    SELECT file, row, bool_or(by_file IS NULL) AS is_retracted, min(batch) AS batch
    FROM withdrawals SEMI JOIN withdrawn USING (file, row) WHERE batch <= $known GROUP BY file, row
) w ON w.file = c.file AND w.row = c.row
LEFT JOIN batches b ON b.batch = w.batch
WHERE NOT coalesce(is_retracted, false)
ORDER BY name, effective NULLS FIRST, c.file, c.row;

-- name: rates
SELECT part_type, mission, date - $as_of, per_hour, per_cycle, file, row FROM live_rates ORDER BY ALL;

-- name: logged_types
-- A part whose limit comes from a log is of the type that the sheets call its part number.
CREATE OR REPLACE TEMP TABLE logged_types AS
SELECT part_number, coalesce(min(description), part_number) AS description
FROM (SELECT DISTINCT part_number FROM known_movements WHERE serial IS NOT NULL AND (life_limit > 0 OR hours_limit > 0))
ANTI JOIN (FROM part_numbers WHERE type IS NOT NULL) USING (part_number)
LEFT JOIN (SELECT part_number, description FROM known_parts WHERE gives_limit) USING (part_number)
GROUP BY part_number;
FROM logged_types;

-- name: described_types
-- Reads logged_types.
SELECT DISTINCT coalesce(description, part_number) FROM known_parts
WHERE gives_limit AND (
    part_number NOT IN (SELECT part_number FROM part_numbers WHERE type IS NOT NULL)
    OR serial IN (SELECT serial FROM known_movements WHERE action = 'renumber')
)
UNION SELECT description FROM logged_types
ORDER BY ALL;

-- name: ratings
SELECT DISTINCT split_part(item, '=', 1) FROM (
    SELECT unnest(string_split(names, '; ')) AS item
    FROM (SELECT DISTINCT regexp_replace(ratings, '=[^;]*', '', 'g') AS names FROM known_parts WHERE ratings IS NOT NULL)
)
UNION SELECT rating FROM known_parts WHERE rating IS NOT NULL
UNION SELECT rating FROM live_outlooks WHERE rating IS NOT NULL;
