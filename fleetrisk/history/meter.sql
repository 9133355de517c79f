-- One partition's engines. Reads flights and some picks of them, days (their sums by engine and
-- day), engines, shop_visits, tracked (since when each has had parts) and the Meters. Amounts are in millionths.

-- name: unrecorded
-- Reads gaps. An aircraft's meter adds only what the engine's own records do not already hold.
-- Where the engine's own meter covers the time, that is whatever the aircraft's shows beyond it.
CREATE TEMP TABLE passed_down AS
WITH offered AS (
    SELECT a.*, coalesce(a.opens >= first AND a.closes <= last, false) AS is_covered
    FROM aircraft_gaps a LEFT JOIN (
        SELECT subject, counter, min(closes) AS first, max(closes) AS last FROM gaps GROUP BY ALL
    ) own ON own.subject = a.engine AND own.counter = a.counter
    WHERE amount > 0 AND NOT (is_covered AND is_shared)
),
own_flights AS (
    SELECT a.engine, a.counter, a.file, a.row, millionths(sum(if(counter = 'tsn', hours, cycles))) AS flights
    FROM flights f JOIN offered a ON f.engine_id = a.engine AND f.aircraft IS NULL
        AND day_start(f.date) >= a.opens AND day_end(f.date) <= a.closes
    GROUP BY ALL
),
own_gaps AS (
    SELECT a.engine, a.counter, a.file, a.row,
        sum(g.amount) FILTER (is_covered OR (g.opens >= a.opens AND g.closes <= a.closes)) AS metered,
        bool_or(g.opens < a.opens OR g.closes > a.closes) AS straddles
    FROM offered a JOIN gaps g ON g.subject = a.engine AND g.counter = a.counter
        AND g.opens < a.closes AND g.closes > a.opens AND g.amount > 0
    GROUP BY ALL
)
SELECT engine, aircraft, counter, opens, closes, mission, file, row, is_covered,
    amount - coalesce(flights, 0) - coalesce(metered, 0) AS amount,
    is_shared OR coalesce(straddles, false) AS is_shared
FROM offered LEFT JOIN own_flights USING (engine, counter, file, row)
LEFT JOIN own_gaps USING (engine, counter, file, row);

CREATE TEMP TABLE unrecorded AS
SELECT engine AS engine_id, aircraft, opens, closes, mission, file, row, is_shared,
    if(counter = 'tsn', amount, 0)::BIGINT AS hours, if(counter = 'csn', amount, 0)::BIGINT AS cycles
FROM (
    SELECT subject AS engine, NULL::VARCHAR AS aircraft, counter, opens, closes, mission, file, row, amount,
        false AS is_shared
    FROM gaps
    UNION ALL BY NAME
    -- Two meters round differently.
    FROM passed_down WHERE amount >= 1e6 OR NOT is_covered
)
WHERE amount > 0;

CREATE TEMP TABLE meter_spans AS
SELECT subject AS engine_id, counter, opens, closes, is_first, flown FROM gaps
UNION ALL SELECT engine, counter, opens, closes, is_first, flown FROM aircraft_gaps;

CREATE TEMP VIEW names AS SELECT engine_id, engine FROM engines;

-- name: meter_spans
SELECT engine_id AS engine, counter = 'csn' AS is_of_cycles, is_first, coalesce(flown, 0)::BIGINT AS flown,
    day_of(coalesce(opens, closes)) - $as_of AS first_day, day_of(closes - 1) - $as_of AS last_day
FROM meter_spans ORDER BY ALL;

-- name: named_counts
-- What each named counter gained: by a usage row, or between two readings beyond what those give.
CREATE TEMP MACRO counts_in(source) AS TABLE
SELECT * EXCLUDE (item), split_part(item, '=', 1) AS counter, millionths(try_cast(split_part(item, '=', 2) AS DOUBLE)) AS amount
FROM (SELECT *, unnest(string_split(counters, '; ')) AS item FROM query_table(source) WHERE counters IS NOT NULL);

CREATE TEMP TABLE logged_counts AS FROM counts_in('counting_flights') WHERE amount IS NOT NULL AND engine_id >= 0;

CREATE TEMP TABLE read_counts AS
SELECT engine AS engine_id, counter, day_end(lag(date) OVER series) AS opens, day_end(date) AS closes, file, row,
    amount - lag(amount) OVER series AS rise
FROM counts_in('counter_readings') WHERE amount IS NOT NULL
WINDOW series AS (PARTITION BY engine, counter ORDER BY date, amount) QUALIFY rise >= 0;

CREATE TEMP TABLE named_counts AS
SELECT engine_id, counter, day_start(coalesce(period_start, date)) AS opens, day_end(date) AS closes, amount, file, row
FROM logged_counts
UNION ALL
SELECT engine_id, counter, least(opens, closes - 1), closes, greatest(rise - coalesce((
    SELECT sum(amount) FROM logged_counts l WHERE l.engine_id = r.engine_id AND l.counter = r.counter
        AND day_start(l.date) >= r.opens AND day_start(l.date) < r.closes
), 0), 0)::BIGINT, file, row
FROM read_counts r;

-- name: uncounted
-- Flying for which nothing gives a named counter.
WITH flying AS (
    SELECT engine_id, day_start(date) AS opens, day_end(date) AS closes
    FROM flights f ANTI JOIN (FROM logged_counts WHERE counter = $counter) l ON l.engine_id = f.engine_id AND l.date = f.date
        AND ((l.file, l.row) = (f.file, f.row) OR l.hours + l.cycles = 0)
    WHERE hours + cycles > 0 AND engine_id >= 0
    UNION ALL SELECT engine_id, opens, closes FROM unrecorded
)
SELECT engine_id AS engine, day_of(opens) - $as_of AS first_day, day_of(closes - 1) - $as_of AS last_day
FROM flying f ANTI JOIN (
    SELECT engine_id, min(opens) AS first, max(closes) AS last FROM read_counts WHERE counter = $counter GROUP BY ALL
) r ON r.engine_id = f.engine_id AND first <= opens AND last >= closes;

-- name: spans
-- Flying that is known only as a total over some time.
SELECT engine_id, engine, aircraft, opens, closes, mission, counter, file, row, is_shared, estimated, basis, hours, cycles
FROM (
    SELECT *, 'meter' AS basis, false AS estimated, NULL::VARCHAR AS counter FROM unrecorded
    UNION ALL BY NAME
    -- The two counters are kept apart, as a meter's are.
    SELECT engine_id, aircraft, opens, day_end(date) AS closes, mission, file, row, false AS is_shared,
        coalesce(estimated, false) AS estimated, 'period' AS basis,
        unnest([millionths(hours), 0]) AS hours, unnest([0, millionths(cycles)]) AS cycles
    FROM periods
    UNION ALL BY NAME
    SELECT * EXCLUDE (amount), 0 AS hours, amount AS cycles, false AS is_shared, false AS estimated, 'counter' AS basis
    FROM named_counts
)
JOIN names USING (engine_id) WHERE hours + cycles > 0
ORDER BY engine_id, opens, closes, file, row, hours, counter;

-- name: unread
-- A meter showed flying in one counter, and no reading gives the other for that time.
SELECT 'unread_' || if(hours > 0, 'csn', 'tsn') AS cause, engine_id, engine, file, row,
    day_of(closes - 1) AS date, day_of(opens) AS first_day, date AS last_day, if(hours > 0, 'cycles', 'hours') AS lacking,
    format('{:,} {}', (hours + cycles) // 1000000, if(hours > 0, 'hours', 'cycles')) AS flown
FROM unrecorded u JOIN names USING (engine_id)
WHERE hours + cycles >= 1e6 AND NOT EXISTS (
    FROM (
        SELECT engine_id, counter, min(opens) AS first, max(closes) AS last FROM meter_spans
        WHERE NOT is_first GROUP BY ALL
    ) s
    WHERE s.engine_id = u.engine_id AND counter = if(hours > 0, 'csn', 'tsn') AND first <= opens AND last >= closes
);

-- name: long_day
-- Of long_days.
SELECT engine, date, date AS first_day, date AS last_day, min(file) AS file, first_row(file, row) AS row,
    sum(hours)::DOUBLE AS hours
FROM flights SEMI JOIN long_days USING (engine_id, date)
WHERE period_start IS NULL GROUP BY engine, date HAVING sum(hours) > 24;

-- name: long_span
-- Of periods.
SELECT 'engine ' || engine AS item, engine, date, period_start AS first_day, date AS last_day, hours::DOUBLE AS hours, file, row
FROM periods WHERE hours > 24 * (date - period_start + 1);

-- name: flying_in_shop
-- Of shop_visits.
-- It may fly in on the first day of a visit and out on the last.
WITH begun AS (
    SELECT engine_id, engine, date, max(coalesce(end_date, DATE '9999-01-01')) AS end_date
    FROM shop_visits SEMI JOIN tracked USING (engine_id) WHERE date < $as_of GROUP BY ALL
)
SELECT engine, v.date AS began, min(f.date) AS date, min(f.date) AS first_day, max(f.date) AS last_day,
    min(file) AS file, first_row(file, row) AS row, sum(hours) / 1e6 AS hours
FROM (
    SELECT engine_id, date, coalesce(period_start, date) AS since, millionths(hours) AS hours, file, row
    FROM visitors_flights WHERE hours > 0 OR cycles > 0
    UNION ALL SELECT engine_id, day_of(closes - 1), day_of(opens), hours, file, row FROM unrecorded
) f JOIN begun v USING (engine_id)
WHERE since > v.date AND f.date < v.end_date
GROUP BY engine, v.date;

-- name: before_first_reading
-- Of meter_spans.
-- A meter's first reading is only a baseline, so the time before it needs other records.
WITH baselines AS (
    SELECT engine_id, closes, min(opens) AS fitted FROM meter_spans b WHERE is_first AND NOT EXISTS (
        FROM meter_spans s
        WHERE s.engine_id = b.engine_id AND NOT s.is_first AND s.opens < b.closes AND s.closes >= b.closes
    )
    GROUP BY engine_id, closes
),
heard AS (
    SELECT b.*, greatest(fitted, tracked.since,
        (SELECT max(s.closes) FROM meter_spans s WHERE s.engine_id = b.engine_id AND s.closes < b.closes)
    ) AS since,
    (SELECT day_end(max(date)) FROM days WHERE subject = b.engine_id AND day_start(date) < b.closes) AS flew
    FROM baselines b JOIN tracked USING (engine_id)
)
SELECT engine, day_of(closes - 1) AS date, day_of(greatest(since, flew)) AS first_day, date AS last_day
FROM heard JOIN names USING (engine_id)
-- Between flights, some idle days are usual.
WHERE closes - greatest(since, flew) > if(flew > since, 14 * 86400, 43200);

-- name: meter_below_aircraft
-- Of passed_down.
SELECT n.engine, aircraft, file, row, day_of(closes - 1) AS date, day_of(opens) AS first_day, date AS last_day,
    amount / 1e6 AS surplus, if(counter = 'tsn', 'hours', 'cycles') AS unit
FROM passed_down p JOIN names n ON engine_id = p.engine WHERE is_covered AND amount >= 1e6;

-- name: possible_double
-- Of mixed_days.
WITH mixed AS MATERIALIZED (
    FROM flights SEMI JOIN mixed_days USING (engine_id, date)
)
SELECT engine, min(date) AS date, min(date) AS first_day, max(date) AS last_day,
    min(file) AS file, first_row(file, row) AS row, count(*) AS flights
FROM (FROM mixed WHERE aircraft IS NULL)
SEMI JOIN (FROM mixed WHERE aircraft IS NOT NULL) USING (engine_id, date, hours, cycles)
GROUP BY engine;

-- name: no_engine
SELECT aircraft, min(date) AS date, max(date) AS last_flown, min(file) AS file, first_row(file, row) AS row,
    sum(hours::DECIMAL(18, 6))::DOUBLE AS hours
FROM (SELECT aircraft, date, hours, file, row FROM unplaced WHERE engine IS NULL UNION ALL BY NAME FROM stray_gaps)
GROUP BY aircraft;

-- name: strangers
-- Engines that fly, and that no other record names.
SELECT engine, max(date) AS date, min(file) AS file, first_row(file, row) AS row
FROM unplaced WHERE engine IS NOT NULL AND hours + cycles > 0 GROUP BY engine;

-- name: without_rate
SELECT mission, count(DISTINCT (file, row)) AS records, min(date) AS date, max(date) AS last_flown,
    min(file) AS file, first_row(file, row) AS row
FROM unpriced GROUP BY mission;
