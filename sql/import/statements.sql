-- Loading bank statements. Every entry is kept once. What came in becomes receipts, and of what went out only returned
-- direct debits are booked.

-- An entry is staged as its parts: one for each payment that it sums up, or else one for the whole.
CREATE FUNCTION import.begin_statements() RETURNS void
LANGUAGE plpgsql AS $$
BEGIN
    CREATE TEMPORARY TABLE staged_statements (
        statement bigint, format text, layout text, account text, name text,
        opened_on date, opening numeric, closed_on date, closing numeric,
        id bigint -- Null for one that was loaded before.
    ) ON COMMIT DROP;
    CREATE TEMPORARY TABLE staged_parts (
        statement bigint, entry bigint, position bigint, booked_on date,
        entry_reference text, batch text, entry_text text,
        amount numeric, reference text, end_to_end_id text, name text, iban text, client text, invoice text, text text,
        is_return boolean, return_reason text, is_unclear boolean
    ) ON COMMIT DROP;
END $$;

CREATE FUNCTION import.real_reference(written text) RETURNS text
LANGUAGE sql IMMUTABLE
RETURN CASE WHEN NOT import.is_placeholder(written) THEN written END;

CREATE FUNCTION import.stage_entries() RETURNS void
LANGUAGE plpgsql AS $$
BEGIN
    UPDATE staged_statements SET account = import.account_number(account);
    UPDATE staged_parts SET
        entry_reference = import.real_reference(entry_reference),
        batch = import.real_reference(batch),
        reference = import.real_reference(reference),
        end_to_end_id = import.real_reference(end_to_end_id),
        iban = import.account_number(iban);
    ANALYZE staged_statements, staged_parts;

    CREATE TEMPORARY TABLE staged_entries ON COMMIT DROP AS
    SELECT
        entry, statement, format, layout, account, booked_on, sum(amount) AS amount, count(*) AS parts,
        entry_reference AS reference, batch, bool_and(is_return) AS is_return,
        CASE count(*) WHEN 1 THEN min(end_to_end_id) END AS end_to_end_id,
        CASE count(*) WHEN 1 THEN min(part.name) END AS name,
        CASE count(*) WHEN 1 THEN min(iban) END AS iban,
        CASE count(*) WHEN 1 THEN min(text) ELSE coalesce(entry_text, count(*) || ' payments') END AS text,
        sha256(convert_to(concat_ws('|', format, account, booked_on - DATE '2000-01-01', entry_reference, string_agg(
            concat_ws('|', trim_scale(amount), part.reference, end_to_end_id, iban, compacted(concat(part.name, text))),
            '|' ORDER BY position
        )), 'UTF8')) AS digest,
        NULL::bigint AS rank, false AS is_known, NULL::bigint AS entry_id
    FROM staged_parts AS part
    JOIN staged_statements USING (statement)
    GROUP BY entry, statement, format, layout, account, booked_on, entry_reference, batch, entry_text;
    ANALYZE staged_entries;
END $$;

-- Stores the statements that are new, and drops the entries of the others.
CREATE FUNCTION import.register_statements() RETURNS void
LANGUAGE plpgsql AS $$
BEGIN
    WITH described AS MATERIALIZED (
        SELECT
            staged.*, first_day, last_day, coalesce(entry_count, 0) AS entry_count, coalesce(moved, 0) AS moved,
            sha256(convert_to(concat_ws(
                '|', format, account, name, closed_on - DATE '2000-01-01', trim_scale(opening), trim_scale(closing)
            ), 'UTF8') || coalesce(digests, '')) AS digest
        FROM staged_statements AS staged
        LEFT JOIN (
            SELECT
                statement, min(booked_on) AS first_day, max(booked_on) AS last_day, count(*) AS entry_count,
                sum(amount) AS moved, string_agg(digest, '' ORDER BY digest) AS digests
            FROM staged_entries
            GROUP BY statement
        ) AS content USING (statement)
    ),
    stored AS (
        INSERT INTO bank_statements (
            digest, format, layout, account, name, opened_on, opening, closed_on, closing,
            first_day, last_day, entry_count, moved, loaded_at
        )
        SELECT
            digest, format, layout, account, name,
            opened_on, opening + ledger.zero(), closed_on, closing + ledger.zero(),
            first_day, last_day, entry_count, moved + ledger.zero(), rating.as_of()
        FROM described
        ORDER BY statement
        ON CONFLICT (digest) DO NOTHING
        RETURNING id, digest
    )
    UPDATE staged_statements AS staged SET id = stored.id
    FROM (SELECT min(statement) AS statement, digest FROM described GROUP BY digest) AS first
    JOIN stored USING (digest)
    WHERE staged.statement = first.statement;

    DELETE FROM staged_entries WHERE statement IN (SELECT statement FROM staged_statements WHERE id IS NULL);
END $$;

-- Stores the entries that are not known yet, and gives how many there were.
CREATE FUNCTION import.store_new_entries() RETURNS bigint
LANGUAGE plpgsql AS $$
DECLARE
    added bigint;
BEGIN
    UPDATE staged_entries AS staged SET entry_id = numbered.id
    FROM (
        SELECT entry, nextval('bank_entries_id_seq') AS id
        FROM (SELECT entry FROM staged_entries WHERE NOT is_known ORDER BY entry) AS in_order
    ) AS numbered
    WHERE staged.entry = numbered.entry;

    INSERT INTO bank_entries (
        id, statement_id, booked_on, amount, reference, batch, end_to_end_id, name, iban, text, is_return, formats
    )
    SELECT
        entry_id, statement.id, booked_on, ledger.in_currency(amount), reference, batch, end_to_end_id,
        staged.name, iban, text, is_return, ARRAY[statement.format]
    FROM staged_entries AS staged
    JOIN staged_statements AS statement USING (statement)
    WHERE NOT is_known;
    GET DIAGNOSTICS added = ROW_COUNT;
    RETURN added;
END $$;

-- One line for each thing that the sender should know.
CREATE FUNCTION import.statement_notes() RETURNS SETOF text
LANGUAGE plpgsql AS $$
BEGIN
    RETURN QUERY
    SELECT format(
        'the statement of %s does not add up: %s and its entries give %s, and it closes with %s',
        stored.closed_on, stored.opening, stored.opening + moved, stored.closing
    )
    FROM bank_statements AS stored
    JOIN staged_statements USING (id)
    WHERE stored.opening + moved <> stored.closing
    ORDER BY id
    LIMIT 5;

    RETURN QUERY
    SELECT message FROM payments.statement_gaps
    WHERE statement_id IN (SELECT id FROM staged_statements) OR earlier_id IN (SELECT id FROM staged_statements)
    ORDER BY statement_id
    LIMIT 5;

    RETURN QUERY
    SELECT import.locked_days_note(count(*))
    FROM staged_entries
    WHERE NOT is_known AND booked_on < (SELECT first_open_day())
    HAVING count(*) > 0;

    RETURN QUERY
    SELECT format('entries that are kept and not booked, as money left or came back: %s', count(*))
    FROM staged_entries AS staged
    WHERE NOT is_known AND (amount < 0 OR is_return)
        AND entry NOT IN (SELECT entry FROM staged_returns)
    HAVING count(*) > 0;
END $$;

CREATE FUNCTION import.store_statements() RETURNS import.outcome
LANGUAGE plpgsql SET jit = off AS $$
DECLARE
    outcome import.outcome;
    notes text[];
BEGIN
    PERFORM import.stage_entries();
    PERFORM import.register_statements();
    PERFORM import.recognise_entries();
    outcome.added := import.store_new_entries();
    outcome.updated := import.book_incoming();
    notes := ARRAY(SELECT import.book_returns());
    outcome.note := nullif(array_to_string(ARRAY(SELECT import.statement_notes()) || notes, E'\n'), '');
    RETURN outcome;
END $$;
