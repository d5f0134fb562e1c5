-- Issuing a document freezes it, posts it, applies the client's credit, and queues its mail and charge.

CREATE FUNCTION billing.post_documents(issued invoices[]) RETURNS void
LANGUAGE plpgsql AS $$
BEGIN
    PERFORM ledger.post(VARIADIC ARRAY(
        SELECT ledger.entry(
            client_id, issued_on, side.kind, number, format(side.description, number),
            debit => CASE WHEN total > 0 THEN 'assets:receivable' ELSE 'liabilities:client-credit' END,
            credit => side.account, amount => side.amount, invoice => CASE WHEN total > 0 THEN number END
        )
        FROM unnest(issued)
        CROSS JOIN LATERAL (VALUES
            (
                'document', CASE WHEN subtotal < 0 THEN 'Credit note %s' ELSE 'Invoice %s' END,
                'revenues:sales', subtotal
            ),
            ('vat', 'VAT on %s', 'liabilities:vat', tax)
        ) AS side (kind, description, account, amount)
    ));

    PERFORM webhooks.announce_invoices('invoice.issued', array_agg(client_id), array_agg(number)) FROM unnest(issued);
END $$;

CREATE FUNCTION billing.queue_mail_and_charge(issued invoices[]) RETURNS void
LANGUAGE plpgsql AS $$
BEGIN
    INSERT INTO jobs (lane, task)
    SELECT 'mail', clients.mail_task(client_id, 'invoice', jsonb_build_object('number', number)) FROM unnest(issued)
    UNION ALL
    SELECT DISTINCT 'gateway', jsonb_build_object('job', 'collect', 'client_id', client_id)
    FROM credit_cards
    WHERE client_id = ANY (ARRAY(SELECT client_id FROM unnest(issued)));
END $$;

-- `random_page_cost` makes the foreign keys from each invoice to `countries` use that table's index.
CREATE FUNCTION billing.issue(drafts billing.draft_line[], issued_at timestamptz) RETURNS SETOF invoices
LANGUAGE plpgsql SET random_page_cost = 1 AS $$
DECLARE
    issued invoices[] := ARRAY(SELECT billing.freeze(drafts, issued_at));
    today date := rating.today(issued_at);
BEGIN
    PERFORM billing.post_documents(issued);
    PERFORM ledger.apply_credit_note(note) FROM unnest(issued) AS note WHERE total < 0;
    PERFORM ledger.settle(ARRAY(SELECT DISTINCT client_id FROM unnest(issued)), today, today);
    PERFORM billing.queue_mail_and_charge(issued);
    RETURN QUERY SELECT * FROM unnest(issued);
END $$;
