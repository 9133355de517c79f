-- name: examinations
-- Reads examinations, part_types and revisions. The plan then in force decides what resets CSLI,
-- or else today's.
SELECT part, e.date - $as_of AS day, coalesce(e.method, '') AS method, coalesce(feature, '') AS feature,
    result = 'clear' AS is_clear, is_evidence, is_tolerated, stated_life::DOUBLE AS stated_life,
    coalesce(is_clear AND completes_part AND e.method = t.method, false) AS is_by_plan,
    CASE WHEN is_clear AND completes_part AND e.method = coalesce(r.method, t.method)
        THEN coalesce(r.resets_above, t.resets_above) * 1e6 ELSE 'infinity'::DOUBLE
    END AS resets_above
FROM examinations e JOIN part_types t USING (type)
JOIN (SELECT *, coalesce(lead(date) OVER (PARTITION BY type ORDER BY date), DATE '9999-01-01') AS until FROM revisions
    UNION ALL BY NAME
    SELECT type, DATE '1900-01-01' AS date, DATE '9999-01-01' AS until FROM part_types ANTI JOIN revisions USING (type)
) r ON r.type = e.type AND e.date >= r.date AND e.date < r.until
ORDER BY number;

-- name: exposures
-- Reads standing and shop_visits. A module is available in a visit that opens it, and off its engine.
SELECT part, v.date - $as_of AS began, depth = 'piece-part' AS in_pieces
FROM (FROM shop_visits WHERE coalesce(end_date >= $as_of, true) AND depth <> 'engine') v
JOIN standing USING (engine_id) JOIN part_types t USING (type)
WHERE v.module IS NULL OR v.module = t.module
UNION ALL
SELECT part, coalesce(if(module_serial IS NULL, loose_since, off_engine_since), opened, $as_of) - $as_of, module_serial IS NULL
FROM standing WHERE engine_id IS NULL;

-- name: stripped
-- A part that came off an engine during a visit that is still open belongs on that engine's list.
SELECT part FROM (FROM standing WHERE engine_id IS NULL AND NOT is_gone) s
SEMI JOIN shop_visits v ON v.engine_id = s.last_engine_id AND v.date <= s.off_engine_since AND coalesce(v.end_date >= $as_of, true);
