-- Document numbers. A pattern such as RE-{year}-{counter:4} gives a prefix and a counter, and each prefix is a series
-- with no gaps. `src/domain/catalog/numbers.rs` checks a pattern's form.

CREATE VIEW billing.number_patterns AS
SELECT
    kind, valid_from, pattern,
    lead(valid_from, 1, 'infinity') OVER (PARTITION BY kind ORDER BY valid_from) AS valid_until,
    split_part(pattern, '{counter', 1) AS start,
    coalesce(substring(pattern, ':(\d)\}$')::integer, 1) AS width
FROM (
    VALUES
        ('invoices', '-infinity'::timestamptz, 'INV-{year}-{counter:6}'),
        ('credit_notes', '-infinity', 'CN-{year}-{counter:6}')
    UNION ALL
    SELECT kind, valid_from, pattern FROM number_patterns
) AS dated (kind, valid_from, pattern);

CREATE TYPE billing.series AS (kind text, prefix text, width integer);

-- The series that a document joins if it is issued at this instant. With `of_year`, that year's by the same pattern.
CREATE FUNCTION billing.series_at(is_credit_note boolean, at timestamptz, of_year integer DEFAULT NULL)
RETURNS billing.series
LANGUAGE sql STABLE AS $$
    SELECT kind, replace(start, '{year}', coalesce(of_year, extract(YEAR FROM rating.today(at)))::text), width
    FROM billing.number_patterns
    WHERE (kind = 'credit_notes') = is_credit_note AND valid_from <= at AND at < valid_until
$$;

CREATE FUNCTION billing.document_number(series billing.series, counter bigint) RETURNS text
LANGUAGE sql IMMUTABLE
RETURN (series).prefix || lpad(counter::text, greatest((series).width, length(counter::text)), '0');

-- Adds a series unless it is there, and locks it until the transaction ends.
CREATE FUNCTION billing.locked_series(series billing.series) RETURNS invoice_series
LANGUAGE sql AS $$
    INSERT INTO invoice_series (prefix, kind, last_counter) VALUES (series.prefix, series.kind, 0)
    ON CONFLICT DO NOTHING;
    SELECT * FROM invoice_series WHERE prefix = series.prefix FOR NO KEY UPDATE;
$$;

-- Takes the next numbers of a series. A later number never has an earlier date, even if the clock was once ahead or
-- midnight passes in a close. Nor is one dated on a locked day. It first waits for the advisory lock that the setting
-- `tarifa.numbers_after` names, by which a close on two connections keeps its order.
CREATE FUNCTION billing.advance_series(series billing.series, taken bigint, issued_at timestamptz)
RETURNS invoice_series
LANGUAGE sql AS $$
    SELECT pg_advisory_xact_lock_shared(nullif(current_setting('tarifa.numbers_after', true), '')::bigint);
    SELECT billing.locked_series(series);
    UPDATE invoice_series
    SET
        last_counter = last_counter + taken,
        last_issued_on = greatest(last_issued_on, rating.today(issued_at), first_open_day())
    WHERE prefix = series.prefix
    RETURNING invoice_series;
$$;

-- The series and counter at which Tarifa would itself give this number after this instant. No row if it never would.
CREATE FUNCTION billing.future_place_of(number text, at timestamptz)
RETURNS TABLE (series billing.series, counter integer)
LANGUAGE sql STABLE AS $$
    SELECT place.*
    FROM billing.number_patterns AS pattern
    CROSS JOIN LATERAL regexp_match(
        number, '^(' || replace(replace(start, '.', '\.'), '{year}', '([0-9]{4})') || ')([0-9]{1,9})$'
    ) AS parts
    CROSS JOIN LATERAL (
        SELECT ROW(kind, parts[1], width)::billing.series AS series, parts[cardinality(parts)]::integer AS counter
    ) AS place
    WHERE valid_until > at AND number = billing.document_number(place.series, place.counter)
        AND (cardinality(parts) = 2 OR parts[2]::integer >= extract(YEAR FROM rating.today(at)))
        AND place.counter > coalesce((SELECT last_counter FROM invoice_series WHERE prefix = parts[1]), 0)
$$;
