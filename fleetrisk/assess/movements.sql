-- Reads moves(move, item, date, time, action, host, file, row), where a removal with no host leaves
-- any, and also_names(move, host): other hosts that a row may be taken to name.

-- name: coded
CREATE OR REPLACE TEMP TABLE hosts AS
SELECT host, row_number() OVER (ORDER BY host) - 1 AS code
FROM (SELECT host FROM moves WHERE host IS NOT NULL UNION SELECT host FROM also_names);

SELECT move, dense_rank() OVER (ORDER BY item) - 1 AS item, day_start(date) AS day,
    coalesce(epoch(time)::BIGINT, -1) AS second,
    list_position(['place', 'install', 'remove', 'scrap'], action) - 1 AS action,
    coalesce(code, -1) AS host
FROM moves LEFT JOIN hosts USING (host)
ORDER BY item, day, second, action, host, move;

-- name: names
SELECT move, code AS host FROM (SELECT move, host FROM moves UNION ALL FROM also_names)
JOIN hosts USING (host);

-- name: stays
CREATE OR REPLACE TEMP TABLE {name}_moves AS
SELECT m.* EXCLUDE (move), r.step, r.turn, r.takes_effect, h.host AS host_before,
    [NULL, 'two-places', 'not-there', 'not-installed', 'scrapped-in-use'][r.doubt + 1] AS doubt
FROM moves m JOIN replayed r USING (move) LEFT JOIN hosts h ON h.code = r.host_before;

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
        FROM spans WHERE ending = 'two-places' AND (ended_by = 'install' OR end_date = date)
    ) s
    LEFT JOIN {name}_moves m ON m.item = s.item AND m.turn > s.end_turn AND (
        m.host = s.host OR m.action = 'scrap' OR (m.action = 'place' AND m.date > s.end_date)
    )
    GROUP BY ALL
)
SELECT item, host, from_step, to_step, coalesce(counts_to, to_step) AS counts_to,
    from_file, from_row, to_file, to_row
FROM spans LEFT JOIN unsettled USING (item, turn)
WHERE action IN ('install', 'place');

-- Items whose last word is a scrapping.
CREATE OR REPLACE TEMP TABLE {name}_scrapped AS
SELECT item, max(date) AS date FROM {name}_moves WHERE takes_effect GROUP BY item
HAVING arg_max(action, turn) = 'scrap';

CREATE OR REPLACE TEMP VIEW {name}_doubts AS
SELECT *, if(doubt IN ('not-there', 'not-installed', 'still-there'), 'bad-removal', doubt) AS code,
    CASE doubt
    WHEN 'two-places' THEN format(
        'was recorded in {{}} on {{}} with no removal from {{}}', host, date, host_before)
    WHEN 'not-there' THEN format(
        'was {{}} from {{}} on {{}} while recorded in {{}}; that row was not applied',
        if(action = 'scrap', 'scrapped', 'removed'), host, date, host_before)
    WHEN 'still-there' THEN format(
        'was removed on {{}}, though a sheet has it in {{}} at the end of that day', date, host_before)
    WHEN 'not-installed' THEN format(
        'was removed on {{}} with no record of its installation, so flying may be missing', date)
    ELSE format('was recorded in {{}} on {{}} after it was scrapped', host, date)
    END AS what
FROM (
    FROM {name}_moves WHERE doubt IS NOT NULL
    UNION ALL BY NAME
    SELECT r.* REPLACE ('still-there' AS doubt)
    FROM (FROM {name}_moves WHERE action = 'remove' AND takes_effect) r
    SEMI JOIN {name}_moves p ON p.item = r.item AND p.date = r.date AND p.action = 'place'
    ANTI JOIN {name}_moves later ON later.item = r.item AND later.turn > r.turn AND later.takes_effect
);
