-- Turns debts from another system into documents that can be paid and chased here.

CREATE TYPE billing.debt AS (
    client_id bigint, number text, issued_on date, due_on date, amount numeric, description text
);

CREATE FUNCTION billing.carry_over(debts billing.debt[]) RETURNS void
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
            client_id, invoice, position, kind, period_start, period_end, is_correction, wording, description, working,
            quantity, unit, unit_price, amount, vat_category, vat_percent, vat_country
        )
        SELECT
            client_id, number, 1, 'carried_over', issued_on, issued_on + 1, false,
            wording, description, billing.working(wording), 1, 'item', due, due, 'O', 0, country
        FROM debt, jsonb_build_object('key', 'carried_over', 'text', description) AS wording
    )
    INSERT INTO invoices (
        client_id, number, issued_on, due_on, period_end, close_number, currency, subtotal, tax, total, line_count,
        is_carried_over, letterhead_id,
        buyer_name, buyer_email, buyer_address, buyer_street, buyer_postcode, buyer_city,
        buyer_country, buyer_vat_id, buyer_number, buyer_reference, buyer_peppol_id, language,
        seller_name, seller_email, seller_address, seller_country, seller_vat_id, seller_iban
    )
    SELECT
        client_id, number, issued_on, coalesce(due_on, issued_on + billing.payment_days(client, rating.as_of())),
        issued_on + 1, 0, currency, due, ledger.zero(), due, 1,
        true, (SELECT billing.stored_letterhead(rating.as_of())), heading.*
    FROM debt
    JOIN clients AS client ON client.id = debt.client_id
    CROSS JOIN installation
    CROSS JOIN LATERAL billing.heading(client, debt.country, debt.vat_id, rating.as_of()) AS heading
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
