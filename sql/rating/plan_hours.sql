-- The time that a plan bills by the hour, for each span in which the plan and its prices stay the same.
-- A plan that is paid ahead has rows only where the order chose the operating system, whose licence is by the hour.

CREATE TYPE rating.plan_hours_row AS (
    client text,
    service text,
    period_start date,
    period_end date,
    starts_at timestamptz,
    plan text,
    billing text,
    running_seconds numeric,
    hourly numeric,
    monthly_cap numeric,
    os text,
    os_hourly numeric,
    setup_fee numeric,
    -- The rest is for spot plans, whose `running_seconds` are only those that are paid for.
    free_seconds numeric,
    spot_cost numeric,
    lowest_price numeric,
    highest_price numeric,
    fault text
);

-- The most that the part's plan costs in its period, or null. A plan that is new in the period has the cap that it
-- began with.
CREATE FUNCTION rating.monthly_cap(part rating.part) RETURNS numeric
LANGUAGE plpgsql STABLE PARALLEL SAFE AS $$
BEGIN
    RETURN (
        SELECT nullif(rating.price(prices, item.id, 'monthly_cap'), 0)
        FROM catalog_items AS item
        CROSS JOIN LATERAL rating.prices_for(
            part.client_id, part.service_id, part.city_id, part.has_agreements, greatest(part.active_from, exists_from)
        ) AS prices
        WHERE item.id = part.plan_id
    );
END $$;

CREATE FUNCTION rating.plan_hours_rows(parts rating.part[]) RETURNS rating.plan_hours_row[]
LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN ARRAY(
        WITH market AS MATERIALIZED (
            SELECT plan_id, city_id, history.*
            FROM (
                SELECT plan_id, city_id, min(starts_at) AS since, max(ends_at) AS until
                FROM unnest(parts)
                WHERE plan_id IN (SELECT id FROM plans WHERE billing = 'spot')
                GROUP BY plan_id, city_id
            ) AS wanted
            CROSS JOIN LATERAL rating.spot_history(plan_id, city_id, since, until) AS history
        )
        SELECT ROW(
            client, part.service, period_start, period_end, span.starts_at, plan.name, plan.billing,
            coalesce(spot.paid_seconds, rating.counted_seconds(part, span.starts_at, span.ends_at)),
            rating.price(span.prices, plan.id, 'hourly'), rating.monthly_cap(part),
            chosen.name, rating.price(span.prices, chosen.id, 'hourly'),
            CASE
                WHEN plan.billing <> 'ahead' AND span.starts_at = service.started_at AND service.billed_until IS NULL
                    THEN rating.price(span.prices, plan.id, 'setup_fee')
                ELSE 0
            END,
            spot.free_seconds, spot.cost, spot.lowest_price, spot.highest_price, spot.fault
        )::rating.plan_hours_row
        FROM unnest(parts) AS part
        JOIN plans AS plan ON plan.id = part.plan_id
        JOIN services AS service ON (service.client_id, service.id) = (part.client_id, part.service_id)
        LEFT JOIN vps_configurations AS vps
            ON (vps.client_id, vps.configuration_id) = (part.client_id, part.configuration_id)
        LEFT JOIN operating_systems AS chosen ON chosen.id = vps.operating_system_id
            AND plan.operating_system_id IS NULL
        CROSS JOIN LATERAL rating.price_spans(
            part.client_id, part.service_id, part.city_id, has_agreements, part.starts_at, part.ends_at, is_steady
        ) AS span
        LEFT JOIN LATERAL (
            SELECT used.*
            FROM market
            CROSS JOIN LATERAL rating.outbid_times(part, times, market.prices) AS outbid_times
            CROSS JOIN LATERAL rating.spot_usage(part, span.starts_at, span.ends_at, times, market.prices, outbid_times)
                AS used
            WHERE (market.plan_id, market.city_id) = (part.plan_id, part.city_id)
        ) AS spot ON true
        WHERE plan.billing <> 'ahead' OR chosen.id IS NOT NULL
    );
END $$;
