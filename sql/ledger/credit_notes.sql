-- Applying a credit note. It must never hand back money that was not paid, so before any of it becomes credit:
--
--   1. it clears what is due, or was written off, on the documents that it credits
--   2. it clears whatever else is due, written off or paid by a grant beyond what still stands charged
--
-- The second arises where a refund of an unpaid invoice lowered a later one, which is now being credited.

-- Takes up to `most` off what is due on a document, and then off its write-off. Gives the amount taken off.
CREATE FUNCTION ledger.relieve(note invoices, number text, most numeric) RETURNS numeric
LANGUAGE plpgsql AS $$
DECLARE
    due numeric := ledger.due_on(note.client_id, ARRAY[number]);
    relieved numeric := least(most, due + ledger.recover(note.client_id, ARRAY[number], most - due, note.issued_on));
BEGIN
    PERFORM ledger.post(ledger.entry(
        note.client_id, note.issued_on, 'allocation', note.number, 'Credit applied to ' || number,
        debit => 'liabilities:client-credit', credit => 'assets:receivable', amount => relieved, invoice => number
    ));
    RETURN relieved;
END $$;

-- What is still due on a document that has no charge left is owed for the later one that its refund lowered.
CREATE FUNCTION ledger.move_debts_off_credited(note invoices) RETURNS void
LANGUAGE sql AS $$
    WITH position AS MATERIALIZED (SELECT * FROM ledger.positions(note.client_id))
    SELECT ledger.post(
        ledger.entry(
            note.client_id, note.issued_on, 'move', note.number, 'Debt moved to ' || owed_for.document,
            debit => 'liabilities:client-credit', credit => 'assets:receivable',
            amount => credited.due, invoice => credited.document
        ),
        ledger.entry(
            note.client_id, note.issued_on, 'move', note.number, 'Debt moved from ' || credited.document,
            debit => 'assets:receivable', credit => 'liabilities:client-credit',
            amount => credited.due, invoice => owed_for.document
        )
    )
    FROM position AS credited
    CROSS JOIN LATERAL (
        SELECT document
        FROM position
        WHERE charged > 0
        ORDER BY document IN (
            SELECT invoice FROM ledger.standing_lines(note.client_id)
            WHERE original = credited.document AND is_correction AND amount < 0
        ) DESC, id DESC
        LIMIT 1
    ) AS owed_for
    WHERE credited.charged = 0 AND credited.due > 0;

    SELECT ledger.keep_written_off(note.client_id, note.issued_on);
$$;

CREATE FUNCTION ledger.apply_credit_note(note invoices) RETURNS void
LANGUAGE plpgsql AS $$
DECLARE
    were_open open_invoices[] := ledger.watched_invoices(ARRAY[note.client_id]);
    unspent numeric := -note.total;
    target record;
    returned numeric;
BEGIN
    FOR target IN
        SELECT coalesce(credited, original) AS number, -sum(net + tax) AS amount
        FROM ledger.document_parts(note.client_id)
        WHERE document = note.number
        GROUP BY 1
        HAVING sum(net + tax) < 0
        ORDER BY 1
    LOOP
        unspent := unspent - ledger.relieve(note, target.number, least(unspent, target.amount));
    END LOOP;

    FOR target IN
        SELECT document AS number, due + written_off - charged AS unpaid, least(granted, excess) AS granted
        FROM ledger.positions(note.client_id), LATERAL (SELECT due + written_off + granted - charged) AS sums (excess)
        WHERE excess > 0
        ORDER BY charged > 0, id
    LOOP
        returned := least(unspent, target.granted);
        PERFORM ledger.return_grant(note.client_id, target.number, returned, note.issued_on) WHERE returned > 0;
        unspent := unspent - returned;
        unspent := unspent - ledger.relieve(note, target.number, least(unspent, greatest(0, target.unpaid)));
    END LOOP;

    PERFORM ledger.move_debts_off_credited(note);
    PERFORM ledger.announce_paid(were_open);
    PERFORM ledger.settle(ARRAY[note.client_id], note.issued_on, note.issued_on, note.number);
END $$;
