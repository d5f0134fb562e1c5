-- The size, prices and running time of each VPS and APP, for each span in which they stay the same.
-- An instance on a plan has no rows, as the plan prices its running time.

CREATE TYPE rating.vps_row AS (
    client text,
    service text,
    period_start date,
    period_end date,
    starts_at timestamptz,
    running_seconds numeric,
    cap_hours numeric,
    starts bigint,
    startup_fee numeric,
    operating_system_id integer,
    os_hourly numeric,
    gpus text[], -- noqa: LT01
    gpu_counts integer[], -- noqa: LT01
    gpu_prices numeric[], -- noqa: LT01
    gpus_hourly numeric,
    vcpus integer,
    per_vcpu_hour numeric,
    ram_gb numeric,
    per_ram_gb_hour numeric
);

CREATE TYPE rating.app_row AS (
    client text,
    service text,
    period_start date,
    period_end date,
    starts_at timestamptz,
    running_seconds numeric,
    cap_hours numeric,
    starts bigint,
    startup_fee numeric,
    backend_id integer,
    backend_hourly numeric,
    per_instance_hour numeric,
    max_instances integer
);

-- Each model with its count and price, and what they all cost an hour.
CREATE TYPE rating.gpu_rate AS (models text[], counts integer[], prices numeric[], hourly numeric); -- noqa: LT01

CREATE FUNCTION rating.fitted_gpus(of_client bigint, of_configuration bigint, sheet jsonb) RETURNS rating.gpu_rate
LANGUAGE plpgsql STABLE PARALLEL SAFE AS $$
DECLARE
    rate rating.gpu_rate;
BEGIN
    SELECT
        array_agg(name ORDER BY name), array_agg(quantity ORDER BY name), array_agg(price ORDER BY name),
        sum(quantity * price)
    INTO rate
    FROM vps_gpus
    JOIN gpus ON gpus.id = gpu_id
    CROSS JOIN LATERAL rating.price(sheet, gpu_id, 'hourly') AS price
    WHERE (client_id, configuration_id) = (of_client, of_configuration);
    RETURN rate;
END $$;

CREATE FUNCTION rating.vps_rows(parts rating.part[]) RETURNS rating.vps_row[]
LANGUAGE plpgsql STABLE AS $$
DECLARE
    item constant integer := rating.section_item('vps');
BEGIN
    RETURN ARRAY(
        SELECT ROW(
            client, service, period_start, period_end, span.starts_at,
            running_seconds, nullif(rating.price(prices, item, 'monthly_cap_hours'), 0),
            starts, rating.price(prices, item, 'startup'),
            operating_system_id, rating.price(prices, operating_system_id, 'hourly'),
            (gpus).models, (gpus).counts, (gpus).prices, coalesce((gpus).hourly, 0),
            vcpus, rating.price(prices, item, 'per_vcpu_hour'),
            ram_gb, rating.price(prices, item, 'per_ram_gb_hour')
        )::rating.vps_row
        FROM unnest(parts) AS part
        JOIN vps_configurations USING (client_id, configuration_id)
        CROSS JOIN LATERAL rating.running_spans(part, item) AS span
        CROSS JOIN LATERAL (
            SELECT CASE WHEN gpu_count > 0 THEN rating.fitted_gpus(client_id, configuration_id, prices) END AS gpus
            LIMIT 1 -- Computed once, not again wherever it is used.
        ) AS fitted
        WHERE service_kind = 'vps' AND plan_id IS NULL
    );
END $$;

CREATE FUNCTION rating.app_rows(parts rating.part[]) RETURNS rating.app_row[]
LANGUAGE plpgsql STABLE AS $$
DECLARE
    item constant integer := rating.section_item('app');
BEGIN
    RETURN ARRAY(
        SELECT ROW(
            client, service, period_start, period_end, span.starts_at,
            running_seconds, nullif(rating.price(prices, item, 'monthly_cap_hours'), 0),
            starts, rating.price(prices, item, 'startup'),
            backend_id, rating.price(prices, backend_id, 'hourly'),
            rating.price(prices, item, 'per_instance_hour'), max_instances
        )::rating.app_row
        FROM unnest(parts) AS part
        JOIN app_configurations USING (client_id, configuration_id)
        CROSS JOIN LATERAL rating.running_spans(part, item) AS span
        WHERE service_kind = 'app' AND plan_id IS NULL
    );
END $$;
