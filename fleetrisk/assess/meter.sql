-- name: prepare
CREATE TEMP TABLE codes AS
SELECT engine, row_number() OVER () - 1 AS code,
    min(gap_opens) AS tracked_since, bool_or(is_current) AS has_parts
FROM requests GROUP BY engine;

CREATE TEMP TABLE days AS
SELECT engine AS subject, date, sum(hours)::DECIMAL(18, 6) AS hours, sum(cycles)::DECIMAL(18, 6) AS cycles
FROM flights GROUP BY engine, date;

CREATE TEMP VIEW points AS SELECT engine AS subject, * EXCLUDE (engine) FROM engine_points;

-- name: unrecorded
-- An aircraft's meter adds only what the engine's own records do not already hold.
CREATE TEMP TABLE unrecorded AS
WITH passed_down AS (
    SELECT a.* FROM aircraft_gaps a
    ANTI JOIN (
        SELECT subject, counter, min(closes) AS first, max(closes) AS last FROM gaps GROUP BY ALL
    ) own ON own.subject = a.engine AND own.counter = a.counter AND a.opens >= first AND a.closes <= last
    WHERE amount > 0
),
own_flights AS (
    SELECT a.engine, a.counter, a.file, a.row, sum(if(counter = 'tsn', hours, cycles)) AS flights
    FROM passed_down a JOIN flights f ON f.engine = a.engine AND f.aircraft IS NULL
        AND day_start(f.date) >= a.opens AND day_end(f.date) <= a.closes
    GROUP BY ALL
),
own_gaps AS (
    SELECT a.engine, a.counter, a.file, a.row,
        sum(g.amount) FILTER (g.opens >= a.opens AND g.closes <= a.closes) AS metered,
        bool_or(g.opens < a.opens OR g.closes > a.closes) AS straddles
    FROM passed_down a JOIN gaps g ON g.subject = a.engine AND g.counter = a.counter
        AND g.opens < a.closes AND g.closes > a.opens AND g.amount > 0
    GROUP BY ALL
)
SELECT engine, aircraft, opens, closes, mission, file, row, is_shared,
    if(counter = 'tsn', amount, 0)::DECIMAL(18, 6) AS hours,
    if(counter = 'csn', amount, 0)::DECIMAL(18, 6) AS cycles
FROM (
    SELECT subject AS engine, NULL::VARCHAR AS aircraft, counter, opens, closes, mission, file, row, amount,
        false AS is_shared
    FROM gaps
    UNION ALL
    SELECT engine, aircraft, counter, opens, closes, mission, file, row,
        amount - coalesce(flights, 0) - coalesce(metered, 0), is_shared OR coalesce(straddles, false)
    FROM passed_down LEFT JOIN own_flights USING (engine, counter, file, row)
    LEFT JOIN own_gaps USING (engine, counter, file, row)
)
WHERE amount > 0;

-- When each engine's feed began and was last heard from, and how often it speaks.
CREATE TEMP TABLE feeds AS
SELECT engine, min(opens) AS began, max(date) AS last_record,
    min(closes) FILTER (is_first) AS first_reading,
    count(*) FILTER (date > $as_of - 365) AS days_heard
FROM (
    SELECT subject AS engine, date, day_start(date) AS opens, NULL AS closes, false AS is_first FROM days
    UNION ALL (
        SELECT subject, date, if(is_first, NULL, opens), closes, is_first FROM gaps
        UNION
        SELECT engine, day_of(closes - 1), if(is_first, NULL, opens), closes, is_first FROM aircraft_gaps
    )
)
GROUP BY engine;

-- name: findings
CREATE TEMP TABLE visits_begun AS
SELECT engine, date, max(coalesce(end_date, DATE '9999-01-01')) AS end_date
FROM shop_visits SEMI JOIN codes USING (engine) WHERE date <= $as_of GROUP BY engine, date;

INSERT INTO findings BY NAME
SELECT 'over-24-hours' AS code, date, engine, date AS first_day, date AS last_day,
    min(file) AS file, arg_min(row, file * 1e10 + row) AS row,
    format('engine {} has {} hours on {}', engine, figure(sum(hours)), date) AS detail
FROM flights SEMI JOIN (SELECT subject AS engine, date FROM days WHERE hours > 24) USING (engine, date)
GROUP BY engine, date;

-- It may fly in on the first day of a visit and out on the last.
INSERT INTO findings BY NAME
SELECT 'flying-in-shop' AS code, min(f.date) AS date, engine,
    min(f.date) AS first_day, max(f.date) AS last_day,
    min(file) AS file, arg_min(row, file * 1e10 + row) AS row,
    format('engine {} has {} hours from {} to {}, during the shop visit that began on {}',
        engine, figure(sum(hours)), min(f.date), max(f.date), v.date) AS detail
FROM (
    SELECT engine, date, date AS since, hours, file, row FROM flights WHERE hours > 0 OR cycles > 0
    UNION ALL SELECT engine, day_of(closes - 1), day_of(opens), hours, file, row FROM unrecorded
) f JOIN visits_begun v USING (engine)
WHERE since > v.date AND f.date < v.end_date
GROUP BY engine, v.date;

-- A feed is quiet after three of its usual intervals: no sooner than 14 days, no later than 45.
INSERT INTO findings BY NAME
SELECT 'quiet-feed' AS code, $as_of AS date, engine, $as_of AS first_day, $as_of AS last_day,
    format('engine {} has no flying or reading recorded since {}, so its parts may be older than shown',
        engine, coalesce(last_record, day_of(tracked_since - 1))) AS detail
FROM codes LEFT JOIN feeds USING (engine) LEFT JOIN engines USING (engine)
LEFT JOIN (SELECT engine, max(end_date) AS left_shop FROM visits_begun GROUP BY engine) USING (engine)
WHERE has_parts AND scrapped IS NULL
    AND NOT coalesce(off_wing_since >= coalesce(last_record, off_wing_since), false)
    AND $as_of - greatest(last_record, left_shop, day_of(tracked_since - 1)) > least(45, greatest(14,
        coalesce(3 * least(365, last_record - day_of(began) + 1) / nullif(days_heard, 0), 45)));

INSERT INTO findings BY NAME
SELECT 'unmetered' AS code, day_of(first_reading - 1) AS date, engine,
    day_of(tracked_since) AS first_day, day_of(first_reading - 1) AS last_day,
    format('engine {} has no usage before its first meter reading on {}, so any flying from {} until then is missing',
        engine, day_of(first_reading - 1), day_of(tracked_since)) AS detail
FROM codes JOIN feeds USING (engine)
WHERE tracked_since < first_reading - 43200 AND coalesce(began >= first_reading, true);

INSERT INTO findings BY NAME
SELECT 'scrapped-in-use' AS code, last_record AS date, engine,
    last_record AS first_day, last_record AS last_day,
    format('engine {} was scrapped on {}, yet has flying recorded on {}', engine, scrapped, last_record) AS detail
FROM feeds JOIN engines USING (engine) WHERE last_record > scrapped;

-- name: found
FROM findings ORDER BY ALL;

-- name: requests
SELECT r.* REPLACE (code AS engine) FROM requests r JOIN codes USING (engine) ORDER BY code;

-- name: feeds
SELECT coalesce(began, day_end($as_of)) AS began, last_record
FROM codes LEFT JOIN feeds USING (engine) ORDER BY code;

-- name: flights
-- A flight with no time comes at the end of its day, after that day's inspections.
SELECT code AS engine, coalesce(mission_code, 0) AS mission,
    day_start(date) + coalesce(epoch(time)::BIGINT, 86399) AS opens, opens + 1 AS closes,
    millionths(hours) AS hours, millionths(cycles) AS cycles,
    coalesce(estimated, false)::INTEGER
        + 2 * (f.mission IS NOT NULL AND coalesce(date < first_rated, true))::INTEGER AS marks
FROM flights f JOIN codes USING (engine) LEFT JOIN missions USING (mission);

-- name: gaps
SELECT code AS engine, coalesce(mission_code, 0) AS mission, opens, closes,
    millionths(hours) AS hours, millionths(cycles) AS cycles,
    2 * (u.mission IS NOT NULL AND coalesce(day_of(closes - 1) < first_rated, true))::INTEGER
        + 4 * is_shared::INTEGER AS marks
FROM unrecorded u JOIN codes USING (engine) LEFT JOIN missions USING (mission);

-- name: tariff
SELECT type, mission_code, start, per_hour, per_cycle FROM tariff ORDER BY type, mission_code, start;

-- name: trace
FROM unrecorded ORDER BY engine, opens, file, row;
