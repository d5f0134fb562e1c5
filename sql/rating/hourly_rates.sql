-- VPS hourly rate = OS hourly + its GPUs' hourly + vCPUs * per_vcpu_hour + RAM GB * per_ram_gb_hour
-- APP hourly rate = (backend hourly + per_instance_hour) * max_instances

CREATE TYPE rating.gpu_rate AS (hourly numeric, working text);

CREATE FUNCTION rating.fitted_gpus(of_client bigint, of_configuration bigint, sheet jsonb) RETURNS rating.gpu_rate
LANGUAGE plpgsql STABLE PARALLEL SAFE AS $$
DECLARE
    rate rating.gpu_rate;
BEGIN
    SELECT
        sum(quantity * gpu_hourly),
        string_agg(format(' + %s %s × %s', quantity, gpu.name, gpu_hourly), '' ORDER BY gpu.name)
    INTO rate
    FROM vps_gpus
    JOIN gpus AS gpu ON gpu.id = gpu_id
    CROSS JOIN LATERAL rating.price(sheet, gpu_id, 'hourly') AS gpu_hourly
    WHERE (client_id, configuration_id) = (of_client, of_configuration);
    RETURN rate;
END $$;

CREATE VIEW rating.hourly_rates AS
SELECT span.*, rate.*
FROM rating.spans AS span
CROSS JOIN LATERAL (
    SELECT
        os_hourly + coalesce((gpus).hourly, 0) + vcpus * per_vcpu_hour + ram_gb * per_ram_gb_hour,
        format(
            '(%s %s%s + %s vCPU × %s + %s GB RAM × %s)',
            os_hourly, os, (gpus).working, vcpus, per_vcpu_hour, ram_gb, per_ram_gb_hour
        )
    FROM (
        SELECT
            vcpus,
            ram_gb,
            (SELECT name FROM operating_systems WHERE id = operating_system_id) AS os,
            rating.price(prices, operating_system_id, 'hourly') AS os_hourly,
            rating.price(prices, kind_item, 'per_vcpu_hour') AS per_vcpu_hour,
            rating.price(prices, kind_item, 'per_ram_gb_hour') AS per_ram_gb_hour,
            CASE WHEN gpu_count > 0 THEN rating.fitted_gpus(client_id, configuration_id, prices) END AS gpus
        FROM vps_configurations
        WHERE (client_id, configuration_id) = (span.client_id, span.configuration_id) AND service_kind = 'vps'
        OFFSET 0
    ) AS vps
    UNION ALL
    SELECT
        (backend_hourly + per_instance_hour) * max_instances,
        format('(%s %s + %s per instance) × %s', backend_hourly, backend, per_instance_hour, max_instances)
    FROM (
        SELECT
            max_instances,
            (SELECT name FROM backends WHERE id = backend_id) AS backend,
            rating.price(prices, backend_id, 'hourly') AS backend_hourly,
            rating.price(prices, kind_item, 'per_instance_hour') AS per_instance_hour
        FROM app_configurations
        WHERE (client_id, configuration_id) = (span.client_id, span.configuration_id) AND service_kind = 'app'
    ) AS app
) AS rate (hourly_rate, rate_working);
