-- Leaves a gap in a series, on record, for numbers that were issued after the backup that is now restored.

CREATE FUNCTION billing.skip_numbers(series text, next_counter integer, why text, at timestamptz) RETURNS void
LANGUAGE plpgsql AS $$
DECLARE
    longest_gap constant integer := 1000000;
    known invoice_series;
BEGIN
    INSERT INTO invoice_series (prefix, last_counter) VALUES (series, 0) ON CONFLICT (prefix) DO NOTHING;
    SELECT * INTO STRICT known FROM invoice_series WHERE prefix = series FOR UPDATE;
    IF next_counter <= known.last_counter + 1 THEN
        PERFORM refuse_with('nothing_to_skip', jsonb_build_object('next', known.last_counter + 1));
    ELSIF next_counter - known.last_counter > longest_gap THEN
        PERFORM refuse_with('gap_too_long', jsonb_build_object('limit', longest_gap));
    END IF;

    INSERT INTO invoice_numbers (number, prefix, counter, first_counter, client_id)
    SELECT billing.document_number(series, counter), series, counter, known.first_counter, 0
    FROM generate_series(known.last_counter + 1, next_counter - 1) AS counter;
    INSERT INTO skipped_numbers (prefix, first_counter, last_counter, skipped_at, reason)
    VALUES (series, known.last_counter + 1, next_counter - 1, at, why);
    UPDATE invoice_series SET last_counter = next_counter - 1 WHERE prefix = series;
END $$;

-- Makes a series that has no number yet carry on from another system's.
CREATE FUNCTION billing.start_series(series text, next_counter integer) RETURNS void
LANGUAGE plpgsql AS $$
BEGIN
    LOCK invoice_series IN SHARE ROW EXCLUSIVE MODE;
    IF EXISTS (SELECT FROM invoice_numbers WHERE prefix = series) THEN
        PERFORM refuse_with('series_has_begun');
    END IF;
    PERFORM refuse_with('number_taken', jsonb_build_object('number', number, 'counter', next_counter))
    FROM invoice_numbers
    WHERE substring(number, '^' || series || '([0-9]{6,})$')::numeric >= next_counter;

    INSERT INTO invoice_series (prefix, first_counter, last_counter) VALUES (series, next_counter, next_counter - 1)
    ON CONFLICT (prefix) DO UPDATE SET first_counter = next_counter, last_counter = next_counter - 1;
END $$;
