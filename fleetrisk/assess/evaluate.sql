-- name: remarks
-- Reads concerns: every finding that flags a part.
SELECT part, list(code ORDER BY code) AS flags, string_agg(note, ' | ' ORDER BY code <> 'unknown', code) AS notes
FROM (
    SELECT part, code,
        min((date, detail))[2] || if(min(detail) < max(detail), format(' (and {} more)', count(DISTINCT detail) - 1), '') AS note
    FROM concerns GROUP BY part, code
)
GROUP BY part;

-- name: flags
-- What `part` adds to the notes: every concern of the part, with its source.
SELECT DISTINCT part, code, date, detail, file, row FROM concerns ORDER BY part, code, date, detail;

-- name: nearest_directive
-- Reads obligations.
SELECT part, arg_min(name, (days, action = 'inspect', name)) AS directive, arg_min(method, (days, name)) AS directive_method
FROM obligations GROUP BY part;
