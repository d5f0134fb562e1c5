-- All money reaches a client as credit, and credit is applied to their open invoices: first to those named in
-- `preferred`. Then grants are spent, and then the rest of it, oldest invoice first and contested amounts last.
-- So nobody has both credit and an open invoice.

-- Money meant for written-off invoices recovers that much of them, instead of becoming credit.
CREATE FUNCTION ledger.recover(of_client bigint, numbers text[], meant numeric, day date) RETURNS void
LANGUAGE plpgsql AS $$
BEGIN
    PERFORM ledger.post(VARIADIC ARRAY(
        SELECT ledger.entry(
            of_client, day, 'write_off', invoice, 'Write-off of ' || invoice || ' recovered',
            debit => 'assets:receivable', credit => 'expenses:bad-debts', invoice => invoice,
            amount => greatest(0, least(written_off, meant - (sum(written_off) OVER (ORDER BY invoice) - written_off)))
        )
        FROM (
            SELECT invoice, sum(amount) AS written_off
            FROM ledger.postings
            WHERE client_id = of_client AND invoice = ANY (numbers) AND account = 'expenses:bad-debts'
            GROUP BY invoice
        ) AS loss
    ));
END $$;

-- With `numbers`, to those invoices only.
CREATE FUNCTION ledger.apply_credit(client_ids bigint[], day date, cause text, numbers text[] DEFAULT NULL)
RETURNS void
LANGUAGE plpgsql AS $$
BEGIN
    PERFORM ledger.post(VARIADIC ARRAY(
        SELECT ledger.entry(
            balance.client_id,
            greatest(day, share.issued_on),
            -- With no cause, it is credit that the client already had when the invoice was issued.
            CASE WHEN cause IS NULL THEN 'prepayment' ELSE 'allocation' END,
            coalesce(cause, share.invoice),
            'Credit applied to ' || share.invoice,
            debit => 'liabilities:client-credit', credit => 'assets:receivable', invoice => share.invoice,
            amount => share.amount
        )
        FROM ledger.balances AS balance
        CROSS JOIN LATERAL ledger.shares_of(balance.credit, balance.client_id, numbers) AS share
        WHERE balance.client_id = ANY (client_ids) AND balance.credit > 0
    ));
END $$;

CREATE FUNCTION ledger.settle(
    client_ids bigint[], day date, today date, cause text DEFAULT NULL, preferred text[] DEFAULT '{}'
) RETURNS void
LANGUAGE plpgsql AS $$
DECLARE
    were_open open_invoices[] := ARRAY(
        SELECT open FROM open_invoices AS open WHERE client_id = ANY (client_ids) AND webhooks.are_in_use()
    );
BEGIN
    IF preferred <> '{}' THEN
        PERFORM ledger.apply_credit(client_ids, day, cause, preferred);
    END IF;
    PERFORM ledger.spend_grants(client_ids, day, cause);
    PERFORM ledger.apply_credit(client_ids, day, cause);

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
