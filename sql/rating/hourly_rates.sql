-- VPS hourly rate = OS hourly + its GPUs' hourly + vCPUs * per_vcpu_hour + RAM GB * per_ram_gb_hour
-- APP hourly rate = (backend hourly + per_instance_hour) * max_instances

CREATE VIEW rating.vps_rates AS
SELECT
    span.*,
    os_hourly + fitted.hourly + vps.vcpus * per_vcpu_hour + vps.ram_gb * per_ram_gb_hour AS hourly_rate,
    format(
        '(%s %s%s + %s vCPU × %s + %s GB RAM × %s)',
        os_hourly, os.name, fitted.working, vps.vcpus, per_vcpu_hour, vps.ram_gb, per_ram_gb_hour
    ) AS rate_working
FROM rating.spans AS span
JOIN vps_configurations AS vps USING (client_id, configuration_id)
JOIN operating_systems AS os ON os.id = vps.operating_system_id
CROSS JOIN LATERAL rating.price(span.lists, vps.operating_system_id, 'hourly', span.starts_at) AS os_hourly
CROSS JOIN LATERAL rating.price(span.lists, span.kind_item, 'per_vcpu_hour', span.starts_at) AS per_vcpu_hour
CROSS JOIN LATERAL rating.price(span.lists, span.kind_item, 'per_ram_gb_hour', span.starts_at) AS per_ram_gb_hour
CROSS JOIN LATERAL (
    SELECT
        coalesce(sum(quantity * gpu_hourly), 0) AS hourly,
        string_agg(format(' + %s %s × %s', quantity, gpu.name, gpu_hourly), '' ORDER BY gpu.name) AS working
    FROM vps_gpus
    JOIN gpus AS gpu ON gpu.id = gpu_id
    CROSS JOIN LATERAL rating.price(span.lists, gpu_id, 'hourly', span.starts_at) AS gpu_hourly
    WHERE (client_id, configuration_id) = (span.client_id, span.configuration_id)
) AS fitted
WHERE span.service_kind = 'vps';

CREATE VIEW rating.app_rates AS
SELECT
    span.*,
    (backend_hourly + per_instance_hour) * app.max_instances AS hourly_rate,
    format(
        '(%s %s + %s per instance) × %s',
        backend_hourly, backend.name, per_instance_hour, app.max_instances
    ) AS rate_working
FROM rating.spans AS span
JOIN app_configurations AS app USING (client_id, configuration_id)
JOIN backends AS backend ON backend.id = app.backend_id
CROSS JOIN LATERAL rating.price(span.lists, app.backend_id, 'hourly', span.starts_at) AS backend_hourly
CROSS JOIN LATERAL rating.price(span.lists, span.kind_item, 'per_instance_hour', span.starts_at) AS per_instance_hour
WHERE span.service_kind = 'app';

CREATE VIEW rating.hourly_rates AS
SELECT * FROM rating.vps_rates
UNION ALL
SELECT * FROM rating.app_rates;
