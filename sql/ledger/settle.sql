-- All money reaches a client as credit, and credit is applied to their open invoices: first to those named in
-- `preferred`. Then grants are spent, and then the rest of it, oldest invoice first and contested amounts last.
-- So nobody has both credit and an open invoice.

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

-- The open invoices whose payment a webhook would be told of.
CREATE FUNCTION ledger.watched_invoices(client_ids bigint[]) RETURNS open_invoices[]
LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN ARRAY(SELECT open FROM open_invoices AS open WHERE client_id = ANY (client_ids) AND webhooks.are_in_use());
END $$;

CREATE FUNCTION ledger.announce_paid(were_open open_invoices[]) RETURNS void
LANGUAGE plpgsql AS $$
BEGIN
    PERFORM webhooks.announce_invoices('invoice.paid', array_agg(client_id), array_agg(invoice))
    FROM unnest(were_open) AS was
    WHERE NOT EXISTS (SELECT FROM open_invoices WHERE (client_id, invoice) = (was.client_id, was.invoice));
END $$;

CREATE FUNCTION ledger.settle(
    client_ids bigint[], day date, today date, cause text DEFAULT NULL, preferred text[] DEFAULT '{}'
) RETURNS void
LANGUAGE plpgsql AS $$
DECLARE
    were_open open_invoices[] := ledger.watched_invoices(client_ids);
BEGIN
    IF preferred <> '{}' THEN
        PERFORM ledger.apply_credit(client_ids, day, cause, preferred);
    END IF;
    PERFORM ledger.spend_grants(client_ids, day, cause);
    PERFORM ledger.apply_credit(client_ids, day, cause);

    PERFORM ledger.announce_paid(were_open);
    PERFORM ledger.resume_paid(client_ids, today);
END $$;

-- Takes money back from a client: out of their credit, and then by reopening invoices. Those that
-- this payment paid go first, then the most recently paid. What has been credited since is reopened last of all,
-- where nothing else can carry the debt.
CREATE FUNCTION ledger.withdraw(withdrawal ledger.entry) RETURNS void
LANGUAGE plpgsql AS $$
DECLARE
    shortfall numeric := withdrawal.amount - (
        SELECT credit FROM ledger.balances WHERE client_id = withdrawal.client_id
    );
BEGIN
    PERFORM ledger.post(VARIADIC ARRAY(
        WITH paid AS (
            SELECT
                invoice, reference, sum(amount) AS applied,
                row_number() OVER (
                    ORDER BY
                        reference = withdrawal.reference DESC,
                        ledger.is_credit_note(withdrawal.client_id, reference),
                        max(id) DESC
                ) AS turn
            FROM ledger.postings
            WHERE client_id = withdrawal.client_id
                AND kind IN ('prepayment', 'allocation')
                AND account = 'liabilities:client-credit'
            GROUP BY invoice, reference
            HAVING sum(amount) > 0
        ),
        judged AS (
            SELECT
                paid.*,
                greatest(0, least(applied, charged - due - written_off - granted - (
                    sum(applied) OVER (PARTITION BY invoice ORDER BY turn) - applied
                ))) AS still_charged
            FROM paid
            JOIN ledger.positions(withdrawal.client_id) ON document = invoice
        )
        SELECT ledger.entry(
            withdrawal.client_id, withdrawal.posted_on, 'allocation', reference, invoice || ' reopened',
            debit => 'assets:receivable', credit => 'liabilities:client-credit', invoice => invoice,
            amount => greatest(0, least(amount, shortfall - (sum(amount) OVER (ORDER BY is_credited, turn) - amount)))
        )
        FROM judged
        CROSS JOIN LATERAL (VALUES (still_charged, false), (applied - still_charged, true)) AS part (amount, is_credited)
    ));
    PERFORM ledger.keep_written_off(withdrawal.client_id, withdrawal.posted_on);
    PERFORM ledger.post(withdrawal);
END $$;
