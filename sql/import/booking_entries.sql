-- Booking what a statement's entries mean for billing: money that came in, and direct debits that came back.

-- A payment that was recorded by its reference is not booked again when its statement comes.
CREATE FUNCTION import.link_recorded_receipts() RETURNS void
LANGUAGE plpgsql AS $$
DECLARE
    clue text;
BEGIN
    FOREACH clue IN ARRAY '{reference, payer, text}'::text[] LOOP
        WITH recorded AS MATERIALIZED (
            SELECT stored AS receipt, amount FROM bank_receipts AS stored
            WHERE entry_id IS NULL AND part_of IS NULL AND amount IN (SELECT (receipt).amount FROM staged_receipts)
                AND received_on BETWEEN (SELECT min((receipt).received_on) - 5 FROM staged_receipts)
                    AND (SELECT max((receipt).received_on) + 5 FROM staged_receipts)
        ),
        either AS (
            SELECT NULL::bigint AS id, receipt FROM recorded
            UNION ALL
            SELECT id, receipt FROM staged_receipts WHERE (receipt).amount IN (SELECT amount FROM recorded)
        ),
        described AS (
            SELECT id, receipt, CASE clue
                WHEN 'reference' THEN compacted((receipt).reference)
                WHEN 'text' THEN (receipt).received_on || nullif(compacted((receipt).text), '')
                ELSE (receipt).received_on || ' ' || CASE
                    WHEN id IS NULL THEN (receipt).payer_id
                    ELSE (SELECT client_id FROM payments.named_payer(receipt))
                END
            END AS value
            FROM either
        ),
        pair AS MATERIALIZED (
            SELECT min(id) AS id, min((receipt).reference) FILTER (WHERE id IS NULL) AS reference
            FROM (
                SELECT *, row_number() OVER (
                    PARTITION BY id IS NULL, (receipt).amount, value
                    ORDER BY (receipt).received_on, id, (receipt).reference
                ) AS rank
                FROM described
                WHERE value IS NOT NULL
            ) AS ranked
            GROUP BY (receipt).amount, value, rank
            HAVING count(*) = 2 AND max((receipt).received_on) - min((receipt).received_on) <= 5
        ),
        linked AS (
            DELETE FROM staged_receipts AS staged USING pair WHERE staged.id = pair.id RETURNING reference, receipt
        )
        UPDATE bank_receipts AS stored SET
            entry_id = (receipt).entry_id,
            payer_name = coalesce(stored.payer_name, (receipt).payer_name),
            payer_iban = coalesce(stored.payer_iban, (receipt).payer_iban)
        FROM linked
        WHERE stored.reference = linked.reference;
    END LOOP;
END $$;

-- Makes a receipt of each incoming part of a new entry. Money that one's own transfer brought back is nobody's payment.
CREATE FUNCTION import.add_receipts() RETURNS void
LANGUAGE plpgsql AS $$
BEGIN
    CREATE TEMPORARY TABLE staged_receipts ON COMMIT DROP AS
    SELECT
        row_number() OVER (ORDER BY entry, position) AS id,
        entry_id || CASE WHEN parts > 1 THEN '.' || position ELSE '' END AS suffix,
        is_unclear,
        jsonb_populate_record(NULL::bank_receipts, jsonb_build_object(
            'reference', btrim(left(coalesce(part.reference, entry_reference, 'BANK-' || entry_id), 200)),
            'received_on', part.booked_on, 'amount', part.amount + ledger.zero(), 'state', 'suspense',
            'stated_client', client, 'stated_invoice', invoice, 'text', part.text, 'entry_id', entry_id,
            'end_to_end_id', coalesce(part.end_to_end_id, part.batch), 'payer_name', part.name, 'payer_iban', part.iban
        )) AS receipt
    FROM staged_parts AS part
    JOIN staged_entries USING (entry)
    WHERE NOT is_known AND part.amount > 0 AND NOT part.is_return;
    ANALYZE staged_receipts;
    PERFORM import.link_recorded_receipts();

    -- Where the bank's reference is not this receipt's alone, the entry's id makes it so.
    UPDATE staged_receipts SET receipt.reference = (receipt).reference || '-' || suffix
    WHERE (receipt).reference IN (
        SELECT (receipt).reference FROM staged_receipts GROUP BY 1 HAVING count(*) > 1
        UNION ALL
        SELECT reference FROM bank_receipts WHERE reference IN (SELECT (receipt).reference FROM staged_receipts)
    );
    INSERT INTO bank_receipts SELECT (receipt).* FROM staged_receipts ORDER BY id;
    PERFORM payments.post_receipts(ARRAY(SELECT (receipt).reference::text FROM staged_receipts ORDER BY id));
END $$;

-- A receipt that waits as a bare sum gains what another format says of it. Gives the receipts to try again.
CREATE FUNCTION import.detail_receipts() RETURNS TABLE (whole text, detailed text[])
LANGUAGE plpgsql AS $$
DECLARE
    parts payments.receipt_part[];
BEGIN
    FOR whole, parts IN
        SELECT
            receipt.reference,
            array_agg(
                ROW(part.amount, debit_or_file, part.name, part.iban, invoice, part.text)::payments.receipt_part
                ORDER BY entry, position
            )
        FROM staged_entries AS staged
        JOIN staged_parts AS part USING (entry)
        JOIN bank_receipts AS receipt USING (entry_id)
        CROSS JOIN LATERAL coalesce(part.end_to_end_id, part.batch) AS debit_or_file
        WHERE is_known AND receipt.state = 'suspense' AND receipt.part_of IS NULL AND receipt.unmatched_on IS NULL
        GROUP BY receipt.reference
        HAVING sum(part.amount) = receipt.amount AND every(part.amount > 0 AND NOT part.is_return AND NOT is_unclear)
            AND (
                count(*) > 1
                OR receipt.end_to_end_id IS NULL AND payments.debit_named(min(debit_or_file), NULL) IS NOT NULL
                OR length(concat(min(part.text), min(debit_or_file), min(part.iban)))
                    > length(concat(receipt.text, receipt.end_to_end_id, receipt.payer_iban))
            )
        ORDER BY min(entry)
    LOOP
        IF cardinality(parts) > 1 THEN
            detailed := payments.split(whole, parts);
        ELSE
            UPDATE bank_receipts SET
                text = coalesce(parts[1].text, text),
                stated_invoice = coalesce(parts[1].stated_invoice, stated_invoice),
                end_to_end_id = coalesce(parts[1].end_to_end_id, end_to_end_id),
                payer_name = coalesce(parts[1].payer_name, payer_name),
                payer_iban = coalesce(parts[1].payer_iban, payer_iban)
            WHERE reference = whole;
            detailed := ARRAY[whole];
        END IF;
        RETURN NEXT;
    END LOOP;
END $$;

-- Makes receipts of the money that came in, and matches those that leave no doubt. Gives how many stored entries gained
-- details.
CREATE FUNCTION import.book_incoming() RETURNS bigint
LANGUAGE plpgsql AS $$
DECLARE
    detailed_count bigint;
    certain text[];
BEGIN
    PERFORM import.add_receipts();
    SELECT count(DISTINCT whole), array_agg(reference) INTO detailed_count, certain
    FROM import.detail_receipts(), unnest(detailed) AS reference;
    ANALYZE (SKIP_LOCKED) bank_receipts;

    PERFORM payments.collect_debits(
        certain || ARRAY(SELECT (receipt).reference::text FROM staged_receipts), rating.as_of()
    );
    certain := certain || ARRAY(SELECT (receipt).reference::text FROM staged_receipts WHERE NOT is_unclear);
    PERFORM payments.match_certain(certain, rating.as_of());

    PERFORM payments.classify(reference, 'payout')
    FROM unnest(certain) AS reference
    JOIN bank_receipts USING (reference)
    WHERE state = 'suspense' AND coalesce(payer_name, text) ~* '^stripe( payments| technology|,? inc|$)'
        AND EXISTS (SELECT FROM payments WHERE gateway = 'stripe');
    RETURN detailed_count;
END $$;

-- The debit that a payment out of the account is about. Staff may quote one in a refund too, so its id in the text
-- counts only where the bank calls it a return. With no id, the invoice's number must do, from the debit's day on.
CREATE FUNCTION import.debit_concerned(end_to_end_id text, written text, is_return boolean, day date) RETURNS text
LANGUAGE sql STABLE
RETURN coalesce(
    (SELECT id FROM direct_debits WHERE id = payments.debit_named(end_to_end_id, CASE WHEN is_return THEN written END)),
    (
        SELECT min(debit.id)
        FROM payments.invoices_named(CASE WHEN is_return THEN written END) AS named
        JOIN direct_debits AS debit
            ON (debit.payer_id, debit.invoice) = (named.client_id, ledger.current_number(named.client_id, named.number))
        JOIN debit_files AS file ON file.id = debit.file_id
        WHERE debit.withdrawn_because IS NULL AND file.collect_on <= day
        HAVING count(*) = 1
    )
);

-- Books the direct debits that came back, and their fees. Gives notes for whoever sent the file.
CREATE FUNCTION import.book_returns() RETURNS SETOF text
LANGUAGE plpgsql AS $$
DECLARE
    outgoing record;
    debit direct_debits;
    returned integer := 0;
BEGIN
    CREATE TEMPORARY TABLE staged_returns ON COMMIT DROP AS
    SELECT entry, position, -part.amount AS taken, part.booked_on, return_reason, is_known, debit_id
    FROM staged_parts AS part
    JOIN staged_entries USING (entry)
    CROSS JOIN LATERAL import.debit_concerned(part.end_to_end_id, part.text, part.is_return, part.booked_on) AS debit_id
    WHERE part.amount < 0 AND debit_id IS NOT NULL AND EXISTS (TABLE debit_files);

    -- The largest of a debit's entries is its return, and any other a fee.
    FOR outgoing IN
        SELECT staged.*
        FROM staged_returns AS staged
        JOIN direct_debits AS named ON named.id = debit_id
        ORDER BY booked_on, taken = named.amount DESC, taken DESC, entry, position
    LOOP
        SELECT * INTO debit FROM direct_debits WHERE id = outgoing.debit_id;
        IF debit.returned_on IS NULL AND outgoing.taken >= debit.amount THEN
            PERFORM payments.return_debit(debit.id, outgoing.taken, outgoing.booked_on, outgoing.return_reason);
            returned := returned + 1;
        ELSIF debit.is_return_by_hand AND outgoing.taken >= debit.amount THEN
            UPDATE direct_debits SET is_return_by_hand = false WHERE id = debit.id;
            PERFORM payments.book_debit_fee(debit, outgoing.taken - debit.amount - debit.fee, outgoing.booked_on);
        ELSIF NOT outgoing.is_known AND outgoing.taken NOT IN (debit.amount, debit.amount + debit.fee) THEN
            PERFORM payments.book_debit_fee(debit, outgoing.taken, outgoing.booked_on);
        END IF;
        PERFORM payments.heed_return_reason(debit.id, outgoing.return_reason);
    END LOOP;

    IF returned > 0 THEN
        RETURN NEXT format('direct debits that were returned, and whose invoices are open again: %s', returned);
    END IF;
    RETURN QUERY
    SELECT format(
        'returns and reversals that concern no direct debit of Tarifa''s: %s; if one takes a client''s payment back, '
        'void that payment', count(*)
    )
    FROM staged_parts AS part
    JOIN staged_entries USING (entry)
    WHERE NOT is_known AND part.amount < 0 AND part.is_return
        AND (entry, position) NOT IN (SELECT entry, position FROM staged_returns)
    HAVING count(*) > 0;
END $$;
