-- Receiving a payment. One that is already known changes nothing.
--
-- It pays the invoices that it names, written off or not, then the other open ones. What is left recovers other
-- write-offs before it becomes credit, unless it is an automatic top-up, which the client did not choose to send.

-- Gives the invoices that the payment goes to first.
CREATE FUNCTION payments.recover_write_offs(payment ledger.arrival) RETURNS text[]
LANGUAGE plpgsql AS $$
DECLARE
    of_client bigint := payment.client_id;
    spare numeric := least(payment.amount, (SELECT credit FROM ledger.balances WHERE client_id = of_client));
BEGIN
    PERFORM ledger.recover(
        of_client, payment.preferred, spare - ledger.due_on(of_client, payment.preferred), payment.day
    );
    IF ledger.recover(of_client, NULL, spare - ledger.due_on(of_client), payment.day) > 0 THEN
        -- The payment covers them all, so no grant is spent on an old debt.
        RETURN ARRAY(SELECT invoice FROM open_invoices WHERE client_id = of_client);
    END IF;
    RETURN payment.preferred;
END $$;

-- Books payments that do not depend on each other. Their clients are locked already.
CREATE FUNCTION payments.receive_together(
    by_method text, received ledger.arrival[], at timestamptz, is_automatic_top_up boolean
) RETURNS void
LANGUAGE plpgsql AS $$
BEGIN
    WITH stored AS (
        INSERT INTO payments (client_id, method, reference, received_on, amount)
        SELECT client_id, by_method, cause, day, amount FROM unnest(received)
        ON CONFLICT (client_id, reference, method) WHERE unmatched_because IS NULL DO NOTHING
        RETURNING client_id, reference
    )
    SELECT array_agg(payment) INTO received
    FROM unnest(received) AS payment
    WHERE (client_id, cause) IN (TABLE stored);
    IF received IS NULL THEN
        RETURN;
    END IF;

    PERFORM ledger.post(VARIADIC ARRAY(
        SELECT ledger.entry(
            client_id, day, 'payment', cause, 'Payment by ' || by_method,
            debit => CASE by_method WHEN 'card' THEN 'assets:gateway' ELSE 'liabilities:suspense' END,
            credit => 'liabilities:client-credit', amount => amount
        )
        FROM unnest(received)
    ));
    INSERT INTO jobs (lane, task)
    SELECT 'mail', clients.mail_task(
        client_id, 'receipt', jsonb_build_object('amount', amount::text, 'method', by_method)
    )
    FROM unnest(received);
    PERFORM webhooks.announce_money('payment.received', client_id, by_method, cause, amount)
    FROM unnest(received)
    WHERE (SELECT webhooks.are_in_use());

    received := ARRAY(
        SELECT ROW(client_id, cause, amount, day, CASE
            WHEN NOT is_automatic_top_up AND ledger.has_write_offs(client_id) THEN payments.recover_write_offs(payment)
            ELSE preferred
        END)::ledger.arrival
        FROM unnest(received) AS payment
    );
    PERFORM ledger.settle_all(received, rating.today(at));
    PERFORM credit.resume_if_covered(id, at)
    FROM clients
    WHERE id = ANY (ARRAY(SELECT client_id FROM unnest(received))) AND out_of_credit_since IS NOT NULL;
END $$;

-- A client's payments take turns, oldest first, as each decides what the next one finds. Those that just pay the one
-- invoice that they name need no turn, so a statement usually takes a few rounds however long it is.
CREATE FUNCTION payments.receive_all(
    by_method text, received ledger.arrival[], at timestamptz, is_automatic_top_up boolean DEFAULT false
) RETURNS void
LANGUAGE plpgsql AS $$
DECLARE
    together ledger.arrival[];
BEGIN
    PERFORM ledger.lock_all(ARRAY(SELECT DISTINCT client_id FROM unnest(received)));
    FOR together IN
        WITH payment AS MATERIALIZED (
            SELECT client_id, cause, amount, day, ledger.current_numbers(client_id, preferred) AS preferred
            FROM unnest(received)
        ),
        payer AS MATERIALIZED (
            SELECT
                client_id,
                count(*) > 1 AND NOT ledger.has_write_offs(client_id)
                    AND (SELECT credit = 0 FROM ledger.balances WHERE client_id = payment.client_id) AS may_share
            FROM payment
            GROUP BY client_id
        ),
        judged AS (
            SELECT
                payment.*,
                may_share AND cardinality(preferred) = 1
                    AND row_number() OVER (PARTITION BY client_id, preferred ORDER BY day, cause) = 1
                    AND amount <= ledger.due_on(client_id, preferred) AS needs_no_turn
            FROM payment
            JOIN payer USING (client_id)
        ),
        queued AS (
            SELECT *, CASE
                WHEN needs_no_turn THEN 0
                ELSE row_number() OVER (PARTITION BY client_id, needs_no_turn ORDER BY day, cause)
            END AS turn
            FROM judged
        )
        SELECT array_agg(ROW(client_id, cause, amount, day, preferred)::ledger.arrival ORDER BY client_id, day, cause)
        FROM (
            SELECT *, row_number() OVER (PARTITION BY turn ORDER BY client_id, day) / 2000 AS batch FROM queued
        ) AS cut
        GROUP BY turn, batch
        ORDER BY turn, batch
    LOOP
        PERFORM payments.receive_together(by_method, together, at, is_automatic_top_up);
    END LOOP;
END $$;

CREATE FUNCTION payments.receive(
    of_client bigint, by_method text, payment_reference text, paid numeric, day date, at timestamptz,
    preferred text[] DEFAULT '{}', is_automatic_top_up boolean DEFAULT false
) RETURNS void
LANGUAGE sql
RETURN payments.receive_all(
    by_method, ARRAY[ROW(of_client, payment_reference, ledger.in_currency(paid), day, preferred)::ledger.arrival],
    at, is_automatic_top_up
);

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
