-- The plans, pools, add-ons, spot prices and promotions that a document's periods rest on.
-- Each member is left out where there is none, so that the evidence of earlier documents stays as it was.

-- The plans that bear on what is billed in arrears. Any other only keeps its services from being billed by use.
CREATE FUNCTION evidence.plans_in_arrears(scope evidence.scope) RETURNS TABLE (plan_id integer, city_id integer)
LANGUAGE sql STABLE AS $$
    SELECT DISTINCT plan.id, service.city_id
    FROM evidence.services(scope) AS service
    CROSS JOIN LATERAL evidence.configurations(scope, service.id) AS size
    JOIN plans AS plan ON plan.name = size.plan
    WHERE plan.billing <> 'ahead' OR services.leaves_os_open(plan.name)
        OR EXISTS (SELECT FROM evidence.addon_switches(scope, service.id))
        OR EXISTS (
            SELECT FROM prices
            WHERE (item_id, term) = (plan.id, 'increment_seconds') AND valid_from < upper(scope.during)
        )
$$;

CREATE FUNCTION evidence.spot_prices(scope evidence.scope, of_plan integer, of_city integer) RETURNS jsonb
LANGUAGE sql STABLE AS $$
    WITH known AS NOT MATERIALIZED (
        SELECT at, price
        FROM spot_prices, bucket_of(scope.client_id) AS bucket
        WHERE (plan_id, city_id) = (of_plan, of_city)
            AND evidence.knew(scope, recorded_in[bucket + 1], voided_in[bucket + 1])
    )

    SELECT coalesce(jsonb_agg(jsonb_build_array(rating.in_utc(at), price::text) ORDER BY at), '[]')
    FROM known
    WHERE at < upper(scope.during) + interval '24 hours'
        AND at >= coalesce((SELECT max(at) FROM known WHERE at <= lower(scope.during)), '-infinity')
$$;

CREATE FUNCTION evidence.exists_from(item_ids integer[], in_section text) RETURNS jsonb
LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN (
        SELECT jsonb_object_agg(name, jsonb_build_object('exists_from', rating.in_utc(exists_from)))
        FROM rating.named_items
        JOIN catalog_items USING (id, section)
        WHERE ARRAY[id] <@ item_ids AND section = in_section
    );
END $$;

CREATE FUNCTION evidence.hosting(scope evidence.scope, item_ids integer[]) RETURNS jsonb
LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN jsonb_strip_nulls(jsonb_build_object(
        'sold_plans', (
            SELECT jsonb_object_agg(name, jsonb_build_object(
                'billing', billing, 'months', months, 'leaves_os_open', services.leaves_os_open(name),
                'exists_from', rating.in_utc(exists_from)
            ))
            FROM plans JOIN catalog_items USING (id)
            WHERE ARRAY[id] <@ item_ids
        ),
        'traffic_pools', evidence.exists_from(item_ids, 'traffic_pools'),
        'addons', evidence.exists_from(item_ids, 'addons'),
        'spot_prices', (
            SELECT jsonb_agg(jsonb_build_object(
                'plan', plan.name, 'city', city.name, 'prices', evidence.spot_prices(scope, plan.id, city.id)
            ) ORDER BY plan.id, city.id)
            FROM evidence.plans_in_arrears(scope) AS market
            JOIN plans AS plan ON plan.id = market.plan_id AND plan.billing = 'spot'
            JOIN cities AS city ON city.id = market.city_id
        ),
        'promotions', (
            SELECT jsonb_agg(jsonb_build_object(
                'agreement', agreement.name,
                'service', (SELECT ref FROM service_refs WHERE service_id = used.service_id),
                'from', rating.in_utc(redeemed_at), 'until', rating.in_utc(discount_until),
                'discount_percent', discount_percent::text,
                'plans', (SELECT jsonb_agg(name ORDER BY name) FROM plans WHERE ARRAY[id] <@ plan_ids)
            ) ORDER BY used.id)
            FROM redemptions AS used
            JOIN promotions AS promotion ON promotion.id = promotion_id
            JOIN agreements AS agreement ON agreement.id = promotion.agreement_id
            WHERE client_id = (scope).client_id AND discount_percent IS NOT NULL
                AND evidence.knew(scope, recorded_in, NULL) AND redeemed_at < upper((scope).during)
        )
    ));
END $$;

-- A verifier from before these rules would find faults that are none, so it is asked to be upgraded instead.
CREATE FUNCTION evidence.with_hosting_version(document jsonb) RETURNS jsonb
LANGUAGE sql IMMUTABLE
RETURN CASE
    WHEN document ?| '{sold_plans, traffic_pools, addons, promotions}'
        OR document @? '$.meters.* ? (@.kind == "sample")'
        OR document @? '$.price_lists.*.prices.tariffs.*.counts'
        OR document @? '$.plans[*].configurations[*].terms[*].setup_fee'
        OR document @? '$.lines[*] ? (@.is_ahead == true || @.kind == "overage" && @.service == null)'
        THEN document || '{"version": 3}'
    ELSE document
END;
