-- The limits that movements give, joined to those of the parts' sheets in sheet_terms. There each
-- limit is a tuple of its date, its value negated, its file and its row.

-- name: describe
-- Reads logged_types. With no catalogue entry, a part's description is its type.
CREATE OR REPLACE TEMP TABLE sheet_terms AS
SELECT * EXCLUDE (logged) REPLACE (coalesce(description, logged) AS description)
FROM sheet_terms FULL JOIN (
    SELECT part, min(t.description) AS logged
    FROM (FROM part_movements WHERE life_limit > 0 OR hours_limit > 0) JOIN names USING (serial, part_number)
    LEFT JOIN logged_types t USING (part_number) GROUP BY part
) USING (part);

-- name: lower
-- Reads parts and part_types, for one unit. The lowest binds, of those that the revision in force
-- has not lifted. Only a limit from before the part's history opens gives way to a sheet's.
CREATE OR REPLACE TEMP TABLE sheet_terms AS
WITH of_sheets AS (
    SELECT part, {term}[1] AS date, -{term}[2] AS value, {term}[3] AS file, {term}[4] AS row, false AS is_logged
    FROM sheet_terms WHERE {term} IS NOT NULL
),
of_logs AS (
    SELECT part, date, {column} AS value, file, row, true AS is_logged
    FROM part_movements JOIN names USING (serial, part_number) JOIN (SELECT part, opened FROM parts) USING (part)
    WHERE {column} > 0 AND (date >= opened OR part NOT IN (SELECT part FROM of_sheets))
),
binding AS (
    SELECT part, first(
        (date, -value, file, row) ORDER BY coalesce(date < {revised}, false), value, is_logged, date DESC, file, row
    ) AS lowest
    FROM (FROM of_logs UNION ALL FROM of_sheets SEMI JOIN of_logs USING (part))
    JOIN (SELECT part, type FROM parts) USING (part) JOIN (SELECT type, {revised} FROM part_types) USING (type)
    GROUP BY part
)
SELECT * EXCLUDE (lowest) REPLACE (coalesce(lowest, {term}) AS {term}) FROM sheet_terms LEFT JOIN binding USING (part);
