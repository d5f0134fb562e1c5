-- Receiving a payment. One that is already known changes nothing.
--
-- It pays the invoices that it names, written off or not, then the other open ones. What is left recovers other
-- write-offs before it becomes credit, unless it is an automatic top-up, which the client did not choose to send.

-- Makes as much of the client's write-offs due again as the payment can pay. Gives the invoices that it goes to first.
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
