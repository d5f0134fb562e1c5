-- A chargeback reverses the payment, reopens what it paid, and stops automatic charging.
-- `taken` is negative where the seller wins it and the money comes back.

CREATE FUNCTION payments.charge_back(of_client bigint, charge_id text, movement_id text, taken numeric, at timestamptz)
RETURNS void
LANGUAGE plpgsql AS $$
DECLARE
    today date := rating.today(at);
    source text;
    entry ledger.entry;
    reopened text[];
BEGIN
    PERFORM ledger.lock(of_client);
    SELECT rest, source_id INTO taken, source FROM payments.unbooked(of_client, 'chargeback', movement_id, taken);
    entry := ledger.entry(
        of_client, today, 'chargeback', charge_id, CASE WHEN taken > 0 THEN 'Chargeback' ELSE 'Chargeback reversed' END,
        debit => 'liabilities:client-credit', credit => 'assets:gateway', amount => taken, source_id => source
    );
    IF taken > 0 THEN
        PERFORM webhooks.announce_money('payment.reversed', of_client, 'card', charge_id, taken);
        PERFORM ledger.withdraw(entry);
        UPDATE clients SET charging_stopped_because = 'chargeback of ' || charge_id WHERE id = of_client;
    ELSIF taken < 0 THEN
        PERFORM webhooks.announce_money('payment.restored', of_client, 'card', charge_id, -taken);
        PERFORM ledger.post(entry);
        reopened := ledger.current_numbers(of_client, ARRAY(
            SELECT invoice FROM ledger_entries WHERE (client_id, kind, reference) = (of_client, 'allocation', charge_id)
        ));
        PERFORM ledger.recover(of_client, reopened, -taken, today);
        PERFORM ledger.settle(ARRAY[of_client], today, today, charge_id, reopened);
    END IF;
END $$;
