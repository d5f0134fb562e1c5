-- What is still due on another system's invoices, each known by its number. It is no revenue, and owes no VAT here.

-- Why Tarifa could come to give this number itself, if it could.
CREATE FUNCTION import.number_fault(number text) RETURNS text
LANGUAGE sql STABLE AS $$
    SELECT CASE
        WHEN EXISTS (
            SELECT FROM invoice_numbers AS known
            WHERE folded(known.number) = folded(number_fault.number) AND prefix IS NULL
        ) THEN 'it is stored in another letter case'
        WHEN number ~ '^OPENING-' THEN 'Tarifa keeps numbers that start like this for itself'
        WHEN EXISTS (SELECT FROM billing.future_place_of(number, rating.as_of()))
            THEN 'Tarifa would give this number again; first set a higher one with `tarifa next-number`'
    END
$$;

CREATE FUNCTION import.invoice_faults() RETURNS SETOF import.fault
LANGUAGE plpgsql AS $$
BEGIN
    RETURN QUERY
    SELECT line, cell.*
    FROM (
        SELECT *, first_value(ROW(number, folded(client), issued_on, amount_due)::text) OVER same_number AS first_given
        FROM staged_invoices
        WINDOW same_number AS (PARTITION BY folded(number) ORDER BY line)
    ) AS staged
    LEFT JOIN (invoice_numbers JOIN invoices USING (client_id, number)) AS known USING (number)
    CROSS JOIN LATERAL (VALUES
        ('client', client, import.client_fault(client)),
        ('amount_due', amount_due::text, import.amount_fault(amount_due)),
        ('issued_on', rating.today(staged.issued_on)::text, CASE
            WHEN staged.issued_on > rating.as_of() THEN 'it is in the future'
            WHEN staged.issued_on > staged.due_on THEN 'it is after due_on'
        END),
        ('number', number, CASE
            WHEN ROW(number, folded(client), staged.issued_on, amount_due)::text <> first_given
                THEN 'an earlier line gives this number another spelling, client, date or amount'
            WHEN known.client_id IS NULL THEN import.number_fault(number)
            WHEN NOT known.is_carried_over THEN 'Tarifa has issued this number itself'
            WHEN (known.client_id, known.issued_on, known.total)
                <> (clients.named(client), rating.today(staged.issued_on), amount_due)
                THEN format('it is stored for %s, of %s, with %s due', known.buyer_email, known.issued_on, known.total)
        END)
    ) AS cell (name, value, cause)
    WHERE cell.cause IS NOT NULL;
END $$;

CREATE FUNCTION import.store_invoices() RETURNS import.outcome
LANGUAGE plpgsql AS $$
DECLARE
    debts billing.debt[] := ARRAY(
        SELECT DISTINCT ON (number) ROW(
            clients.named(client), number, rating.today(issued_on), rating.today(due_on), amount_due,
            'Still due on the invoice ' || number
        )::billing.debt
        FROM staged_invoices AS staged
        WHERE NOT EXISTS (SELECT FROM invoice_numbers WHERE number = staged.number)
        ORDER BY number, line
    );
BEGIN
    PERFORM ledger.lock(client_id) FROM (SELECT DISTINCT client_id FROM unnest(debts) ORDER BY client_id) AS in_order;
    PERFORM billing.carry_over(debts);
    RETURN ROW(cardinality(debts), 0, NULL)::import.outcome;
END $$;
