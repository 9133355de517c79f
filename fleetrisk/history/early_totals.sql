-- name: early_totals
-- Reads logged_points, days, periods, engines, tracked and wings_since_sheets; makes `points`, for gaps.sql.
-- An engine's totals on an old movement would put all the years since on the parts of its first sheet,
-- which has those years already. So they are left out, if other records speak for the time after
-- that sheet: a total by its date, or flying that is reported from about then.
CREATE TEMP TABLE early_totals AS
WITH fed AS (
    SELECT subject, min(date) AS fed_since
    FROM (SELECT subject, date FROM days UNION ALL SELECT engine_id, period_start FROM periods)
    SEMI JOIN logged_points USING (subject) GROUP BY subject
),
judged AS (
    SELECT p.*, day_of(since - 1) AS tracked_since, fed_since,
        bool_and(only_at_movement AND CASE
            WHEN since IS NULL THEN subject NOT IN (FROM wings_since_sheets)
            ELSE date < least(tracked_since, fed_since) - $early_days
        END) OVER (PARTITION BY subject, counter ORDER BY place) AS is_early
    FROM logged_points p LEFT JOIN tracked ON engine_id = subject LEFT JOIN fed USING (subject)
)
SELECT subject, counter, max(place) FILTER (is_early) AS last_place, any_value(tracked_since) AS tracked_since,
    min(date) FILTER (NOT is_early) AS next_total,
    next_total IS NULL OR coalesce(
        next_total <= any_value(tracked_since) OR any_value(fed_since) <= any_value(tracked_since) + $silent_days, false
    ) OR any_value(tracked_since) IS NULL AS is_spoken_for
FROM judged GROUP BY subject, counter HAVING last_place IS NOT NULL;

-- Otherwise the last of them stays, since nothing else bounds the flying after the sheet.
CREATE TEMP VIEW points AS
SELECT p.* FROM logged_points p LEFT JOIN early_totals USING (subject, counter)
WHERE last_place IS NULL OR place > last_place OR (place = last_place AND NOT is_spoken_for);

-- name: early_total
-- Of early_totals.
SELECT engine, g.date, date_before, tracked_since, tracked_since + 1 AS first_day, g.date AS last_day, file, row,
    amount / 1e6 AS amount, if(counter = 'tsn', 'hours', 'cycles') AS unit
FROM gaps g JOIN (FROM early_totals WHERE NOT is_spoken_for) USING (subject, counter) JOIN engines ON engine_id = subject
WHERE date_before < tracked_since AND g.date > tracked_since AND amount >= 1e6;
