-- Which entries of a statement are stored already. Banks repeat their references or leave them out, so none is a key.
--
-- In one format, an entry is known by all that it says and by its rank among its equals. Another format words it
-- differently, so there it is paired with a stored entry of its day and amount that this format has not shown yet.

-- A day can take several statements, each going on from the last one's balance. Equal entries in them are distinct.
-- A statement that moves nothing would seem to go on from one that it overlaps, so it does not count.
CREATE FUNCTION import.other_pages(statement bank_statements) RETURNS SETOF bigint
LANGUAGE sql STABLE AS $$
    WITH RECURSIVE page (id, opening, closing, first_day, last_day, is_earlier) AS (
        SELECT statement.id, statement.opening, statement.closing, statement.first_day, statement.last_day, is_earlier
        FROM unnest(ARRAY[true, false]) AS is_earlier
        WHERE statement.opening <> statement.closing

        UNION

        SELECT other.id, other.opening, other.closing, other.first_day, other.last_day, is_earlier
        FROM page
        JOIN bank_statements AS other ON CASE
            WHEN is_earlier THEN (other.closing, other.last_day) = (page.opening, statement.first_day)
            ELSE (other.opening, other.first_day) = (page.closing, statement.last_day)
        END
        WHERE (other.account, other.format) = (statement.account, statement.format)
            AND other.closed_on >= statement.first_day AND other.opening <> other.closing
    )
    SELECT DISTINCT id FROM page WHERE id < statement.id
$$;

-- Marks as known each entry that a statement of the same format has shown, with the same digest and rank.
CREATE FUNCTION import.recognise_by_wording() RETURNS void
LANGUAGE plpgsql AS $$
BEGIN
    WITH sighted AS MATERIALIZED (
        SELECT entry, digest, id AS statement_id FROM staged_entries JOIN staged_statements USING (statement)
    ),
    everywhere AS MATERIALIZED (
        SELECT digest, statement_id, count(*) AS equals
        FROM (
            SELECT digest, statement_id FROM sighted
            UNION ALL
            SELECT digest, statement_id FROM bank_sightings WHERE digest IN (SELECT digest FROM sighted)
        ) AS sighting
        GROUP BY digest, statement_id
    ),
    paged AS MATERIALIZED (
        SELECT stored.id AS statement_id, import.other_pages(stored) AS page_id
        FROM bank_statements AS stored
        WHERE stored.id IN (
            SELECT statement_id FROM sighted
            WHERE digest IN (SELECT digest FROM everywhere GROUP BY digest HAVING count(*) > 1)
        )
    ),
    ranked AS (
        SELECT
            entry, digest, statement_id,
            coalesce(on_other_pages, 0) + row_number() OVER (PARTITION BY statement_id, digest ORDER BY entry) AS rank
        FROM sighted
        LEFT JOIN (
            SELECT paged.statement_id, digest, sum(equals) AS on_other_pages
            FROM paged
            JOIN everywhere ON everywhere.statement_id = paged.page_id
            GROUP BY paged.statement_id, digest
        ) AS earlier USING (statement_id, digest)
    )
    UPDATE staged_entries AS staged SET rank = judged.rank, is_known = is_repeat OR EXISTS (
        SELECT FROM bank_sightings WHERE (digest, rank) = (judged.digest, judged.rank)
    )
    FROM (SELECT *, row_number() OVER (PARTITION BY digest, rank ORDER BY entry) > 1 AS is_repeat FROM ranked) AS judged
    WHERE staged.entry = judged.entry;

    INSERT INTO bank_sightings (digest, rank, statement_id)
    SELECT digest, rank, id FROM staged_entries JOIN staged_statements USING (statement);
END $$;

-- One format gives an IBAN, another the bank's code and the number, and a table often nothing.
CREATE FUNCTION import.may_be_one_account(one text, other text) RETURNS boolean
LANGUAGE sql IMMUTABLE AS $$
    SELECT coalesce(strpos(other, one_number) > 0 OR strpos(one, other_number) > 0, true)
    FROM regexp_replace(one, '^(.*/(?=.*\d))?0*|/?[A-Z]{3}$', '', 'g') AS one_number,
        regexp_replace(other, '^(.*/(?=.*\d))?0*|/?[A-Z]{3}$', '', 'g') AS other_number
$$;

-- Lists the entries that could be one another: those of the file that seem new, and the stored ones of the same days.
CREATE FUNCTION import.stage_candidates(file_format text) RETURNS void
LANGUAGE plpgsql AS $$
BEGIN
    CREATE TEMPORARY TABLE candidates ON COMMIT DROP AS
    WITH stored AS MATERIALIZED (
        SELECT
            false AS is_new, entry.id, statement_id AS statement, format, layout, account, booked_on, amount,
            reference, batch, end_to_end_id, entry.name, iban, text
        FROM bank_entries AS entry
        JOIN bank_statements AS statement ON statement.id = entry.statement_id
        WHERE booked_on IN (SELECT booked_on FROM staged_entries WHERE NOT is_known) AND file_format <> ALL (formats)
    ),
    either AS (
        TABLE stored
        UNION ALL
        SELECT
            true, entry, statement, format, layout, account, booked_on, amount,
            reference, batch, end_to_end_id, name, iban, text
        FROM staged_entries
        WHERE NOT is_known AND booked_on IN (SELECT booked_on FROM stored)
    )
    SELECT either.*, named.client_id, starts_with(format, 'camt.054') AS is_notice, jsonb_build_object(
        'reference', compacted(reference), 'end_to_end_id', compacted(end_to_end_id), 'invoices', named.numbers,
        'iban', iban, 'text', nullif(compacted(text), ''), 'name', nullif(left(compacted(name), 20), ''),
        'layout', layout, 'account', CASE WHEN account IS NOT NULL THEN 'is stated' END
    ) AS clues
    FROM either
    CROSS JOIN LATERAL (
        SELECT min(client_id) AS client_id, string_agg(number, ' ' ORDER BY number) AS numbers
        FROM payments.invoices_named(either.text)
    ) AS named;
    ANALYZE candidates;
END $$;

-- Pairs entries of one day and amount that agree on a clue, unless they are from different payers.
CREATE FUNCTION import.pair_by(clue text, of_account text) RETURNS void
LANGUAGE plpgsql AS $$
BEGIN
    WITH ranked AS MATERIALIZED (
        SELECT
            is_new, id, booked_on, amount, iban, client_id, clues ->> clue AS value,
            row_number() OVER (PARTITION BY is_new, booked_on, amount, clues ->> clue ORDER BY id) AS rank
        FROM candidates
        WHERE clues ->> clue IS NOT NULL
            AND CASE WHEN is_new THEN account IS NOT DISTINCT FROM of_account
                ELSE import.may_be_one_account(account, of_account)
            END
    ),
    pair AS MATERIALIZED (
        SELECT min(id) FILTER (WHERE is_new) AS entry, min(id) FILTER (WHERE NOT is_new) AS entry_id
        FROM ranked
        GROUP BY booked_on, amount, value, rank
        HAVING count(*) = 2 AND count(DISTINCT client_id) < 2
            AND (min(iban) IS NOT DISTINCT FROM max(iban) OR import.may_be_one_account(min(iban), max(iban)))
    ),
    taken AS (
        DELETE FROM candidates
        WHERE (is_new, id) IN (SELECT true, entry FROM pair UNION ALL SELECT false, entry_id FROM pair)
    )
    UPDATE staged_entries AS staged SET is_known = true, entry_id = pair.entry_id
    FROM pair
    WHERE staged.entry = pair.entry;
END $$;

-- A notification can list one by one what a statement has as a sum. Such entries share a reference or a batch, or are
-- all that is left of their notification.
CREATE FUNCTION import.pair_sums(file_format text) RETURNS void
LANGUAGE plpgsql AS $$
DECLARE
    pair record;
BEGIN
    FOR pair IN
        SELECT total.is_new AS total_is_new, total.id AS total_id, listed.ids
        FROM (
            SELECT is_new, account, booked_on, sum(amount) AS amount, array_agg(id) AS ids
            FROM candidates,
                unnest(ARRAY['reference ' || reference, 'batch ' || batch, 'statement ' || statement]) AS shared
            WHERE is_notice AND shared IS NOT NULL
            GROUP BY is_new, account, booked_on, sign(amount), shared
            HAVING count(*) > 1
        ) AS listed
        JOIN candidates AS total USING (booked_on, amount)
        WHERE total.is_new <> listed.is_new AND NOT total.is_notice AND total.client_id IS NULL
            AND import.may_be_one_account(total.account, listed.account)
        ORDER BY total.id
    LOOP
        CONTINUE WHEN (
            SELECT count(*) FROM candidates
            WHERE CASE WHEN is_new = pair.total_is_new THEN id = pair.total_id ELSE id = ANY (pair.ids) END
        ) <= cardinality(pair.ids);
        DELETE FROM candidates
        WHERE CASE WHEN is_new = pair.total_is_new THEN id = pair.total_id ELSE id = ANY (pair.ids) END;

        IF pair.total_is_new THEN
            UPDATE staged_entries SET is_known = true WHERE entry = pair.total_id;
            UPDATE bank_entries SET formats = formats || file_format WHERE id = ANY (pair.ids);
        ELSE
            UPDATE staged_entries SET is_known = true, entry_id = pair.total_id WHERE entry = ANY (pair.ids);
        END IF;
    END LOOP;
END $$;

-- Sets `is_known` on the staged entries, and `entry_id` on those that another format brought first.
CREATE FUNCTION import.recognise_entries() RETURNS void
LANGUAGE plpgsql AS $$
DECLARE
    file_format text := (SELECT min(format) FROM staged_statements);
    of_account text;
    clue text;
BEGIN
    PERFORM import.recognise_by_wording();
    PERFORM import.stage_candidates(file_format);
    FOR of_account IN SELECT DISTINCT account FROM candidates WHERE is_new LOOP
        FOREACH clue IN ARRAY '{reference, end_to_end_id, invoices, iban, text, name, layout, account}'::text[] LOOP
            PERFORM import.pair_by(clue, of_account);
        END LOOP;
    END LOOP;
    PERFORM import.pair_sums(file_format);
    UPDATE bank_entries SET formats = formats || file_format WHERE id IN (SELECT entry_id FROM staged_entries);

    -- A notification of only some of a sum's payments cannot be told from new money, so staff decide.
    UPDATE staged_parts SET is_unclear = true
    WHERE entry IN (
        SELECT new.id
        FROM candidates AS new
        JOIN (
            SELECT booked_on, account, max(amount) AS amount
            FROM candidates
            WHERE NOT is_new AND NOT is_notice AND num_nonnulls(name, iban, client_id) = 0
            GROUP BY booked_on, account
        ) AS total USING (booked_on)
        WHERE new.is_new AND new.is_notice AND new.amount BETWEEN 0 AND total.amount
            AND import.may_be_one_account(new.account, total.account)
    );
END $$;
