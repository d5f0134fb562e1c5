-- Issuing a document freezes it, posts it, applies the client's credit, and queues its mail and charge.

-- A refund of a written-off invoice would hand back money that was never paid, so that much of it is due again.
CREATE FUNCTION billing.recover_refunded(document invoices) RETURNS void
LANGUAGE plpgsql AS $$
BEGIN
    PERFORM ledger.recover(
        document.client_id,
        ARRAY[corrects],
        -- A credit note's own VAT may differ by a cent from the rate's.
        CASE WHEN sum(line_count) = document.line_count THEN -document.total ELSE -sum(gross) END,
        document.issued_on
    )
    FROM (
        SELECT corrects, count(*) AS line_count, sum(amount) + rating.vat_on(sum(amount), vat_percent) AS gross
        FROM invoice_lines
        WHERE (client_id, invoice) = (document.client_id, document.number) AND corrects IS NOT NULL
        GROUP BY corrects, vat_percent
    ) AS rate
    GROUP BY corrects;
END $$;

-- The setting makes the check of each invoice's countries use their index.
CREATE FUNCTION billing.issue(drafts billing.draft_line[], issued_at timestamptz) RETURNS SETOF invoices
LANGUAGE plpgsql SET random_page_cost = 1 AS $$
DECLARE
    issued invoices[] := ARRAY(SELECT billing.freeze(drafts, issued_at));
    today date := rating.today(issued_at);
    client_ids bigint[] := ARRAY(SELECT DISTINCT client_id FROM unnest(issued));
    note record;
BEGIN
    PERFORM ledger.post(VARIADIC ARRAY(
        SELECT ledger.entry(
            client_id, today, side.kind, number, format(side.description, number),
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

    PERFORM billing.recover_refunded(document)
    FROM unnest(issued) AS document
    WHERE client_id IN (SELECT client_id FROM unnest(drafts) WHERE corrects IS NOT NULL);

    PERFORM webhooks.announce_invoices('invoice.issued', array_agg(client_id), array_agg(number)) FROM unnest(issued);

    FOR note IN SELECT client_id, number FROM unnest(issued) WHERE total < 0 LOOP
        PERFORM ledger.return_grants(
            note.client_id, corrects, (SELECT sum(net + tax) FROM billing.creditable(note.client_id, corrects)), today
        )
        FROM invoice_lines
        WHERE (client_id, invoice) = (note.client_id, note.number) AND corrects IS NOT NULL
        GROUP BY corrects;
        PERFORM ledger.settle(ARRAY[note.client_id], today, today, note.number, ARRAY(
            SELECT corrects FROM invoice_lines
            WHERE (client_id, invoice) = (note.client_id, note.number) AND corrects IS NOT NULL
        ));
    END LOOP;
    PERFORM ledger.settle(client_ids, today, today);

    INSERT INTO jobs (lane, task)
    SELECT 'mail', ledger.mail_task(client_id, 'invoice', jsonb_build_object('number', number)) FROM unnest(issued)
    UNION ALL
    SELECT DISTINCT 'gateway', jsonb_build_object('job', 'collect', 'client_id', client_id)
    FROM credit_cards
    WHERE client_id = ANY (client_ids);

    RETURN QUERY SELECT * FROM unnest(issued);
END $$;
