-- Entering a promotion's code. It makes a grant, or a discount, on the terms in force when it is entered.

CREATE FUNCTION credit.promotion_terms(of_promotion integer, at timestamptz) RETURNS SETOF promotion_versions
LANGUAGE sql STABLE AS $$
    SELECT * FROM promotion_versions
    WHERE promotion_id = of_promotion AND valid_from <= at
    ORDER BY valid_from DESC
    LIMIT 1
$$;

-- The clients who have used a promotion's code. A pending order counts as a use, so that its activation cannot fail for
-- lack of one.
CREATE FUNCTION credit.clients_with_code(of_promotion integer, at timestamptz) RETURNS SETOF bigint
LANGUAGE sql STABLE AS $$
    SELECT client_id FROM redemptions WHERE promotion_id = of_promotion
    UNION ALL
    SELECT owner_id FROM orders WHERE promotion_id = of_promotion AND state = 'pending' AND expires_at > at
$$;

-- Gives the promotion, if the client may use its code now. It stays locked, so that simultaneous uses take turns.
-- There is no client yet on signing up. `ordered` is null unless the code comes with an order, and is then its size.
CREATE FUNCTION credit.check_code(of_client bigint, entered text, ordered jsonb, at timestamptz) RETURNS integer
LANGUAGE plpgsql AS $$
DECLARE
    terms promotion_versions;
BEGIN
    SELECT version.* INTO terms
    FROM (SELECT id FROM promotions WHERE folded(code) = folded(btrim(entered)) FOR NO KEY UPDATE) AS promotion
    CROSS JOIN LATERAL credit.promotion_terms(promotion.id, at) AS version;

    IF NOT FOUND THEN
        PERFORM refuse_with('unknown_code');
    ELSIF of_client IN (SELECT credit.clients_with_code(terms.promotion_id, at)) THEN
        PERFORM refuse_with('code_already_used');
    ELSIF terms.retired OR terms.until <= at
        OR terms.max_uses <= (SELECT count(*) FROM credit.clients_with_code(terms.promotion_id, at))
    THEN
        PERFORM refuse_with('code_has_ended');
    ELSIF terms.new_clients_only AND EXISTS (
        SELECT FROM services WHERE client_id = of_client
        UNION ALL SELECT FROM invoices WHERE client_id = of_client
        UNION ALL SELECT FROM orders WHERE owner_id = of_client AND state = 'pending' AND expires_at > at
    ) THEN
        PERFORM refuse_with('code_for_new_clients');
    -- A discount on the client can wait for one of its plans, but credit cannot.
    ELSIF terms.plan_ids IS NOT NULL AND (ordered IS NOT NULL OR terms.credit IS NOT NULL) AND NOT EXISTS (
        SELECT FROM plans WHERE id = ANY (terms.plan_ids) AND folded(name) = folded(ordered ->> 'plan')
    ) THEN
        PERFORM refuse_with('code_for_other_plans', jsonb_build_object('plans', string_agg(name, ', ' ORDER BY name)))
        FROM plans
        WHERE id = ANY (terms.plan_ids);
    END IF;
    RETURN terms.promotion_id;
END $$;

-- A discount on a service counts from that service's start.
CREATE FUNCTION credit.redeem(
    of_client bigint, of_promotion integer, of_service bigint, entered_at timestamptz, at timestamptz
) RETURNS void
LANGUAGE plpgsql AS $$
DECLARE
    terms promotion_versions := (SELECT version FROM credit.promotion_terms(of_promotion, entered_at) AS version);
    its_code text := (SELECT code FROM promotions WHERE id = of_promotion);
    since timestamptz :=
        coalesce((SELECT started_at FROM services WHERE (client_id, id) = (of_client, of_service)), at);
    zone text := rating.time_zone();
BEGIN
    PERFORM ledger.lock(of_client);
    INSERT INTO redemptions (
        client_id, promotion_id, service_id, redeemed_at, credit, discount_percent, discount_until, plan_ids
    )
    VALUES (
        of_client, of_promotion, of_service, since, terms.credit, terms.discount_percent,
        rating.midnight((rating.today(since) + make_interval(months => terms.months))::date, zone), terms.plan_ids
    );
    IF terms.credit IS NOT NULL THEN
        PERFORM credit.give_grant(
            of_client, terms.credit, its_code, at,
            rating.midnight((rating.today(at) + make_interval(months => terms.credit_months))::date, zone)
        );
    END IF;
    PERFORM webhooks.announce('promotion.redeemed', of_client, jsonb_build_object(
        'code', its_code, 'service', (SELECT ref FROM service_refs WHERE service_id = of_service),
        'credit', terms.credit::text, 'discount_percent', terms.discount_percent::text
    ));
END $$;
