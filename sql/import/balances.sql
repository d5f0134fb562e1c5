-- An opening balance is known by its client. Credit goes to the ledger, and a debt is carried over like an invoice.

CREATE FUNCTION import.balance_faults() RETURNS SETOF import.fault
LANGUAGE plpgsql AS $$
BEGIN
    RETURN QUERY
    SELECT line, cell.*
    FROM (
        SELECT *, first_value(balance) OVER (PARTITION BY folded(client) ORDER BY line) AS first_given
        FROM staged_balances
    ) AS staged
    LEFT JOIN opening_balances AS known ON known.client_id = clients.named(client)
    CROSS JOIN LATERAL (VALUES
        ('client', client, import.client_fault(client)),
        ('balance', staged.balance::text, coalesce(import.amount_fault(staged.balance), CASE
            WHEN staged.balance <> coalesce(known.balance, first_given)
                THEN format('this client''s opening balance is already %s', coalesce(known.balance, first_given))
        END))
    ) AS cell (name, value, cause)
    WHERE cell.cause IS NOT NULL;
END $$;

CREATE FUNCTION import.store_balances() RETURNS import.outcome
LANGUAGE plpgsql AS $$
DECLARE
    today date := rating.today(rating.as_of());
    added opening_balances[];
BEGIN
    WITH stored AS (
        INSERT INTO opening_balances (client_id, balance)
        SELECT clients.named(client), balance FROM staged_balances
        ON CONFLICT (client_id) DO NOTHING
        RETURNING opening_balances AS opening
    )
    SELECT ARRAY(SELECT opening FROM stored) INTO added;
    PERFORM ledger.lock(client_id) FROM (SELECT client_id FROM unnest(added) ORDER BY client_id) AS in_order;

    PERFORM ledger.post(VARIADIC ARRAY(
        SELECT ledger.entry(
            client_id, today, 'opening', 'OPENING-' || client_id, 'Opening balance',
            debit => 'equity:opening-balances', credit => 'liabilities:client-credit', amount => balance
        )
        FROM unnest(added)
        WHERE balance > 0
    ));
    PERFORM ledger.settle(ARRAY(SELECT client_id FROM unnest(added)), today, today, 'Opening balance');
    PERFORM billing.carry_over(ARRAY(
        SELECT ROW(client_id, 'OPENING-' || client_id, today, NULL, -balance, 'Opening balance')::billing.debt
        FROM unnest(added)
        WHERE balance < 0
    ));
    RETURN ROW(cardinality(added), 0, NULL)::import.outcome;
END $$;
