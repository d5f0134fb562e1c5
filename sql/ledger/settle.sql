-- All money reaches a client as credit, and credit is applied to their open invoices: first to those
-- named in `preferred`, then oldest first. Grants are spent before it. So nobody has both
-- credit and an open invoice.

CREATE FUNCTION ledger.settle(
    client_ids bigint[], day date, today date, cause text DEFAULT NULL, preferred text[] DEFAULT '{}'
) RETURNS void
LANGUAGE plpgsql AS $$
DECLARE
    were_open open_invoices[] := ARRAY(
        SELECT open FROM open_invoices AS open WHERE client_id = ANY (client_ids) AND webhooks.are_in_use()
    );
BEGIN
    -- Money meant for a written-off invoice recovers it, instead of becoming credit.
    PERFORM ledger.post(VARIADIC ARRAY(
        SELECT ledger.entry(
            client_id, day, 'write_off', invoice, 'Write-off of ' || invoice || ' recovered',
            debit => 'assets:receivable', credit => 'expenses:bad-debts', invoice => invoice,
            amount => greatest(0, least(written_off, spare - (sum(written_off) OVER in_order - written_off)))
        )
        FROM (
            SELECT client_id, invoice, sum(amount) AS written_off
            FROM ledger.postings
            WHERE client_id = ANY (client_ids) AND invoice = ANY (preferred) AND account = 'expenses:bad-debts'
            GROUP BY client_id, invoice
        ) AS loss
        CROSS JOIN LATERAL (SELECT credit AS spare FROM ledger.balances WHERE client_id = loss.client_id) AS balance
        WINDOW in_order AS (PARTITION BY client_id ORDER BY invoice)
    ));

    PERFORM ledger.spend_grants(client_ids, day, cause);

    PERFORM ledger.post(VARIADIC ARRAY(
        SELECT ledger.entry(
            balance.client_id,
            greatest(day, open.issued_on),
            -- With no cause, it is credit that the client already had when the invoice was issued.
            CASE WHEN cause IS NULL THEN 'prepayment' ELSE 'allocation' END,
            coalesce(cause, open.invoice),
            'Credit applied to ' || open.invoice,
            debit => 'liabilities:client-credit', credit => 'assets:receivable', invoice => open.invoice,
            amount => least(open.amount_due, balance.credit - open.due_before)
        )
        FROM ledger.balances AS balance
        CROSS JOIN LATERAL (
            SELECT *, sum(amount_due) OVER (ORDER BY invoice = ANY (preferred) DESC, id) - amount_due AS due_before
            FROM ledger.open_invoices
            WHERE client_id = balance.client_id AND balance.credit > 0
        ) AS open
        WHERE balance.client_id = ANY (client_ids) AND open.due_before < balance.credit
    ));

    PERFORM webhooks.announce_invoices('invoice.paid', array_agg(client_id), array_agg(invoice))
    FROM unnest(were_open) AS was
    WHERE NOT EXISTS (SELECT FROM open_invoices WHERE (client_id, invoice) = (was.client_id, was.invoice));
    IF cause IS NOT NULL THEN
        PERFORM ledger.resume_credited(client_ids);
    END IF;
    PERFORM ledger.resume_paid(client_ids, today);
END $$;

-- Takes money back from a client: out of their credit, and then by reopening invoices. Those that
-- this payment paid go first, then the most recently paid, and last those that a credit note cleared.
CREATE FUNCTION ledger.withdraw(withdrawal ledger.entry) RETURNS void
LANGUAGE plpgsql AS $$
DECLARE
    shortfall numeric := withdrawal.amount - (
        SELECT credit FROM ledger.balances WHERE client_id = withdrawal.client_id
    );
BEGIN
    PERFORM ledger.post(VARIADIC ARRAY(
        SELECT ledger.entry(
            withdrawal.client_id, withdrawal.posted_on, 'allocation', reference, invoice || ' reopened',
            debit => 'assets:receivable', credit => 'liabilities:client-credit', invoice => invoice,
            amount => greatest(0, least(applied, shortfall - (sum(applied) OVER in_order - applied)))
        )
        FROM (
            SELECT invoice, reference, sum(amount) AS applied, max(id) AS latest
            FROM ledger.postings
            WHERE client_id = withdrawal.client_id
                AND kind IN ('prepayment', 'allocation')
                AND account = 'liabilities:client-credit'
            GROUP BY invoice, reference
        ) AS paid
        WINDOW in_order AS (ORDER BY reference = withdrawal.reference DESC, reference LIKE 'CN-%', latest DESC)
    ));
    PERFORM ledger.post(withdrawal);
END $$;
