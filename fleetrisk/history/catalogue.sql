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

-- name: described_types
SELECT DISTINCT coalesce(description, part_number) FROM known_parts
WHERE gives_limit AND (
    part_number NOT IN (SELECT part_number FROM part_numbers WHERE type IS NOT NULL)
    OR serial IN (SELECT serial FROM known_movements WHERE action = 'renumber')
)
ORDER BY ALL;

-- name: ratings
SELECT DISTINCT split_part(item, '=', 1) FROM (
    SELECT unnest(string_split(names, '; ')) AS item
    FROM (SELECT DISTINCT regexp_replace(ratings, '=[^;]*', '', 'g') AS names FROM known_parts WHERE ratings IS NOT NULL)
)
UNION SELECT rating FROM known_parts WHERE rating IS NOT NULL
UNION SELECT rating FROM live_outlooks WHERE rating IS NOT NULL;
