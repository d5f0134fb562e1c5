-- A row of a bank statement is known by its reference. It is matched where its client, its invoice
-- and any invoice number in its text all point to one client. The rest wait in suspense.

CREATE FUNCTION import.payment_faults() RETURNS SETOF import.fault
LANGUAGE plpgsql AS $$
BEGIN
    RETURN QUERY
    SELECT line, 'amount', amount::text, fault
    FROM staged_payments, import.amount_fault(amount) AS fault
    WHERE fault IS NOT NULL;

    RETURN QUERY
    SELECT staged.line, cell.name, cell.given, format('%s %s', other.source, coalesce(cell.known, 'none'))
    FROM staged_payments AS staged
    JOIN (
        SELECT
            reference::text, 'this reference is stored with' AS source,
            received_on, amount, stated_client AS client, stated_invoice AS invoice
        FROM bank_receipts

        UNION ALL

        (
            SELECT DISTINCT ON (reference)
                reference, format('line %s gives this reference', line),
                rating.today(received_on), amount, client, invoice
            FROM staged_payments
            ORDER BY reference, line
        )
    ) AS other USING (reference)
    CROSS JOIN LATERAL (VALUES
        ('received_on', rating.today(staged.received_on)::text, other.received_on::text),
        ('amount', trim_scale(staged.amount)::text, trim_scale(other.amount)::text),
        ('client', staged.client, other.client),
        ('invoice', staged.invoice, other.invoice)
    ) AS cell (name, given, known)
    WHERE import.disagree(cell.given, cell.known);
END $$;

CREATE FUNCTION import.store_payments() RETURNS import.outcome
LANGUAGE plpgsql AS $$
DECLARE
    receipts bank_receipts[];
    matched record;
BEGIN
    WITH stored AS (
        INSERT INTO bank_receipts (reference, received_on, amount, stated_client, stated_invoice, text)
        SELECT reference, rating.today(received_on), ledger.in_currency(amount), client, invoice, text
        FROM staged_payments
        ORDER BY line
        ON CONFLICT (reference) DO NOTHING
        RETURNING bank_receipts AS receipt
    )
    SELECT ARRAY(SELECT receipt FROM stored) INTO receipts;

    PERFORM ledger.post(VARIADIC ARRAY(
        SELECT ledger.entry(
            0, received_on, 'receipt', reference, 'Bank receipt',
            debit => 'assets:bank', credit => 'liabilities:suspense', amount => amount
        )
        FROM unnest(receipts)
    ));

    FOR matched IN
        SELECT receipt.reference, coalesce(stated.id, named.client_id) AS client_id, named.numbers
        FROM unnest(receipts) AS receipt
        LEFT JOIN (users JOIN clients USING (id)) AS stated ON folded(stated.email) = folded(receipt.stated_client)
        CROSS JOIN LATERAL (
            SELECT min(client_id) AS client_id, count(DISTINCT client_id) AS clients, array_agg(number) AS numbers
            FROM (
                SELECT * FROM payments.invoices_named(receipt.stated_invoice)
                UNION SELECT * FROM payments.invoices_named(receipt.text)
                UNION SELECT * FROM payments.invoices_named(receipt.reference, is_from_bank => true)
            ) AS document
        ) AS named
        WHERE CASE
            WHEN receipt.stated_client IS NULL THEN named.clients = 1
            ELSE named.clients <= 1 AND stated.id = coalesce(named.client_id, stated.id)
        END
        ORDER BY 2, receipt.received_on, receipt.reference
    LOOP
        PERFORM payments.match(matched.reference, matched.client_id, coalesce(matched.numbers, '{}'), rating.as_of());
    END LOOP;

    RETURN ROW(cardinality(receipts), 0, NULL)::import.outcome;
END $$;
