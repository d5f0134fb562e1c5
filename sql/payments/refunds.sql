-- A refund pays a client's credit back the way that it came. A card refund sets the money aside at
-- once, so that it cannot be spent while the gateway is being asked.

-- The part of an amount that a card can be sent: two decimals at most, and whole ariary.
CREATE FUNCTION payments.for_card(amount numeric) RETURNS numeric
LANGUAGE sql STABLE
RETURN (SELECT trunc(amount, CASE currency WHEN 'MGA' THEN 0 ELSE least(2, minor_digits) END) FROM installation)
+ ledger.zero();

-- What is left of a closing account's credit lapses if it came by card, and is too small to be sent back.
CREATE FUNCTION payments.lapse_remainder(of_client bigint, at timestamptz) RETURNS void
LANGUAGE sql AS $$
    SELECT ledger.post(ledger.entry(
        client_id, rating.today(at), 'refund', 'credit', 'Credit lapsed, as it is too small to refund to a card',
        debit => 'liabilities:client-credit', credit => 'equity:other-receipts', amount => credit
    ))
    FROM ledger.balances
    WHERE client_id = of_client AND credit > 0 AND payments.for_card(credit) = 0
        AND (SELECT method FROM payments WHERE client_id = of_client ORDER BY id DESC LIMIT 1) = 'card';
$$;

-- With no amount, it refunds as much as it can. With no payment, it refunds by transfer, as for an opening balance.
-- Gives the amount.
CREATE FUNCTION payments.refund(
    of_client bigint, of_payment bigint, wanted numeric, why text, refund_key text, at timestamptz
) RETURNS numeric
LANGUAGE plpgsql AS $$
DECLARE
    payment payments.states;
    spare numeric;
BEGIN
    PERFORM ledger.lock(of_client);
    SELECT greatest(credit, ledger.zero()) INTO spare FROM ledger.balances WHERE client_id = of_client;
    IF of_payment IS NULL THEN
        payment.method := 'bank';
        payment.reference := 'credit';
    ELSE
        SELECT * INTO STRICT payment FROM payments.states WHERE (client_id, id) = (of_client, of_payment);
    END IF;
    wanted := coalesce(ledger.in_currency(wanted), least(payment.refundable, spare, CASE payment.method
        WHEN 'card' THEN payments.for_card(spare)
    END));

    IF wanted > payment.refundable OR payment.refundable <= 0 THEN
        PERFORM refuse_with('refund_exceeds_payment', jsonb_build_object('left', payment.refundable::text));
    ELSIF wanted > spare OR spare = 0 THEN
        PERFORM refuse_with('refund_exceeds_credit', jsonb_build_object('credit', spare::text));
    ELSIF payment.method = 'card' AND (wanted = 0 OR wanted <> payments.for_card(wanted)) THEN
        PERFORM refuse_with('refund_too_fine', jsonb_build_object('amount', coalesce(nullif(wanted, 0), spare)::text));
    END IF;

    INSERT INTO refunds (client_id, key, payment_id, started_at, amount, reason, state)
    VALUES (
        of_client, refund_key, of_payment, at, wanted, why,
        CASE payment.method WHEN 'card' THEN 'pending' ELSE 'succeeded' END
    );
    PERFORM ledger.post(ledger.entry(
        of_client, rating.today(at), 'refund', payment.reference, 'Refund: ' || why,
        debit => 'liabilities:client-credit',
        credit => CASE payment.method WHEN 'card' THEN 'liabilities:refunds' ELSE 'assets:bank' END,
        amount => wanted
    ));
    IF payment.method = 'card' THEN
        INSERT INTO jobs (lane, task)
        VALUES ('gateway', jsonb_build_object('job', 'refund', 'client_id', of_client, 'key', refund_key));
    ELSE
        PERFORM webhooks.announce_money('refund.succeeded', of_client, 'bank', payment.reference, wanted);
        PERFORM payments.mail_refund(of_client, 'bank', wanted);
    END IF;
    RETURN wanted;
END $$;

-- Books what the gateway says of a refund, which may be one made in its own dashboard, or one that
-- fails after it had succeeded.
CREATE FUNCTION payments.follow_refund(
    of_client bigint, charge_id text, refund_key text, returned numeric, new_state text, at timestamptz
) RETURNS void
LANGUAGE plpgsql AS $$
DECLARE
    today date := rating.today(at);
    old_state text;
BEGIN
    PERFORM ledger.lock(of_client);
    SELECT state INTO old_state FROM refunds WHERE (client_id, key) = (of_client, refund_key);

    IF old_state IS NULL AND new_state <> 'failed' THEN
        INSERT INTO refunds (client_id, key, payment_id, started_at, amount, reason, state)
        SELECT of_client, refund_key, id, at, ledger.in_currency(returned), 'made at the gateway', 'pending'
        FROM payments
        WHERE (client_id, method, reference) = (of_client, 'card', charge_id)
        RETURNING state INTO STRICT old_state;
        -- Where it reopens an invoice, that must not be charged straight back to the card.
        UPDATE clients SET charging_stopped_because = 'a refund of ' || charge_id || ' at the gateway'
        WHERE id = of_client AND returned > (SELECT credit FROM ledger.balances WHERE client_id = of_client);
        PERFORM ledger.withdraw(ledger.entry(
            of_client, today, 'refund', charge_id, 'Refund made at the gateway',
            debit => 'liabilities:client-credit', credit => 'liabilities:refunds', amount => returned
        ));
    END IF;

    IF (old_state, new_state) IN (('pending', 'succeeded'), ('pending', 'failed'), ('succeeded', 'failed')) THEN
        UPDATE refunds SET state = new_state WHERE (client_id, key) = (of_client, refund_key);
        PERFORM ledger.post(ledger.entry(
            of_client, today, 'refund', charge_id, 'Refund ' || new_state,
            debit => CASE old_state WHEN 'pending' THEN 'liabilities:refunds' ELSE 'assets:gateway' END,
            credit => CASE new_state WHEN 'failed' THEN 'liabilities:client-credit' ELSE 'assets:gateway' END,
            amount => returned
        ));
        PERFORM webhooks.announce_money(
            CASE new_state WHEN 'failed' THEN 'refund.failed' ELSE 'refund.succeeded' END,
            of_client, 'card', charge_id, returned
        );
        PERFORM payments.mail_refund(of_client, 'card', returned) WHERE new_state = 'succeeded';
        PERFORM ledger.settle(ARRAY[of_client], today, today, charge_id);
    END IF;
END $$;

CREATE FUNCTION payments.mail_refund(of_client bigint, method text, amount numeric) RETURNS void
LANGUAGE sql AS $$
    INSERT INTO jobs (lane, task)
    VALUES (
        'mail', clients.mail_task(of_client, 'refunded') || jsonb_build_object('method', method, 'amount', amount::text)
    )
$$;
