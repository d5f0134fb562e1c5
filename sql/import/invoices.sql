-- What is still due on another system's invoices, each known by its number. It is no revenue, and owes no VAT here.

CREATE TYPE import.debt AS (
    client_id bigint, number text, issued_on date, due_on date, amount numeric, description text
);

CREATE FUNCTION import.carry_over(debts import.debt[]) RETURNS void
LANGUAGE plpgsql AS $$
DECLARE
    today date := rating.today(rating.as_of());
BEGIN
    WITH debt AS MATERIALIZED (
        SELECT debt.*, ledger.in_currency(amount) AS due, buyer.country, buyer.vat_id
        FROM unnest(debts) AS debt
        CROSS JOIN LATERAL rating.tax_status(debt.client_id, rating.as_of()) AS buyer
    ),
    stored_numbers AS (INSERT INTO invoice_numbers (number, client_id) SELECT number, client_id FROM debt),
    stored_taxes AS (
        INSERT INTO invoice_taxes (client_id, invoice, vat_category, vat_percent, base, tax)
        SELECT client_id, number, 'O', 0, due, ledger.zero() FROM debt
    ),
    stored_lines AS (
        INSERT INTO invoice_lines (
            client_id, invoice, position, kind, period_start, period_end, is_correction, description, working,
            quantity, unit, unit_price, amount, vat_category, vat_percent, vat_country
        )
        SELECT
            client_id, number, 1, 'carried_over', issued_on, issued_on + 1, false, description,
            'Carried over from our earlier system, with any VAT', 1, 'item', due, due, 'O', 0, country
        FROM debt
    )
    INSERT INTO invoices (
        client_id, number, issued_on, due_on, period_end, close_number, currency, subtotal, tax, total, line_count,
        buyer_name, buyer_email, buyer_address, buyer_country, buyer_vat_id,
        seller_name, seller_email, seller_address, seller_country, seller_vat_id, seller_iban, is_carried_over
    )
    SELECT
        client_id, number, issued_on, coalesce(due_on, issued_on + coalesce(seller.payment_days, 14)), issued_on + 1,
        0, currency, due, ledger.zero(), due, 1,
        client.name, users.email, client.address, debt.country, debt.vat_id,
        seller.name, seller.email, seller.address, seller.country, seller.vat_id, seller.iban, true
    FROM debt
    JOIN clients AS client ON client.id = debt.client_id
    JOIN users ON users.id = debt.client_id
    CROSS JOIN installation
    LEFT JOIN rating.seller(rating.as_of()) AS seller ON true
    ORDER BY issued_on, number;

    PERFORM ledger.post(VARIADIC ARRAY(
        SELECT ledger.entry(
            client_id, today, 'opening', number, description,
            debit => 'assets:receivable', credit => 'equity:opening-balances', amount => amount, invoice => number
        )
        FROM unnest(debts)
    ));
    PERFORM ledger.settle(ARRAY(SELECT client_id FROM unnest(debts)), today, today);
END $$;

-- Why Tarifa could come to give this number itself, if it could.
CREATE FUNCTION import.number_fault(number text) RETURNS text
LANGUAGE sql STABLE AS $$
    SELECT CASE
        WHEN EXISTS (
            SELECT FROM invoice_numbers AS known
            WHERE folded(known.number) = folded(number_fault.number) AND prefix IS NULL
        ) THEN 'it is stored in another letter case'
        WHEN number ~ '^(CN|OPENING)-' THEN 'Tarifa keeps numbers that start like this for itself'
        WHEN parts[2]::integer >= extract(year FROM rating.today(rating.as_of()))
            AND parts[3]::numeric >= coalesce((SELECT first_counter FROM invoice_series WHERE prefix = parts[1]), 1)
            THEN 'Tarifa would give this number again; first set a higher one with `tarifa next-number`'
    END
    FROM (SELECT regexp_match(number, '^(INV-([0-9]{4})-)([0-9]{6,})$') AS parts) AS own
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
                <> (import.client_named(client), rating.today(staged.issued_on), amount_due)
                THEN format('it is stored for %s, of %s, with %s due', known.buyer_email, known.issued_on, known.total)
        END)
    ) AS cell (name, value, cause)
    WHERE cell.cause IS NOT NULL;
END $$;

CREATE FUNCTION import.store_invoices() RETURNS import.outcome
LANGUAGE plpgsql AS $$
DECLARE
    debts import.debt[] := ARRAY(
        SELECT DISTINCT ON (number) ROW(
            import.client_named(client), number, rating.today(issued_on), rating.today(due_on), amount_due,
            'Still due on the invoice ' || number
        )::import.debt
        FROM staged_invoices AS staged
        WHERE NOT EXISTS (SELECT FROM invoice_numbers WHERE number = staged.number)
        ORDER BY number, line
    );
BEGIN
    PERFORM ledger.lock(client_id) FROM (SELECT DISTINCT client_id FROM unnest(debts) ORDER BY client_id) AS in_order;
    PERFORM import.carry_over(debts);
    RETURN ROW(cardinality(debts), 0, NULL)::import.outcome;
END $$;

-- Makes a series that has no number yet carry on from another system's.
CREATE FUNCTION import.start_series(series text, next_counter integer) RETURNS void
LANGUAGE plpgsql AS $$
BEGIN
    LOCK invoice_series IN SHARE ROW EXCLUSIVE MODE;
    IF EXISTS (SELECT FROM invoice_numbers WHERE prefix = series) THEN
        PERFORM refuse('series_is_unused', 'that year''s numbering has begun, and can have no gap unless you give a --reason');
    END IF;
    PERFORM refuse('series_is_unused', format('%s is taken, so this series cannot start at %s', number, next_counter))
    FROM invoice_numbers
    WHERE substring(number, '^' || series || '([0-9]{6,})$')::numeric >= next_counter;

    INSERT INTO invoice_series (prefix, first_counter, last_counter) VALUES (series, next_counter, next_counter - 1)
    ON CONFLICT (prefix) DO UPDATE SET first_counter = next_counter, last_counter = next_counter - 1;
END $$;
