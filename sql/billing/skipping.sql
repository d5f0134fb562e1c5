-- Setting a series' next number: to carry on from another system, or to leave a gap, on record, for numbers that were
-- issued after the backup that is now restored.

CREATE FUNCTION billing.skip_numbers(series billing.series, next_counter integer, why text, at timestamptz) RETURNS void
LANGUAGE plpgsql AS $$
DECLARE
    longest_gap constant integer := 1000000;
    known invoice_series := billing.locked_series(series);
BEGIN
    IF next_counter <= known.last_counter + 1 THEN
        PERFORM refuse_with('nothing_to_skip', jsonb_build_object('next', known.last_counter + 1));
    ELSIF next_counter - known.last_counter > longest_gap THEN
        PERFORM refuse_with('gap_too_long', jsonb_build_object('limit', longest_gap));
    END IF;

    INSERT INTO invoice_numbers (number, prefix, counter, first_counter, client_id)
    SELECT billing.document_number(series, counter), series.prefix, counter, known.first_counter, 0
    FROM generate_series(known.last_counter + 1, next_counter - 1) AS counter;
    INSERT INTO skipped_numbers (prefix, first_counter, last_counter, skipped_at, reason)
    VALUES (series.prefix, known.last_counter + 1, next_counter - 1, at, why);
    UPDATE invoice_series SET last_counter = next_counter - 1 WHERE prefix = series.prefix;
END $$;

-- Sets the first number of a series that has given none yet.
CREATE FUNCTION billing.start_series(series billing.series, next_counter integer) RETURNS void
LANGUAGE plpgsql AS $$
BEGIN
    PERFORM billing.locked_series(series);
    IF EXISTS (SELECT FROM invoice_numbers WHERE prefix = series.prefix) THEN
        PERFORM refuse_with('series_has_begun');
    END IF;
    PERFORM refuse_with('number_taken', jsonb_build_object('number', number, 'counter', next_counter))
    FROM invoice_numbers, substring(substr(number, length(series.prefix) + 1), '^[0-9]{1,9}$') AS digits
    WHERE number = billing.document_number(series, digits::integer) AND digits::integer >= next_counter;

    UPDATE invoice_series SET first_counter = next_counter, last_counter = next_counter - 1
    WHERE prefix = series.prefix;
END $$;

-- With a reason it skips numbers, and without one it starts the series. Gives the next number as a document will show
-- it. A later year's series follows the pattern that is scheduled for its first day.
CREATE FUNCTION billing.set_next_number(
    is_credit_note boolean, of_year integer, next_counter integer, why text, at timestamptz
) RETURNS text
LANGUAGE plpgsql AS $$
DECLARE
    new_year timestamptz := rating.midnight(make_date(of_year, 1, 1), rating.time_zone());
    series billing.series := billing.series_at(is_credit_note, greatest(at, new_year), of_year);
BEGIN
    IF why IS NULL THEN
        PERFORM billing.start_series(series, next_counter);
    ELSE
        PERFORM billing.skip_numbers(series, next_counter, why, at);
    END IF;
    RETURN billing.document_number(series, next_counter);
END $$;
