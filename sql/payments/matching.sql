-- Finding the documents that a payer names. A wrong match is worse than none, which only waits in suspense.

-- Each run of up to six words of a text, compacted. An amount or a date ends a run, so that it completes no number.
CREATE FUNCTION payments.runs_of_words(text text) RETURNS SETOF text
LANGUAGE plpgsql IMMUTABLE ROWS 10 AS $$
DECLARE
    without_amounts text := regexp_replace(text, '\s\d+[.,]\d\d(?!\d)', ' amount ', 'g');
    words text[] := regexp_split_to_array(folded(without_amounts), '[^0-9a-z\u00c0-\u1fff\u3040-\ud7ff]+');
    run text;
BEGIN
    FOR first_word IN 1..coalesce(cardinality(words), 0) LOOP
        run := '';
        FOR last_word IN first_word..least(first_word + 5, cardinality(words)) LOOP
            run := run || words[last_word];
            IF translate(run, '0123456789', '') <> run THEN
                RETURN NEXT run;
            END IF;
        END LOOP;
    END LOOP;
END $$;

-- Whether a text means a number, given that it has its letters and digits in a row.
CREATE FUNCTION payments.is_meant(number text, text text, is_from_bank boolean) RETURNS boolean
LANGUAGE plpgsql IMMUTABLE AS $$
DECLARE
    plain text := compacted(number);
BEGIN
    -- Digits alone could be anything, so they must be all that the payer wrote, or follow a word for "invoice".
    IF plain ~ '^\d+$' THEN
        RETURN NOT is_from_bank AND (compacted(text) = plain OR EXISTS (
            SELECT
            FROM regexp_matches(
                folded(text),
                '(?:invoice|rechnung|rechnungsn|factu|fat+ura|faktura)[a-z]*\W*(?:(?:no|nr|nº|number)\W*)?(\d\S*)', 'g'
            ) AS hit
            WHERE rtrim(hit[1], '.,;:)') = number
        ));
    ELSIF regexp_replace(number, '\D', '', 'g') ~ '^(?!(19|20)\d\d$)\d{4}' AND length(plain) > 5 THEN
        RETURN true;
    END IF;
    -- So short a number, or just a year, can follow any word. It must then be written in one piece.
    RETURN plain IN (SELECT compacted(word) FROM unnest(text || regexp_split_to_array(text, '\s')) AS word);
END $$;

-- The documents whose numbers a text has. `is_from_bank` is for a text that the payer did not write, such as the bank's
-- own reference.
CREATE FUNCTION payments.invoices_named(text text, is_from_bank boolean DEFAULT false) RETURNS SETOF invoice_numbers
LANGUAGE plpgsql STABLE STRICT ROWS 1 SET enable_seqscan = off SET jit = off AS $$
DECLARE
    whole text := compacted(text);
    series record;
    runs text[];
BEGIN
    FOR series IN
        SELECT prefix, start FROM invoice_series, compacted(prefix) AS start WHERE strpos(whole, start) > 0
    LOOP
        runs := coalesce(runs, ARRAY(SELECT payments.runs_of_words(text)));
        RETURN QUERY
        SELECT known.*
        FROM (
            SELECT DISTINCT hit[1] AS digits
            FROM unnest(runs) AS run, regexp_matches(run, series.start || '(\d{1,9})(?!\d)', 'g') AS hit
            -- Only a long number is safe to find inside a word: "hardware 1234" does not name RE-1234.
            WHERE strpos(run, series.start) > 0
                AND (run = series.start || hit[1] OR series.start ~ '\D' AND series.start || hit[1] ~ '\d{8}')
        ) AS written
        CROSS JOIN LATERAL (
            SELECT * FROM invoice_numbers WHERE (prefix, counter) = (series.prefix, digits::integer) OFFSET 0
        ) AS known
        WHERE known.client_id <> 0 -- A skipped number is nobody's.
            AND compacted(known.number) = series.start || digits
            AND payments.is_meant(known.number, text, is_from_bank);
    END LOOP;

    IF EXISTS (SELECT FROM invoice_numbers WHERE prefix IS NULL) THEN
        runs := coalesce(runs, ARRAY(SELECT payments.runs_of_words(text))) || whole;
        RETURN QUERY
        SELECT *
        FROM invoice_numbers AS known
        WHERE known.prefix IS NULL AND compacted(known.number) = ANY (runs)
            AND payments.is_meant(known.number, text, is_from_bank);
    END IF;
END $$;

-- The id of a direct debit, or else of a file of them, wherever the bank has broken the line.
CREATE FUNCTION payments.debit_named(end_to_end_id text, text text) RETURNS text
LANGUAGE sql STABLE AS $$
    SELECT upper(coalesce(substring(written, 'dd\d{8}[0-9a-f]{6}n\d{6}'), substring(written, 'dd\d{8}[0-9a-f]{6}')))
    FROM compacted(concat(end_to_end_id, text)) AS written
$$;
