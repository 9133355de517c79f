-- name: gaps
-- Reads `points` (the store's meter points) and `days(subject, date, hours, cycles)`, in millionths.
-- A gap is flying that a meter shows between two readings and that no usage row accounts for.
-- A reading stands at the end of its day, and a movement's totals at noon, where stays part.
CREATE OR REPLACE TEMP TABLE gaps AS
WITH running AS (
    SELECT *, sum(hours) OVER so_far AS all_hours, sum(cycles) OVER so_far AS all_cycles
    FROM days SEMI JOIN points USING (subject)
    WINDOW so_far AS (PARTITION BY subject ORDER BY date)
),
placed AS (
    SELECT p.subject, p.counter, p.place, p.date, p.date_before, p.flown, p.mission, p.file, p.row,
        p.at_movement,
        coalesce(if(counter = 'tsn', r.all_hours, r.all_cycles), 0) AS recorded,
        if(at_movement AND r.date = p.date, if(counter = 'tsn', r.hours, r.cycles), 0) AS that_day,
        min(if(at_movement, noon(p.date), day_end(p.date))) OVER (
            PARTITION BY p.subject, counter ORDER BY place DESC
        ) AS reached,
        min(if(only_at_movement, noon(p.date), day_end(p.date))) OVER (
            PARTITION BY p.subject, counter ORDER BY place DESC
        ) AS passed
    FROM points p ASOF LEFT JOIN running r ON r.subject = p.subject AND r.date <= p.date
),
spans AS (
    SELECT *, lag(passed) OVER series AS opens, flown - recorded + lag(recorded) OVER series AS missing
    FROM placed WINDOW series AS (PARTITION BY subject, counter ORDER BY place)
),
-- The flights of a movement's day may have come after it, and then belong to the next span.
carried AS (
    SELECT *, coalesce(lag(least(greatest(-coalesce(missing, 0), 0), that_day)) OVER series, 0) AS carry
    FROM spans WINDOW series AS (PARTITION BY subject, counter ORDER BY place)
)
SELECT subject, counter, date, date_before, mission, file, row, recorded, flown,
    opens IS NULL AS is_first,
    if(opens >= reached, reached - 1, opens) AS opens,
    if(opens >= reached AND at_movement, reached + 1, reached) AS closes,
    greatest(coalesce(missing, 0) - carry, 0) AS amount,
    -(missing + that_day) AS surplus
FROM carried;

-- name: of_aircraft
CREATE TEMP VIEW named_gaps AS SELECT *, 'aircraft ' || subject AS item, subject AS aircraft, NULL::VARCHAR AS engine FROM gaps;

-- name: of_engines
CREATE TEMP VIEW named_gaps AS
SELECT g.*, 'engine ' || engine AS item, NULL::VARCHAR AS aircraft, engine FROM gaps g JOIN engines ON engine_id = subject;

-- name: meter_below_flights
-- Of gaps.
SELECT item, engine, aircraft, date, file, row, date_before + 1 AS first_day, date AS last_day,
    surplus / 1e6 AS surplus, if(counter = 'tsn', 'hours', 'cycles') AS unit
FROM named_gaps WHERE surplus >= 1e6;

-- name: long_span
-- Of gaps.
SELECT item, engine, aircraft, date, file, row, date_before AS first_day, date AS last_day, flown / 1e6 AS hours
FROM named_gaps
WHERE counter = 'tsn' AND flown > 24e6 * ceil((closes - opens) / 86400 + 0.5 * (closes % 86400 > 0)::INTEGER);
