-- writes  = GB written * per_gb_written, for storage services only
-- overage = max(0, GB read + GB written - included_tb * 1000) * per_extra_gb
--
-- The allowance is never prorated. After a resize, the last tariff prices the whole period's traffic.

CREATE FUNCTION rating.traffic(of_client bigint, of_service bigint, starts_at timestamptz, ends_at timestamptz)
RETURNS TABLE (read_gb numeric, written_gb numeric)
LANGUAGE sql STABLE PARALLEL SAFE AS $$
    SELECT
        rating.gigabytes(coalesce(sum(bytes) FILTER (WHERE direction = 'read'), 0)),
        rating.gigabytes(coalesce(sum(bytes) FILTER (WHERE direction = 'write'), 0))
    FROM (
        SELECT client_id, service_id, at, direction, bytes FROM transfers WHERE voided_at IS NULL
        UNION ALL
        SELECT client_id, service_id, at, action, value FROM events WHERE meter_id IS NULL AND voided_at IS NULL
    ) AS transfer
    WHERE (client_id, service_id) = (of_client, of_service) AND at >= starts_at AND at < ends_at
$$;

CREATE VIEW rating.writes AS
SELECT
    part.client_id,
    part.service_id,
    part.period_start,
    part.period_end,
    part.is_closed,
    'writes' AS kind,
    'Data written' AS description,
    sum(traffic.written_gb) AS numerator,
    1 AS denominator,
    'GB' AS unit,
    per_gb_written AS unit_price,
    format('%s GB × %s', sum(traffic.written_gb), per_gb_written) AS working
FROM rating.parts AS part
JOIN storage_configurations AS storage USING (client_id, configuration_id)
CROSS JOIN LATERAL rating.lists_for(part.client_id, part.service_id, part.city_id, part.starts_at) AS lists
CROSS JOIN LATERAL rating.price(lists, storage.disk_type_id, 'per_gb_written', part.starts_at) AS per_gb_written
CROSS JOIN LATERAL rating.traffic(part.client_id, part.service_id, part.starts_at, part.ends_at) AS traffic
WHERE part.service_kind = 'storage'
GROUP BY part.client_id, part.service_id, part.period_start, part.period_end, part.is_closed, per_gb_written;

CREATE VIEW rating.overage AS
SELECT
    part.client_id,
    part.service_id,
    part.period_start,
    part.period_end,
    part.is_closed,
    'overage' AS kind,
    'Traffic over the allowance' AS description,
    greatest(0, traffic.read_gb + traffic.written_gb - included_tb * 1000) AS numerator,
    1 AS denominator,
    'GB' AS unit,
    per_extra_gb AS unit_price,
    format(
        '(%s GB read + %s GB written − %s GB included) × %s',
        traffic.read_gb, traffic.written_gb, trim_scale(included_tb * 1000), per_extra_gb
    ) AS working
FROM rating.parts AS part
JOIN storage_configurations AS storage USING (client_id, configuration_id)
CROSS JOIN LATERAL rating.lists_for(part.client_id, part.service_id, part.city_id, part.starts_at) AS lists
CROSS JOIN LATERAL rating.price(lists, storage.tariff_id, 'included_tb', part.starts_at) AS included_tb
CROSS JOIN LATERAL rating.price(lists, storage.tariff_id, 'per_extra_gb', part.starts_at) AS per_extra_gb
CROSS JOIN LATERAL rating.traffic(part.client_id, part.service_id, part.active_from, part.ends_at) AS traffic
WHERE part.is_last;
