-- The ledger's side of a reissue. The credit note settles the old invoice, and whatever had settled that moves to the
-- replacement. Where the replacement is for less, a write-off shrinks first, then paid money becomes credit, and only
-- then does a grant come back, as with any credit note.

CREATE FUNCTION ledger.move_settlements(old invoices, note invoices, replacement invoices) RETURNS void
LANGUAGE plpgsql AS $$
DECLARE
    day date := replacement.issued_on;
    entries ledger.entry[];
    unused_grant numeric;
BEGIN
    WITH settled AS (
        SELECT replace(kind, 'prepayment', 'allocation') AS kind, reference, account, sum(amount) AS amount
        FROM ledger.postings
        WHERE (client_id, invoice) = (old.client_id, old.number)
            AND account <> 'assets:receivable' AND kind NOT IN ('document', 'vat')
        GROUP BY 1, reference, account
        HAVING sum(amount) <> 0
    ),
    moved AS (
        SELECT *, least(amount, greatest(0, replacement.total - (sum(amount) OVER in_turn - amount))) AS kept
        FROM settled
        WINDOW in_turn AS (
            ORDER BY amount > 0, account <> 'liabilities:granted-credit', account = 'expenses:bad-debts',
                reference, kind
        )
    )
    SELECT
        array_agg(ledger.entry(
            old.client_id, day, kind, reference, 'Moved to ' || replacement.number,
            debit => 'assets:receivable', credit => account, amount => amount, invoice => old.number
        ))
        -- As a prepayment it shows on the replacement, which then asks only for what is left.
        || array_agg(ledger.entry(
            old.client_id, day, replace(kind, 'allocation', 'prepayment'),
            CASE reference WHEN old.number THEN replacement.number ELSE reference END, 'Moved from ' || old.number,
            debit => account, credit => 'assets:receivable', amount => kept, invoice => replacement.number
        )),
        sum(amount - kept) FILTER (WHERE account = 'liabilities:granted-credit')
    INTO entries, unused_grant
    FROM moved;

    PERFORM ledger.post(VARIADIC entries || ledger.entry(
        old.client_id, day, 'allocation', note.number, 'Credit applied to ' || old.number,
        debit => 'liabilities:client-credit', credit => 'assets:receivable', amount => old.total, invoice => old.number
    ));
    IF unused_grant > 0 THEN
        INSERT INTO grants (client_id, reason, amount, remaining)
        VALUES (old.client_id, 'returned from ' || old.number, unused_grant, unused_grant);
    END IF;
    PERFORM ledger.keep_written_off(old.client_id, day);
    UPDATE direct_debits SET invoice = replacement.number WHERE (payer_id, invoice) = (old.client_id, old.number);
    -- It was paid by the move itself, so settling will not find it open.
    PERFORM webhooks.announce_invoices('invoice.paid', ARRAY[old.client_id], ARRAY[replacement.number])
    FROM ledger.invoice_state(replacement, day)
    WHERE status IN ('paid', 'credited');
    PERFORM ledger.settle(ARRAY[old.client_id], day, day);
END $$;
