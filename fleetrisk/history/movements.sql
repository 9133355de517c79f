-- Reads moves(move, item, date, time, action, host, file, row), where a removal with no host leaves
-- any; also_names(move, host): other hosts that a row may be taken to name; outer_hosts(move, host):
-- the engine around the module that a row names; and departures(host, date, file, row).

-- name: has_same_day_rows
SELECT count(*) > count(DISTINCT (item, date, action)) FROM moves WHERE action <> 'place';

-- name: same_day_rows
-- Rows that do the same to one item on one day, and so may tell of one change.
CREATE OR REPLACE TEMP TABLE same_day_rows AS
FROM moves WHERE action <> 'place' QUALIFY count(*) OVER (PARTITION BY item, date, action) > 1;

-- name: drop_retold
-- Reads same_day_rows. Of the rows that tell of one change, the fullest stays. Two times are two
-- changes only if the item also moved the other way that day.
DELETE FROM moves WHERE move IN (
    SELECT retold.move FROM same_day_rows retold JOIN same_day_rows kept USING (item, date, action)
    WHERE (retold.host IS NULL OR retold.host = kept.host)
        AND (retold.host IS NULL, coalesce(retold.time, TIME '24:00'), retold.file, retold.row)
            > (kept.host IS NULL, coalesce(kept.time, TIME '24:00'), kept.file, kept.row)
        AND (coalesce(retold.time = kept.time, true) OR NOT EXISTS (
            FROM moves back WHERE back.item = retold.item AND back.date = retold.date AND back.action NOT IN (retold.action, 'place')
                AND coalesce(back.time BETWEEN least(kept.time, retold.time) AND greatest(kept.time, retold.time), true)
        ))
);

-- name: coded
-- Most items have one sheet and never move, and need no replay.
CREATE OR REPLACE TEMP TABLE numbered AS
SELECT row_number() OVER () - 1 AS number, * FROM moves
SEMI JOIN (SELECT item FROM moves GROUP BY item HAVING count(*) > 1 OR any_value(action) <> 'place') USING (item);

CREATE OR REPLACE TEMP TABLE hosts AS
SELECT host, row_number() OVER (ORDER BY host) - 1 AS code
FROM (SELECT host FROM numbered WHERE host IS NOT NULL UNION SELECT host FROM also_names);

SELECT number AS move, dense_rank() OVER (ORDER BY item) - 1 AS item, day_start(date) AS day,
    coalesce(epoch(time)::BIGINT, -1) AS second,
    list_position(['place', 'install', 'remove', 'scrap', 'depart'], if(action = 'spare', 'remove', action)) - 1 AS action,
    coalesce(code, -1) AS host
FROM numbered LEFT JOIN hosts USING (host)
ORDER BY item, day, second, action, host, file, row;

-- name: names
SELECT number AS move, code AS host
FROM (SELECT number, host FROM numbered UNION ALL SELECT number, a.host FROM also_names a JOIN numbered USING (move))
JOIN hosts USING (host);

-- name: stays
CREATE OR REPLACE TEMP TABLE {name}_moves AS
SELECT m.* EXCLUDE (number, move), r.step, r.turn, r.takes_effect, h.host AS host_before,
    -- A row that names the module of a part that was known only to be in that engine moves nothing.
    around.move IS NOT NULL AS names_its_module,
    -- A spare that was on no aircraft already is no contradiction.
    if(names_its_module OR m.action = 'spare', NULL,
        [NULL, 'two_places', 'not_there', 'not_installed', 'moved_after_scrap'][r.doubt + 1]) AS doubt
FROM numbered m JOIN replayed r ON r.move = m.number LEFT JOIN hosts h ON h.code = r.host_before
LEFT JOIN outer_hosts around ON around.move = m.move AND around.host = h.host;

CREATE OR REPLACE TEMP TABLE {name}_stays AS
WITH spans AS (
    SELECT item, host, action, date, turn, step AS from_step,
        coalesce(lead(step) OVER history, never()) AS to_step,
        lead(doubt) OVER history AS ending, lead(action) OVER history AS ended_by,
        lead(date) OVER history AS end_date, lead(turn) OVER history AS end_turn,
        file AS from_file, row AS from_row,
        lead(file) OVER history AS to_file, lead(row) OVER history AS to_row
    FROM {name}_moves WHERE takes_effect
    WINDOW history AS (PARTITION BY item ORDER BY turn)
),
-- Fitted elsewhere with no removal: either record may be the wrong one, so the flying of both
-- places counts until a removal, a refit or a later sheet settles it.
unsettled AS (
    SELECT s.item, s.turn, coalesce(min(m.step), never()) AS counts_to
    FROM (
        FROM spans WHERE ending = 'two_places' AND (ended_by = 'install' OR end_date = date)
    ) s
    LEFT JOIN {name}_moves m ON m.item = s.item AND m.turn > s.end_turn AND (
        m.host = s.host OR m.action IN ('scrap', 'depart', 'spare') OR (m.action = 'place' AND m.date > s.end_date)
    )
    GROUP BY ALL
)
SELECT item, host, from_step, to_step, coalesce(counts_to, to_step) AS counts_to,
    from_file, from_row, to_file, to_row, coalesce(ended_by = 'depart', false) AS has_departed
FROM spans LEFT JOIN unsettled USING (item, turn)
WHERE action IN ('install', 'place')
UNION ALL
SELECT item, host, day_start(date) * 64 + 1, never(), never(), file, row, NULL, NULL, false
FROM moves ANTI JOIN numbered USING (item);

-- Items whose last word is a scrapping, or a departure from the fleet.
CREATE OR REPLACE TEMP TABLE {name}_ends AS
SELECT item, if(arg_max(action, turn) = 'scrap', max(date), NULL) AS scrapped,
    if(arg_max(action, turn) = 'depart', max(date), NULL) AS departed
FROM {name}_moves WHERE takes_effect GROUP BY item HAVING coalesce(scrapped, departed) IS NOT NULL;

CREATE OR REPLACE TEMP VIEW {name}_doubts AS
SELECT doubt AS cause, item, date, host, host_before, file, row,
    CASE action WHEN 'scrap' THEN 'scrapped' WHEN 'depart' THEN 'sent away' ELSE 'removed' END AS done
FROM (
    FROM {name}_moves WHERE doubt IS NOT NULL
    UNION ALL BY NAME
    SELECT r.* REPLACE ('still_there' AS doubt)
    FROM (FROM {name}_moves WHERE action = 'remove' AND takes_effect) r
    SEMI JOIN {name}_moves p ON p.item = r.item AND p.date = r.date AND p.action = 'place'
    ANTI JOIN {name}_moves later ON later.item = r.item AND later.turn > r.turn AND later.takes_effect
);

-- name: leave_with_hosts
INSERT INTO moves BY NAME
SELECT (SELECT max(move) FROM moves) + row_number() OVER () AS move, item, date, 'depart' AS action, host, file, row
FROM {name}_stays JOIN departures USING (host) WHERE step_day(from_step) <= date AND step_day(to_step) > date;
