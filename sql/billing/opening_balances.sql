-- Replacing an opening balance. The difference is posted against opening equity, and the first entries stay.
--
-- A balance is either credit or a debt. Less credit is taken back like a payment that never came. A larger debt gets a
-- further statement, and a smaller one is taken off those that there are.

-- The numbers of the documents that carry a client's opening debt.
CREATE FUNCTION billing.opening_statements(of_client bigint) RETURNS text[]
LANGUAGE sql STABLE
RETURN ARRAY(
    SELECT number FROM invoices
    WHERE client_id = of_client AND is_carried_over AND number ~ format('^OPENING-%s(-\d+)?$', of_client)
    ORDER BY id
);

-- What was never owed must not come back as money where it was written off, or where a grant paid it.
CREATE FUNCTION billing.lower_opening_debt(entry ledger.entry, new_debt numeric) RETURNS void
LANGUAGE plpgsql AS $$
DECLARE
    of_client bigint := entry.client_id;
    statements text[] := billing.opening_statements(of_client);
BEGIN
    PERFORM ledger.post(entry);
    PERFORM ledger.recover(of_client, statements, entry.amount - ledger.due_on(of_client, statements), entry.posted_on);
    PERFORM ledger.return_grant(of_client, document, returned, entry.posted_on)
    FROM (
        SELECT document, least(granted, sum(granted) OVER (ORDER BY id) - new_debt) AS returned
        FROM ledger.positions(of_client)
        WHERE document = ANY (statements)
    ) AS paid_by_grant
    WHERE returned > 0;
END $$;

-- Replaces the opening balance, and gives the earlier one.
CREATE FUNCTION billing.amend_opening_balance(of_client bigint, new numeric, why text, at timestamptz) RETURNS numeric
LANGUAGE plpgsql AS $$
DECLARE
    today date := rating.today(at);
    old numeric;
    more_credit numeric;
    more_debt numeric;
    entry ledger.entry := ledger.entry(
        of_client, today, 'opening', 'OPENING-' || of_client, 'Opening balance amended: ' || why,
        debit => 'equity:opening-balances', credit => 'liabilities:client-credit', amount => NULL
    );
BEGIN
    PERFORM ledger.lock(of_client);
    PERFORM rating.set_scope(at);
    new := ledger.in_currency(new);
    old := coalesce((SELECT balance FROM opening_balances WHERE client_id = of_client), ledger.zero());
    more_credit := greatest(new, 0) - greatest(old, 0);
    more_debt := greatest(-new, 0) - greatest(-old, 0);
    INSERT INTO opening_balances (client_id, balance) VALUES (of_client, new)
    ON CONFLICT (client_id) DO UPDATE SET balance = new;

    IF more_debt < 0 THEN
        entry.amount := -more_debt;
        PERFORM billing.lower_opening_debt(entry, greatest(-new, 0));
    END IF;
    IF more_credit >= 0 THEN
        entry.amount := more_credit;
        PERFORM ledger.post(entry);
    ELSE
        PERFORM ledger.withdraw(ledger.entry(
            of_client, today, 'opening', 'Opening balance', entry.description,
            debit => 'liabilities:client-credit', credit => 'equity:opening-balances', amount => -more_credit
        ));
    END IF;
    PERFORM ledger.settle(ARRAY[of_client], today, today, 'Opening balance', billing.opening_statements(of_client));

    PERFORM billing.carry_over(ARRAY[ROW(
        of_client,
        concat_ws('-', 'OPENING', of_client, nullif(cardinality(billing.opening_statements(of_client)) + 1, 1)),
        today, NULL, more_debt, entry.description
    )::billing.debt])
    WHERE more_debt > 0;
    RETURN old;
END $$;
