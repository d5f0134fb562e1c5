-- Receiving a payment. One that is already known changes nothing.
--
-- It pays the invoices that it names, written off or not, then the other open ones. What is left recovers other
-- write-offs before it becomes credit, unless it is an automatic top-up, which the client did not choose to send.

CREATE FUNCTION payments.receive(
    of_client bigint, by_method text, payment_reference text, paid numeric, day date, at timestamptz,
    preferred text[] DEFAULT '{}', is_automatic_top_up boolean DEFAULT false
) RETURNS void
LANGUAGE plpgsql AS $$
DECLARE
    spare numeric;
BEGIN
    PERFORM ledger.lock(of_client);
    paid := ledger.in_currency(paid);
    preferred := ledger.current_numbers(of_client, preferred);
    INSERT INTO payments (client_id, method, reference, received_on, amount)
    VALUES (of_client, by_method, payment_reference, day, paid)
    ON CONFLICT (client_id, reference, method) WHERE unmatched_because IS NULL DO NOTHING;
    IF NOT FOUND THEN
        RETURN;
    END IF;

    PERFORM ledger.post(ledger.entry(
        of_client, day, 'payment', payment_reference, 'Payment by ' || by_method,
        debit => CASE by_method WHEN 'card' THEN 'assets:gateway' ELSE 'liabilities:suspense' END,
        credit => 'liabilities:client-credit', amount => paid
    ));
    INSERT INTO jobs (lane, task)
    VALUES (
        'mail', clients.mail_task(of_client, 'receipt', jsonb_build_object('amount', paid::text, 'method', by_method))
    );
    PERFORM webhooks.announce_money('payment.received', of_client, by_method, payment_reference, paid);
    IF NOT is_automatic_top_up THEN
        spare := least(paid, (SELECT credit FROM ledger.balances WHERE client_id = of_client));
        PERFORM ledger.recover(of_client, preferred, spare - ledger.due_on(of_client, preferred), day);
        IF ledger.recover(of_client, NULL, spare - ledger.due_on(of_client), day) > 0 THEN
            -- The payment covers them all, so no grant is spent on an old debt.
            preferred := ARRAY(SELECT invoice FROM open_invoices WHERE client_id = of_client);
        END IF;
    END IF;
    PERFORM ledger.settle(ARRAY[of_client], day, rating.today(at), payment_reference, preferred);
    PERFORM credit.resume_if_covered(of_client, at);
END $$;

-- A charge that was made at the gateway itself has no attempt.
CREATE FUNCTION payments.receive_by_card(
    of_client bigint, by_gateway text, was_live boolean, charge_id text, paid numeric, at timestamptz, attempt_key text
) RETURNS void
LANGUAGE sql AS $$
    SELECT payments.receive(
        of_client, 'card', charge_id, paid, rating.today(at), at, array_remove(ARRAY[attempt.invoice], NULL),
        coalesce(attempt.is_top_up, false)
    )
    FROM (SELECT) AS always
    LEFT JOIN (
        SELECT invoice, is_top_up FROM charge_attempts WHERE (client_id, key) = (of_client, attempt_key)
    ) AS attempt ON true;

    UPDATE payments SET gateway = by_gateway, is_live = was_live
    WHERE (client_id, method, reference) = (of_client, 'card', charge_id) AND is_live IS NULL;
$$;

-- The gateway has taken `taken` under an id of its own. This gives the part that is not booked yet, and a source id for
-- its entry. So the same news books nothing twice, and news of another amount books the difference.
CREATE FUNCTION payments.unbooked(of_client bigint, of_kind text, gateway_id text, taken numeric)
RETURNS TABLE (rest numeric, source_id text)
LANGUAGE sql STABLE AS $$
    SELECT
        taken - coalesce(sum(CASE credit_account WHEN 'assets:gateway' THEN amount ELSE -amount END), 0),
        concat_ws(' ', gateway_id, nullif(count(*), 0))
    FROM ledger_entries AS entry
    WHERE (client_id, kind) = (of_client, of_kind) AND split_part(entry.source_id, ' ', 1) = gateway_id
$$;

-- A negative fee is one given back.
CREATE FUNCTION payments.book_fee(of_client bigint, charge_id text, fee_id text, fee numeric, at timestamptz)
RETURNS void
LANGUAGE sql AS $$
    SELECT ledger.lock(of_client);
    SELECT ledger.post(ledger.entry(
        of_client, rating.today(at), 'fee', charge_id, 'Gateway fee',
        debit => 'expenses:gateway-fees', credit => 'assets:gateway', amount => rest, source_id => source_id
    ))
    FROM payments.unbooked(of_client, 'fee', fee_id, fee);
$$;

-- Each payment, with what has gone back of it.
CREATE VIEW payments.states AS
SELECT
    payment.*,
    returned.refunded,
    returned.had_failed_refund,
    taken.charged_back,
    CASE
        WHEN payment.unmatched_because IS NULL THEN payment.amount - returned.refunded - taken.charged_back
        ELSE ledger.zero()
    END AS refundable
FROM payments AS payment
CROSS JOIN LATERAL (
    SELECT
        coalesce(sum(amount) FILTER (WHERE state <> 'failed'), ledger.zero()) AS refunded,
        count(*) FILTER (WHERE state = 'failed') > 0 AS had_failed_refund
    FROM refunds
    WHERE (client_id, payment_id) = (payment.client_id, payment.id)
) AS returned
CROSS JOIN LATERAL (
    SELECT coalesce(-sum(amount), ledger.zero()) AS charged_back
    FROM ledger.postings
    WHERE (client_id, kind, reference, account) = (payment.client_id, 'chargeback', payment.reference, 'assets:gateway')
) AS taken;
