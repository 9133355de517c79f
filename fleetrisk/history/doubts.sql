-- What is doubtful in one partition's parts. Each script is named for its cause, or gives one.
-- They read standing, stays, in_modules, balances, examinations, part_types, revisions and engines.

-- name: sheet_mismatch
SELECT part, date, file, row, counter, stated, replayed FROM (
    SELECT part, date, file, row, unnest(['tsn', 'csn', 'life_used', 'csli']) AS counter,
        unnest([tsn, csn, life_used, csli]) AS stated, unnest([tsn_then, csn_then, life_then, csli_then]) AS replayed
    FROM balances WHERE coalesce(tsn_then, csn_then, life_then) IS NOT NULL
)
JOIN standing USING (part)
-- Sheets round, so less than one is no mismatch, though the higher figure still counts.
WHERE abs(stated - replayed) >= 1 AND NOT (stated > replayed AND date IS NOT DISTINCT FROM returned)
    -- Flying with no rating is priced high, and is flagged as that.
    AND NOT (counter = 'life_used' AND stated < replayed AND marks & $unrated > 0);

-- name: log_mismatches
-- Of raising_floors.
SELECT if(is_early, 'early_log_mismatch', 'log_mismatch') AS cause, * FROM raising_floors;

-- name: sheet_doubt
-- A later sheet that adds up settles it. If that is lower, it is a mismatch.
SELECT part, date, file, row, rtrim(doubt, '.') AS doubt FROM (FROM balances WHERE doubt IS NOT NULL) b
ANTI JOIN (FROM balances WHERE doubt IS NULL AND coalesce(csn, life_used) IS NOT NULL) later ON later.part = b.part AND later.date > b.date;

-- name: zero_counter
SELECT part, date + is_fitting::INTEGER AS date, if(is_fitting, 'fitting', 'sheet') AS record, file, row,
    if(csn = 0, 'csn', 'tsn') AS zero, if(csn = 0, 'tsn', 'csn') AS other FROM balances
WHERE life_used IS NULL AND ((csn = 0 AND tsn >= 24 AND per_cycle > 0) OR (tsn = 0 AND csn > 0 AND per_hour > 0));

-- name: look_mismatches
-- Of examinations.
SELECT if(life_then IS NULL, 'look_above_balance', 'look_mismatch') AS cause, part, date, file, row,
    stated_life / 1e6 AS stated, life_then AS replayed
FROM examinations
WHERE result = 'clear' AND stated_life IS NOT NULL AND if(life_then IS NULL,
    age IS NULL AND part IN (SELECT part FROM standing WHERE life_used IS NOT NULL),
    abs(stated_life / 1e6 - life_then) >= 1);

-- name: cracked_attachments
-- Of examinations.
SELECT part, date, file, row, cracked_attachments AS count, allowed_cracked AS allowed, cracked IS NULL AS may_fly,
    if(may_fly, life_limit, tolerant_life) AS life, if(age < earliest_crack, earliest_crack, NULL) AS too_early
FROM (FROM examinations WHERE is_tolerated) JOIN standing USING (part, type) JOIN part_types USING (type)
WHERE NOT is_gone;

-- name: outcomes
-- Of examinations.
SELECT if(result = 'repaired' AND (
    SELECT arg_max(result, (date, result = 'crack')) FROM examinations earlier
    WHERE earlier.part = e.part AND earlier.date <= e.date AND earlier.result IN ('crack', 'rejected')
) = 'rejected', 'rejection_repaired', result) AS cause, part, date, file, row, reference
FROM examinations e WHERE result IN ('failed', 'repaired');

-- name: rejected
-- Of cracks.
-- By this flag the reports tell a part that was only rejected from one that is cracked.
FROM cracks WHERE is_only_rejected;

-- name: cracks_in_use
-- Of cracks.
-- A part that came off that day has not flown since, though it is given a meter's whole span.
SELECT if(hours + cycles > 0, 'flown', 'fitted') || CASE
    WHEN began_as_rejection THEN '_rejected' WHEN is_only_held THEN '_held' ELSE '_cracked'
END AS cause, * FROM cracks c
WHERE EXISTS (FROM stays s WHERE s.part = c.part AND last_day > c.date AND (hours + cycles > 0 OR first_day >= c.date));

-- name: missed_inspection
-- Of exposing_visits.
-- Reads visit_ends. An inspection is missed once the part is back on an engine
-- without it, judged by the plan that was in force when the visit began.
WITH exposed AS (
    SELECT v.part, v.date, coalesce(end_date, ended) AS until, v.engine_id, v.depth, csli_then, v.file, v.row, r.method
    FROM exposing_visits v JOIN standing s USING (part)
    LEFT JOIN visit_ends e ON e.engine_id = v.engine_id AND e.began = v.date
    ASOF JOIN revisions r ON r.type = s.type AND r.date <= v.date
    WHERE r.method IS NOT NULL AND coalesce(s.cracked > until, true) AND (
        (depth = 'piece-part' AND coalesce(csli_then > exempt_cycles, true))
        OR csli_then > soft_time OR csli_then >= hard_time OR tsli_then > soft_hours OR tsli_then >= hard_hours
    )
),
returned AS (
    SELECT e.*, min(greatest(s.first_day, e.until)) AS deadline
    FROM exposed e JOIN stays s ON s.part = e.part AND step_day(s.to_step) > e.until GROUP BY ALL
)
SELECT part, until AS date, r.date AS began, file, row, method, depth, engine AS host, csli_then AS csli
FROM returned r JOIN engines USING (engine_id)
ANTI JOIN examinations i ON i.part = r.part AND i.method = r.method AND i.date BETWEEN r.date AND r.deadline
    AND (completes_part OR result <> 'clear');

-- name: overflown
-- Of examinations.
-- An inspection that came after the hard time.
SELECT part, e.date, e.file, e.row, 'hard time' AS "limit", csli_then AS reached, 'cycles since inspection' AS unit,
    hard_time AS value, csli_then - hard_time AS excess
FROM (FROM examinations WHERE resets_csli) e JOIN standing USING (part, type)
ASOF JOIN revisions r ON r.type = e.type AND r.date <= e.date
WHERE excess >= 1 AND csn_then > first_csn;

-- name: not_on_engine
-- Of stray_modules.
-- Reads in_shop. In the shop, the module may be yet to go back.
FROM stray_modules ANTI JOIN (FROM engines SEMI JOIN in_shop USING (engine_id)) ON engine = host;

-- name: mission_without_rate
-- Of without_rate.
SELECT mission, sum(records)::BIGINT AS records, min(date) AS date, max(last_flown) AS last_flown,
    min(file) AS file, first_row(file, row) AS row
FROM without_rate GROUP BY mission;

-- name: reached
-- Reads wider: the findings on engines and modules. Gives each part that one of them concerns.
SELECT number, part FROM (SELECT * EXCLUDE (part) FROM wider WHERE reach <> 'NONE') w
JOIN engines USING (engine) JOIN stays s USING (engine_id) JOIN standing USING (part)
WHERE s.first_day <= w.last_day AND s.last_day >= w.first_day AND CASE reach
    WHEN 'THERE_NOW' THEN is_current
    WHEN 'SINCE_OPENING' THEN w.last_day > opened
    WHEN 'SINCE_LATEST_BALANCE' THEN least(w.last_day, s.last_day) > settled
    ELSE true
END
UNION
SELECT number, part FROM (SELECT * EXCLUDE (part) FROM wider) w JOIN in_modules USING (module_serial)
WHERE step_day(from_step) <= w.last_day AND step_day(counts_to) >= w.first_day;
