-- name: part_types
SELECT part_type, count(*) AS parts, count(engine) AS installed, bool_and(is_limit_only) AS limit_only,
    ['cracked', 'over-limit', 'unknown', 'ok'][min(list_position(['cracked', 'over-limit', 'unknown', 'ok'], status))] AS status,
    count(*) FILTER (status <> 'ok') AS not_ok, min(life_limit) AS life_limit, min(hours_limit) AS hours_limit,
    min(risk_limit) AS risk_limit,
    count(*) FILTER (engine IS NOT NULL AND annual_risk IS NULL)
        + (SELECT count(*) FROM wanting() w WHERE w.part_type = chosen.part_type AND is_flying) AS unassessed,
    list_sum(list_sort(list(annual_risk) FILTER (engine IS NOT NULL))) AS expected_failures
FROM chosen WHERE status <> 'scrapped' GROUP BY part_type
ORDER BY not_ok = 0, expected_failures DESC, part_type;

-- name: aged
CREATE TEMP TABLE aged AS
WITH own AS (FROM chosen WHERE status <> 'scrapped'),
clock AS (SELECT count(life_limit) = 0 AND count(hours_limit) > 0 AND count(risk_per_efh) = 0 AS in_hours FROM own)
SELECT part_number, serial, engine, status, risk_per_efh, risk_limit, exchange_rate, is_limit_only, flags, in_hours, hours_limit,
    if(in_hours, tsn + coalesce(presumed_hours, 0), life_used + coalesce(presumed_life, 0)) AS age,
    if(in_hours, hours_limit, life_limit) AS "limit"
FROM own, clock;

-- name: about
SELECT count(*) AS parts, count(engine) AS installed, count(*) - count(age) AS ageless, count(risk_per_efh) AS with_risk,
    count(*) FILTER (status <> 'ok') AS not_ok, bool_and(is_limit_only) AS limit_only, bool_or(in_hours) AS in_hours,
    max(age) AS oldest, min("limit") AS lowest_limit, max("limit") AS highest_limit, min(risk_limit) AS risk_limit,
    min(hours_limit) AS hours_limit
FROM aged;

-- name: bands
SELECT floor(age / $width) * $width AS low, low + $width AS high,
    count(*) FILTER (status <> 'ok') AS not_ok,
    count(*) FILTER (status = 'ok' AND engine IS NOT NULL) AS installed,
    count(*) FILTER (status = 'ok' AND engine IS NULL) AS spare
FROM aged WHERE age IS NOT NULL GROUP BY low ORDER BY low;

-- name: points
-- Beyond its range a model's hazard can fall, which would look like a part growing safer.
SELECT serial, age, risk_per_efh, status FROM aged
WHERE age IS NOT NULL AND risk_per_efh IS NOT NULL AND 'beyond-model' NOT IN flags
ORDER BY status = 'ok', risk_per_efh DESC, part_number, serial LIMIT $most;

-- name: typical
SELECT part_number, serial FROM aged WHERE risk_per_efh IS NOT NULL AND exchange_rate > 0
QUALIFY row_number() OVER (ORDER BY exchange_rate, part_number, serial) = count(*) OVER () // 2 + 1;
