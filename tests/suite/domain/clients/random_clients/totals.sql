-- The questions that invariants.rs asks of the books after each step.

CREATE VIEW totals AS
SELECT
    coalesce(-sum(amount) FILTER (WHERE account = 'liabilities:client-credit'), 0) AS credit,
    coalesce(sum(amount) FILTER (WHERE account = 'assets:receivable'), 0) AS due,
    coalesce(sum(amount) FILTER (WHERE account = 'expenses:bad-debts'), 0) AS written_off,
    coalesce(sum(amount) FILTER (WHERE account = 'liabilities:granted-credit' AND kind <> 'grant'), 0) AS from_grants,
    (SELECT coalesce(sum(total), 0) FROM invoices WHERE NOT is_carried_over)
    + (SELECT greatest(-sum(balance), 0) FROM opening_balances) AS charged
FROM ledger.postings;

-- Credits every document whole, in an order that `shuffle` fixes. It then takes all that back.
CREATE FUNCTION totals_if_all_is_credited(shuffle text, at timestamptz) RETURNS SETOF totals
LANGUAGE plpgsql AS $$
DECLARE
    document invoices;
    outcome totals;
BEGIN
    LOOP
        SELECT * INTO document FROM invoices
        WHERE NOT is_carried_over AND (SELECT sum(net + tax) FROM billing.creditable(client_id, number)) > 0
        ORDER BY md5(shuffle || number)
        LIMIT 1;
        EXIT WHEN NOT FOUND;
        PERFORM billing.credit(document.client_id, document.number, NULL, NULL, 'Trial', at);
    END LOOP;
    SELECT * INTO outcome FROM totals;
    RAISE SQLSTATE 'UNDO0';
EXCEPTION WHEN SQLSTATE 'UNDO0' THEN
    RETURN NEXT outcome;
END $$;
