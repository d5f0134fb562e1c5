-- Finding the documents that a payer names. A wrong match is worse than none, which only waits in suspense.

-- Each run of up to six words of a text, joined. An amount or a date ends a run, so that it completes no number.
CREATE FUNCTION payments.runs_of_words(text text) RETURNS SETOF text
LANGUAGE sql IMMUTABLE AS $$
    SELECT DISTINCT run
    FROM regexp_replace(text, '\s\d+[.,]\d\d(?!\d)', ' amount ', 'g') AS without_amounts,
        regexp_split_to_array(without_amounts, '[\x01-\x2f\x3a-\x40\x5b-\x60\x7b-\u00bf\u2000-\u206f]+') AS words,
        generate_series(1, cardinality(words)) AS first,
        generate_series(first, least(first + 5, cardinality(words))) AS last,
        compacted(array_to_string(words[first:last], '')) AS run
    WHERE run ~ '\d'
$$;

-- Whether a text means a number, given that it has its letters and digits in a row.
CREATE FUNCTION payments.is_meant(number text, text text, is_from_bank boolean) RETURNS boolean
LANGUAGE sql IMMUTABLE
RETURN CASE
    -- Digits alone could be anything, so they must be all that the payer wrote, or follow a word for "invoice".
    WHEN compacted(number) ~ '^\d+$' THEN NOT is_from_bank AND (compacted(text) = compacted(number) OR EXISTS (
        SELECT
        FROM regexp_matches(
            folded(text),
            '(?:invoice|rechnung|rechnungsn|factu|fat+ura|faktura)[a-z]*\W*(?:(?:no|nr|nº|number)\W*)?(\d\S*)', 'g'
        ) AS found
        WHERE rtrim(found[1], '.,;:)') = number
    ))
    WHEN regexp_replace(number, '\D', '', 'g') ~ '^(?!(19|20)\d\d$)\d{4}' AND length(compacted(number)) > 5 THEN true
    -- So short a number, or just a year, can follow any word. It must then be written in one piece.
    ELSE compacted(number) IN (SELECT compacted(word) FROM unnest(text || regexp_split_to_array(text, '\s')) AS word)
END;

-- `is_from_bank` is for a text that the payer did not write, such as the bank's own reference.
CREATE FUNCTION payments.invoices_named(text text, is_from_bank boolean DEFAULT false) RETURNS SETOF invoice_numbers
LANGUAGE sql STABLE AS $$
    WITH run AS MATERIALIZED (SELECT run FROM payments.runs_of_words(text) AS run),
    series AS MATERIALIZED (
        SELECT prefix, start FROM invoice_series, compacted(prefix) AS start WHERE strpos(compacted(text), start) > 0
    )
    SELECT known.*
    FROM series
    CROSS JOIN run
    CROSS JOIN regexp_matches(run, start || '(\d{1,9})(?!\d)', 'g') AS found
    CROSS JOIN LATERAL (
        SELECT * FROM invoice_numbers WHERE (prefix, counter) = (series.prefix, found[1]::integer) OFFSET 0
    ) AS known
    WHERE known.client_id <> 0 -- A skipped number is nobody's.
        AND compacted(known.number) = start || found[1]
        -- Only a long number is safe to find inside a word: "hardware 1234" does not name RE-1234.
        AND (run = start || found[1] OR start ~ '\D' AND start || found[1] ~ '\d{8}')
        AND payments.is_meant(known.number, text, is_from_bank)

    UNION

    SELECT known.*
    FROM (SELECT run FROM run UNION SELECT compacted(text)) AS written
    JOIN invoice_numbers AS known ON known.prefix IS NULL AND compacted(known.number) = written.run
    WHERE payments.is_meant(known.number, text, is_from_bank)
$$;
