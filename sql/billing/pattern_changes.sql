-- Keeps a change of number patterns from ever repeating a number.

-- Two series could give the same number if one's prefix is the other's and then digits. The same prefix for the same
-- kind of document is one series, which goes on counting.
-- Prefixes that differ only in punctuation or letter case would look alike in a bank statement.
CREATE FUNCTION billing.overlapping_pattern(at timestamptz) RETURNS TABLE (kind text, pattern text, other text)
LANGUAGE sql STABLE AS $$
    WITH series AS MATERIALIZED (
        SELECT DISTINCT kind, pattern, valid_from, prefix, compacted(prefix) AS compact
        FROM billing.number_patterns
        CROSS JOIN generate_series(extract(YEAR FROM rating.today(at))::integer, 2199) AS year
        CROSS JOIN LATERAL replace(start, '{year}', year::text) AS prefix
        WHERE valid_until > at
        UNION ALL
        SELECT kind, prefix || '…', NULL, prefix, compacted(prefix) FROM invoice_series
    )
    SELECT own.kind, own.pattern, other.pattern
    FROM series AS own
    JOIN series AS other ON (own.kind, own.prefix) <> (other.kind, other.prefix)
    CROSS JOIN LATERAL (VALUES
        (lower(own.prefix), lower(other.prefix)), (lower(other.prefix), lower(own.prefix))
    ) AS pair (longer, shorter)
    WHERE own.valid_from IS NOT NULL AND (
        own.compact = other.compact
        OR starts_with(longer, shorter) AND substr(longer, length(shorter) + 1) ~ '^[0-9]*$'
    )
    ORDER BY own.valid_from DESC
    LIMIT 1
$$;

-- Starts each new series after the numbers of its form that another system gave. Gives the next number of each.
CREATE FUNCTION billing.start_after_carried_over(at timestamptz) RETURNS TABLE (kind text, next_number text)
LANGUAGE plpgsql AS $$
DECLARE
    clash record;
BEGIN
    FOR clash IN
        SELECT DISTINCT ON ((place.series).prefix) place.series, place.counter, known.number
        FROM invoice_numbers AS known
        CROSS JOIN LATERAL billing.future_place_of(known.number, at) AS place
        WHERE known.prefix IS NULL
        ORDER BY (place.series).prefix, place.counter DESC
    LOOP
        IF EXISTS (SELECT FROM invoice_numbers WHERE prefix = (clash.series).prefix) THEN
            PERFORM refuse_with('bad_catalog', jsonb_build_object('cause', format(
                'numbers.%s: it would give %s, which another system has issued', (clash.series).kind, clash.number
            )));
        END IF;
        PERFORM billing.start_series(clash.series, clash.counter + 1);
        RETURN QUERY SELECT (clash.series).kind, billing.document_number(clash.series, clash.counter + 1);
    END LOOP;
END $$;
