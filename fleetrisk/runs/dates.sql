-- name: macros
-- An assessment and the reports on its run must turn moments and hours into the same dates.
CREATE OR REPLACE TEMP MACRO day_of(moment) AS DATE '1900-01-01' + (moment // 86400)::INTEGER;
-- Flying starts the day after the as-of date. A float's last digit must not add a day.
CREATE OR REPLACE TEMP MACRO date_after(days) AS
    if(days <= 2900000 - ($as_of - DATE '1970-01-01'), $as_of + ceil(least(days, 3e6) * (1 - 1e-12))::INTEGER, NULL);
CREATE OR REPLACE TEMP MACRO reached_on(hours, hours_per_day) AS
    if(hours = 0, $as_of, date_after(hours / hours_per_day));
