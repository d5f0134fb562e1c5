-- What a client contests, and what a direct debit is collecting, is neither chased nor charged to their card, and is
-- paid last.

CREATE VIEW ledger.invoice_parts AS
SELECT client_id, invoice, part.amount_due, part.is_disputed, part.is_debited, id, issued_on, due_on
FROM ledger.open_invoices AS open
CROSS JOIN LATERAL (
    SELECT least(open.amount_due, coalesce(sum(amount), 0)) AS amount
    FROM direct_debits
    WHERE (payer_id, invoice) = (open.client_id, open.invoice) AND withdrawn_because IS NULL AND state = 'under_way'
) AS debited
CROSS JOIN LATERAL (
    SELECT least(open.amount_due - debited.amount, coalesce(sum(amount), 0)) AS amount
    FROM disputes
    WHERE (client_id, invoice) = (open.client_id, open.invoice) AND settled_at IS NULL
) AS disputed
CROSS JOIN LATERAL (VALUES
    (open.amount_due - debited.amount - disputed.amount, false, false),
    (disputed.amount, true, false),
    (debited.amount, false, true)
) AS part (amount_due, is_disputed, is_debited)
WHERE part.amount_due > 0;

CREATE VIEW ledger.collectable_invoices AS
SELECT client_id, invoice, amount_due, id, due_on FROM ledger.invoice_parts WHERE NOT is_disputed AND NOT is_debited;

-- How far an amount goes in paying a client's invoices, or only those in `numbers`. No payment is applied before
-- `owed_since`, or an earlier day's books would show the invoice as paid twice.
CREATE FUNCTION ledger.shares_of(available numeric, of_client bigint, numbers text[] DEFAULT NULL)
RETURNS TABLE (invoice text, owed_since date, amount numeric)
LANGUAGE sql STABLE AS $$
    SELECT
        invoice,
        greatest(issued_on, (
            SELECT max(posted_on) FROM ledger_entries AS reopening
            WHERE (client_id, reopening.invoice) = (of_client, part.invoice)
                AND debit_account = 'assets:receivable' AND kind NOT IN ('document', 'vat')
        )),
        sum(least(amount_due, available - due_before))
    FROM (
        SELECT *, sum(amount_due) OVER (ORDER BY is_debited, is_disputed, id) - amount_due AS due_before
        FROM ledger.invoice_parts
        WHERE client_id = of_client AND coalesce(invoice = ANY (numbers), true)
    ) AS part
    WHERE due_before < available
    GROUP BY id, invoice, issued_on
    ORDER BY id
$$;

-- What a client owes and is not asked for now.
CREATE FUNCTION ledger.uncollectable(of_client bigint) RETURNS numeric
LANGUAGE sql STABLE
RETURN (
    SELECT coalesce(sum(amount_due), 0) FROM ledger.invoice_parts
    WHERE client_id = of_client AND (is_disputed OR is_debited)
);
