-- name: macros
-- A name without regard to case, punctuation or leading zeros. The ranges stand for the letters of
-- other scripts, whose own class takes milliseconds to compile in every query.
CREATE OR REPLACE TEMP MACRO loosely(name) AS
    regexp_replace(regexp_replace(upper(name), '[^0-9A-Z\x{C0}-\x{1FFF}\x{3040}-\x{D7FF}]', '', 'g'), '(^|\D)0+', '\1', 'g');
-- Names that are loosely the same are the same in this, which is quicker.
CREATE OR REPLACE TEMP MACRO roughly(name) AS regexp_replace(upper(name), '[^1-9A-Z\x{C0}-\x{1FFF}\x{3040}-\x{D7FF}]+', '', 'g');
