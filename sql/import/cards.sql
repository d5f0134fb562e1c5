-- A client's customer at Stripe, and the cards saved there. A card is known by its id; a client's last is charged.

CREATE FUNCTION import.card_faults() RETURNS SETOF import.fault
LANGUAGE plpgsql AS $$
BEGIN
    RETURN QUERY
    WITH staged AS MATERIALIZED (SELECT *, clients.named(client) AS client_id FROM staged_cards),
    pair AS MATERIALIZED (
        SELECT client_id, customer FROM staged
        UNION
        SELECT payer_id, customer FROM gateway_customers WHERE gateway = 'stripe' AND replaced_at IS NULL
    )
    SELECT line, cell.*
    FROM staged
    LEFT JOIN (SELECT client_id, count(*) AS customers FROM pair GROUP BY client_id) AS by_client USING (client_id)
    JOIN (SELECT customer, count(client_id) AS clients FROM pair GROUP BY customer) AS by_customer USING (customer)
    CROSS JOIN LATERAL (VALUES
        ('client', client, coalesce(
            import.client_fault(client),
            (SELECT 'this account is closed' FROM clients WHERE id = client_id AND closed_at IS NOT NULL)
        )),
        ('customer', regexp_replace(customer, '^[0-9 -]+$', '(digits)'), CASE
            WHEN customer !~ '^cus_\w+$' THEN 'a Stripe customer''s id starts with cus_'
            WHEN customers > 1 THEN 'this client has another customer'
            WHEN clients > 1 THEN 'another client has this customer'
        END),
        -- A card's number, put there by mistake, is not shown.
        ('card', regexp_replace(card, '^[0-9 -]+$', '(digits)'), CASE
            WHEN card !~ '^(pm|card|src)_\w+$' THEN 'give Stripe''s id, which starts with pm_, card_ or src_'
            WHEN card IS NOT NULL AND num_nulls(network, last_four, expiry_month, expiry_year) > 0
                THEN 'a card needs its network, last_four, expiry_month and expiry_year'
        END)
    ) AS cell (name, value, cause)
    WHERE cell.cause IS NOT NULL;
END $$;

CREATE FUNCTION import.store_cards() RETURNS import.outcome
LANGUAGE plpgsql AS $$
DECLARE
    outcome import.outcome := (0, 0, NULL);
    -- What Tarifa has charged since this installation began is its own, though a restore may have lost the customer.
    began timestamptz := least(rating.as_of(), (SELECT min(added_at) FROM catalog_items WHERE isfinite(added_at)));
BEGIN
    WITH stored AS (
        INSERT INTO gateway_customers (gateway, customer, payer_id, booked_from)
        SELECT 'stripe', customer, clients.named(client), began FROM staged_cards
        ON CONFLICT (gateway, customer) DO NOTHING
        RETURNING customer
    )
    SELECT count(*) INTO outcome.added FROM stored WHERE customer NOT IN (
        SELECT customer FROM staged_cards WHERE card IS NOT NULL
    );

    WITH stored AS (
        INSERT INTO credit_cards (
            client_id, holder, network, last_four, expiry_month, expiry_year, gateway, gateway_token, chosen_at
        )
        SELECT
            known.id, coalesce(holder, known.name), lower(network), lpad(last_four::text, 4, '0'),
            expiry_month, expiry_year, 'stripe', card, now() + line * interval '1 microsecond'
        FROM staged_cards
        JOIN clients AS known ON known.id = clients.named(client)
        WHERE card IS NOT NULL
        ON CONFLICT (client_id, gateway_token) DO NOTHING
        RETURNING client_id
    ),
    paying AS (UPDATE clients SET pays_by = 'card' WHERE id IN (TABLE stored))
    SELECT outcome.added + count(*) INTO outcome.added FROM stored;
    RETURN outcome;
END $$;
