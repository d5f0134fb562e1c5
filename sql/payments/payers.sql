-- Who sent a bank receipt, where that is certain.

-- The clients whom an account has paid for, or may be debited for.
CREATE VIEW payments.known_accounts AS
SELECT payer_iban AS iban, payer_id AS client_id FROM bank_receipts
WHERE payer_id IS NOT NULL AND payer_iban IS NOT NULL
UNION ALL
SELECT iban, payer_id FROM mandates;

-- Every invoice that a receipt names, in any of its fields.
CREATE FUNCTION payments.invoices_of(receipt bank_receipts) RETURNS SETOF invoice_numbers
LANGUAGE sql STABLE ROWS 1 AS $$
    SELECT * FROM payments.invoices_named((receipt).stated_invoice)
    UNION SELECT * FROM payments.invoices_named((receipt).text)
    UNION SELECT * FROM payments.invoices_named((receipt).end_to_end_id, is_from_bank => true)
    UNION SELECT * FROM payments.invoices_named((receipt).reference, is_from_bank => true)
$$;

-- It has a row where the stated client and every invoice named point to one client. A client with no open invoice is
-- asked to quote their email, so on a statement that counts as stating them.
CREATE FUNCTION payments.named_payer(receipt bank_receipts) RETURNS TABLE (client_id bigint, numbers text[])
LANGUAGE sql STABLE AS $$
    SELECT coalesce(stated.id, named.client_id), coalesce(named.numbers, '{}')
    FROM (
        SELECT min(client_id) AS client_id, count(DISTINCT client_id) AS clients, array_agg(number) AS numbers
        FROM payments.invoices_of(receipt)
    ) AS named
    CROSS JOIN LATERAL (
        SELECT CASE
            WHEN (receipt).stated_client IS NOT NULL THEN clients.named((receipt).stated_client)
            WHEN (receipt).entry_id IS NOT NULL AND (receipt).text LIKE '%@%' AND (receipt).text NOT LIKE '%@%@%'
                THEN clients.named(substring((receipt).text, '[^\s,;:<(/]+@[\w.-]+\w'))
        END AS id
        OFFSET 0
    ) AS stated
    WHERE CASE
        WHEN stated.id IS NULL THEN named.clients = 1 AND (receipt).stated_client IS NULL
        ELSE named.clients <= 1 AND stated.id = coalesce(named.client_id, stated.id)
    END
$$;

-- A payment of the same client that may be the same money: one came with a statement and the other without.
CREATE FUNCTION payments.twins(receipt bank_receipts, of_client bigint) RETURNS SETOF bank_receipts
LANGUAGE sql STABLE AS $$
    SELECT *
    FROM bank_receipts AS other
    WHERE other.payer_id = of_client
        AND other.received_on BETWEEN (receipt).received_on - 5 AND (receipt).received_on + 5
        AND other.amount = (receipt).amount
        AND (other.entry_id IS NULL) <> ((receipt).entry_id IS NULL)
$$;

-- Books those of these new receipts about which there is no doubt. The rest wait in suspense.
CREATE FUNCTION payments.match_certain(receipt_references text[], at timestamptz) RETURNS void
LANGUAGE plpgsql AS $$
BEGIN
    PERFORM payments.match_all(ARRAY(
        SELECT ROW(receipt.reference, payer.client_id, payer.numbers)::payments.match
        FROM unnest(receipt_references) AS new (reference)
        JOIN bank_receipts AS receipt USING (reference)
        CROSS JOIN LATERAL payments.named_payer(receipt) AS payer
        WHERE receipt.state = 'suspense'
            AND NOT EXISTS (SELECT FROM payments.twins(receipt, payer.client_id) OFFSET 0)
            -- Money from an account that is known only as someone else's may have a mistyped number.
            AND (
                SELECT coalesce(bool_or(client_id = payer.client_id), true)
                FROM payments.known_accounts
                WHERE iban = receipt.payer_iban
            )
            -- What names a debit and was not taken as its money is a second payment, or of the wrong amount.
            AND NOT (EXISTS (TABLE debit_files) AND EXISTS (
                SELECT FROM debit_files
                WHERE id = left(payments.debit_named(receipt.end_to_end_id, receipt.text), 16)
                OFFSET 0
            ))
    ), at);
END $$;
