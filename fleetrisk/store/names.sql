-- name: records_naming
-- Reads asked_names. Each row gives only the name that was asked for, with a serial's part number.
WITH named AS NOT MATERIALIZED (
    SELECT part_number, serial, module_serial, engine FROM live_parts
    UNION ALL
    SELECT part_number, serial, module_serial, engine FROM live_movements WHERE action = 'install'
)
SELECT part_number, serial, NULL, NULL FROM named WHERE serial IN (FROM asked_names)
UNION
SELECT NULL, NULL, module_serial, NULL FROM named WHERE module_serial IN (FROM asked_names)
UNION
SELECT NULL, NULL, NULL, engine FROM named WHERE engine IN (FROM asked_names);
