-- Only the letters and digits of a number, in lower case, since banks drop, add and move the rest.
CREATE FUNCTION compacted(number text) RETURNS text
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN regexp_replace(folded(number), '[^0-9a-z\u00c0-\u1fff\u3040-\ud7ff]', '', 'g');

CREATE INDEX compacted_carried_over_numbers ON invoice_numbers (compacted(number)) WHERE prefix IS NULL;
