-- Prices, for the shop front and the staff's catalog.

-- Every item that exists at an instant, with what a sheet states for it. Secret terms are left out.
CREATE FUNCTION pages.items(sheet jsonb, at timestamptz)
RETURNS TABLE (
    section text, name text, country text, kind text, months integer, size jsonb, unit text, per text,
    terms text[], prices numeric[], tier_limits numeric[], tier_prices numeric[], credit_steps numeric[],
    credit_percents numeric[], policy text, policy_terms text[], policy_prices numeric[],
    billing text, spot_price numeric, pool text, counts text, aggregate text, is_retired boolean
)
LANGUAGE sql STABLE AS $$
    SELECT
        item.section, coalesce(named.name, ''), city.country, coalesce(plan.kind, meter.kind), plan.months, plan.size,
        meter.unit, meter.per, stated.*, tiers.*, credits.*, policy.name, read_by_policy.*,
        plan.billing,
        (SELECT min(rating.spot_price(plan.id, id, at)) FROM cities WHERE plan.billing = 'spot'),
        (SELECT name FROM traffic_pools WHERE id = rating.price(sheet, item.id, 'pool')),
        rating.counts_of(sheet, item.id),
        rating.aggregate_of(sheet, item.id),
        -- A plan cannot be ordered once one of its parts is retired.
        EXISTS (
            SELECT FROM (
                SELECT item.section, named.name
                UNION ALL
                SELECT section, name
                FROM services.items_of(jsonb_populate_record(NULL::services.configuration, plan.size))
            ) AS part
            WHERE services.retired_fault(sheet, part.section, part.name) IS NOT NULL
        )
    FROM catalog_items AS item
    LEFT JOIN rating.named_items AS named USING (id)
    LEFT JOIN cities AS city USING (id)
    LEFT JOIN meters AS meter USING (id)
    LEFT JOIN services.plan_sizes AS plan USING (id)
    LEFT JOIN LATERAL rating.policy(sheet, meter.id, at) AS policy ON true
    CROSS JOIN LATERAL (
        SELECT
            coalesce(array_agg(term ORDER BY term), '{}'),
            coalesce(array_agg(
                coalesce(rating.stated(sheet, item.id, term)::numeric, unstated_value) ORDER BY term
            ), '{}')
        FROM price_terms
        WHERE price_terms.section = item.section AND NOT is_secret AND term NOT IN ('tiers', 'credits')
    ) AS stated
    CROSS JOIN LATERAL (
        SELECT coalesce(array_agg(up_to ORDER BY up_to), '{}'), coalesce(array_agg(price ORDER BY up_to), '{}')
        FROM jsonb_to_recordset(rating.tiers(sheet, item.id)) AS tier (up_to numeric, price numeric)
    ) AS tiers
    CROSS JOIN LATERAL (
        SELECT
            coalesce(array_agg(below ORDER BY below DESC), '{}'),
            coalesce(array_agg(percent ORDER BY below DESC), '{}')
        FROM jsonb_to_recordset(rating.tiers(sheet, item.id, 'credits')) AS step (below numeric, percent numeric)
    ) AS credits
    CROSS JOIN LATERAL (
        SELECT coalesce(array_agg(key ORDER BY key), '{}'), coalesce(array_agg(value::numeric ORDER BY key), '{}')
        FROM jsonb_each_text(policy.prices)
    ) AS read_by_policy
    WHERE item.exists_from <= at AND item.section <> 'policies'
    ORDER BY item.section, named.name
$$;

-- What a consumer pays in each country that has a rate.
CREATE FUNCTION pages.consumer_vat(at timestamptz) RETURNS TABLE (country text, percent numeric)
LANGUAGE sql STABLE AS $$
    SELECT listed.country, rate.percent
    FROM (SELECT DISTINCT country FROM vat_rates WHERE valid_from <= at) AS listed
    CROSS JOIN rating.seller(at) AS seller
    CROSS JOIN LATERAL (
        SELECT percent
        FROM vat_rates
        WHERE valid_from <= at AND country = CASE
            WHEN seller.eu_consumer_vat = 'origin'
                AND listed.country IN (SELECT country FROM eu_vat_area WHERE upper_inf(during))
                THEN seller.country
            ELSE listed.country
        END
        ORDER BY valid_from DESC
        LIMIT 1
    ) AS rate
$$;

-- The prices that a service could be charged in a range: the catalog's own, and those of its agreements' lists.
CREATE FUNCTION pages.service_prices(of_client bigint, of_service bigint, since timestamptz, until timestamptz)
RETURNS SETOF reports.prices
LANGUAGE sql STABLE AS $$
    SELECT price.*
    FROM reports.prices AS price
    JOIN services AS service ON (service.client_id, service.id) = (of_client, of_service)
    WHERE (price.section, coalesce(price.item, '')) IN (
            SELECT section, name FROM catalog.service_items
            WHERE (client_id, service_id) = (of_client, of_service) AND section <> 'billing'
        )
        AND price.stated <> 'none' AND price.valid_from < until AND coalesce(price.valid_until > since, true)
        AND (price.price_list = 'default' OR EXISTS (
            SELECT FROM rating.coverage(of_client, of_service, service.city_id) AS agreed
            JOIN price_lists AS list ON list.name = price.price_list
            WHERE coalesce(agreed.valid_from < price.valid_until, true) AND price.valid_from < agreed.valid_until
                AND list.id = ANY (rating.list_chain(
                    agreed.price_list_id, greatest(agreed.valid_from, price.valid_from), heeds_windows => false
                ))
        ))
$$;
