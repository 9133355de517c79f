-- name: macros
-- A moment is a count of seconds from 1900. A step also orders the movements of one moment.
CREATE OR REPLACE TEMP MACRO day_start(day) AS (day - DATE '1900-01-01')::BIGINT * 86400;
CREATE OR REPLACE TEMP MACRO noon(day) AS day_start(day) + 43200;
CREATE OR REPLACE TEMP MACRO day_end(day) AS day_start(day) + 86400;
CREATE OR REPLACE TEMP MACRO day_of(moment) AS DATE '1900-01-01' + (moment // 86400)::INTEGER;
CREATE OR REPLACE TEMP MACRO never() AS (1::BIGINT << 33) * 64 * 2;
CREATE OR REPLACE TEMP MACRO step_day(step) AS day_of(step // 64);
-- Counters are added as whole millionths, so no sum depends on its order.
CREATE OR REPLACE TEMP MACRO millionths(amount) AS (amount::DOUBLE * 1e6)::BIGINT;
CREATE OR REPLACE TEMP MACRO bucket(name, buckets) AS (hash(name) % buckets::UBIGINT)::INTEGER;
-- Of several rows, the one that came first.
CREATE OR REPLACE TEMP MACRO first_row(file, row) AS arg_min(row, file * 1e10 + row);
