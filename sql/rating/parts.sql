-- A part is a period's active part, cut at each resize. So it has one configuration.

CREATE TYPE rating.part AS (
    client text,
    service text,
    period_start date,
    period_end date,
    client_id bigint,
    service_id bigint,
    service_kind text,
    city_id integer,
    configuration_id bigint,
    plan_id integer,
    starts_at timestamptz,
    ends_at timestamptz,
    active_from timestamptz,
    is_taken_over boolean,
    is_first boolean,
    is_last boolean,
    time_zone text,
    has_agreements boolean,
    is_steady boolean,
    disk_type_id integer,
    tariff_id integer,
    capacity_gb numeric,
    -- Whether any configuration of the service has one.
    has_had_plan boolean,
    -- Its tariff's pool, as at the part's start.
    pool_id integer
);

CREATE FUNCTION rating.parts(periods rating.period[]) RETURNS rating.part[]
LANGUAGE plpgsql STABLE AS $$
DECLARE
    has_pools boolean := EXISTS (SELECT FROM traffic_pools);
BEGIN
    RETURN ARRAY(
        SELECT ROW(
            client, service, period_start, period_end, client_id, service_id, service_kind, city_id,
            configuration_id, plan_id, part.starts_at, part.ends_at, period.starts_at, is_taken_over,
            part.starts_at = period.starts_at, part.ends_at = period.ends_at, time_zone, has_agreements, is_steady,
            disk_type_id, tariff_id, capacity_gb, has_had_plan,
            CASE WHEN has_pools THEN (
                SELECT nullif(rating.price(prices, tariff_id, 'pool'), 0)
                FROM rating.prices_for(client_id, service_id, city_id, has_agreements, part.starts_at) AS prices
            ) END
        )::rating.part
        FROM unnest(periods) AS period
        CROSS JOIN LATERAL (
            SELECT
                id AS configuration_id,
                plan_id,
                greatest(starts_at, period.starts_at) AS starts_at,
                least(lead(starts_at) OVER (ORDER BY starts_at), period.ends_at) AS ends_at,
                bool_or(plan_id IS NOT NULL) OVER () AS has_had_plan
            FROM configurations
            WHERE (client_id, service_id) = (period.client_id, period.service_id) AND voided_at IS NULL
        ) AS part
        LEFT JOIN storage_configurations USING (client_id, configuration_id)
        WHERE part.starts_at < part.ends_at
    );
END $$;

-- The service's plan at an instant, or null where it has none.
CREATE FUNCTION rating.plan_at(of_client bigint, of_service bigint, at timestamptz) RETURNS integer
LANGUAGE plpgsql STABLE PARALLEL SAFE AS $$
BEGIN
    RETURN (
        SELECT plan_id FROM configurations
        WHERE (client_id, service_id) = (of_client, of_service) AND starts_at <= at AND voided_at IS NULL
        ORDER BY starts_at DESC
        LIMIT 1
    );
END $$;
