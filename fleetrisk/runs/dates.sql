-- name: macros
CREATE OR REPLACE TEMP MACRO day_of(moment) AS DATE '1900-01-01' + (moment // 86400)::INTEGER;
