-- Who can be debited, and for which invoices.

-- It has no row unless the seller can collect: SEPA needs euros, a creditor id and an account.
CREATE FUNCTION payments.creditor(at timestamptz)
RETURNS TABLE (creditor_id text, name text, iban text, bic text, notice_days integer)
LANGUAGE sql STABLE AS $$
    SELECT creditor_id, name, iban, bic, coalesce(debit_notice_days, 14)
    FROM rating.seller(at), installation
    WHERE currency = 'EUR' AND creditor_id IS NOT NULL AND iban IS NOT NULL
$$;

-- The scheme lets a mandate lapse after 36 months with no debit.
CREATE FUNCTION payments.has_lapsed(mandate mandates, day date) RETURNS boolean
LANGUAGE sql IMMUTABLE
RETURN greatest((mandate).signed_on, (mandate).last_debited_on) + interval '36 months' < day;

CREATE FUNCTION payments.usable_mandates(at timestamptz) RETURNS SETOF mandates
LANGUAGE sql STABLE AS $$
    SELECT mandate.*
    FROM mandates AS mandate
    JOIN clients AS client ON client.id = mandate.payer_id
    WHERE mandate.ended_because IS NULL AND client.charging_stopped_because IS NULL
        AND NOT payments.has_lapsed(mandate, (SELECT rating.today(at)))
        AND EXISTS (SELECT FROM payments.creditor(at))
$$;

-- What waits for a file. An invoice that was carried over is left out, as the earlier system may be collecting it.
CREATE FUNCTION payments.debitable_invoices(at timestamptz)
RETURNS TABLE (client_id bigint, invoice text, id bigint, amount_due numeric, due_on date, mandate text)
LANGUAGE sql STABLE AS $$
    SELECT open.client_id, open.invoice, open.id, open.amount_due, open.due_on, mandate.reference::text
    FROM payments.usable_mandates(at) AS mandate
    JOIN ledger.collectable_invoices AS open ON open.client_id = mandate.payer_id
    JOIN invoices AS document ON (document.client_id, document.number) = (open.client_id, open.invoice)
    WHERE NOT document.is_carried_over AND NOT EXISTS (
        SELECT FROM direct_debits
        WHERE (payer_id, invoice) = (open.client_id, open.invoice) AND withdrawn_because IS NULL
    )
$$;

-- What direct debits are collecting from a client, or will.
CREATE FUNCTION payments.debited_amount(of_client bigint, at timestamptz) RETURNS numeric
LANGUAGE plpgsql STABLE AS $$
BEGIN
    IF NOT EXISTS (SELECT FROM mandates WHERE payer_id = of_client) THEN
        RETURN 0;
    END IF;
    RETURN (SELECT coalesce(sum(amount_due), 0) FROM ledger.invoice_parts WHERE client_id = of_client AND is_debited)
        + (SELECT coalesce(sum(amount_due), 0) FROM payments.debitable_invoices(at) WHERE client_id = of_client);
END $$;

-- How an invoice is being collected, or will be. `collect_on` is null until it is in a file.
CREATE FUNCTION payments.debit_of(of_client bigint, number text, at timestamptz)
RETURNS TABLE (mandate text, iban text, added_on date, creditor_id text, collect_on date)
LANGUAGE plpgsql STABLE AS $$
BEGIN
    IF NOT EXISTS (SELECT FROM mandates WHERE payer_id = of_client) THEN
        RETURN;
    END IF;

    RETURN QUERY
    SELECT given.reference::text, given.iban, given.added_on, file.creditor_id, file.collect_on
    FROM direct_debits AS debit
    JOIN debit_files AS file ON file.id = debit.file_id
    JOIN mandates AS given ON given.reference = debit.mandate
    WHERE (debit.payer_id, debit.invoice) = (of_client, number) AND debit.state IN ('under_way', 'collected')

    UNION ALL

    SELECT given.reference::text, given.iban, given.added_on, creditor.creditor_id, NULL
    FROM payments.debitable_invoices(at) AS waiting
    JOIN mandates AS given ON given.reference = waiting.mandate
    CROSS JOIN payments.creditor(at) AS creditor
    WHERE (waiting.client_id, waiting.invoice) = (of_client, number);
END $$;
