-- name: known_names
-- Reads words. Gives the serials, and the engines and aircraft, that are loosely among them.
WITH names AS (
    SELECT serial AS name, true AS is_serial FROM after_parts
    UNION SELECT serial, true FROM after_movements
    UNION SELECT engine, false FROM after_parts
    UNION SELECT unnest([engine, aircraft]), false FROM after_movements
)
SELECT name, is_serial FROM names
WHERE loosely(name) <> '' AND loosely(name) IN (SELECT loosely(word) FROM words)
ORDER BY ALL;
