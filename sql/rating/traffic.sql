-- writes  = GB written * per_gb_written, for storage services only
-- overage = max(0, GB read + GB written - included_tb * 1000) * per_extra_gb
--
-- The allowance is never prorated. After a resize, the last tariff prices the whole period's traffic.

CREATE FUNCTION rating.traffic(of_client bigint, of_service bigint, starts_at timestamptz, ends_at timestamptz)
RETURNS TABLE (read_gb numeric, written_gb numeric)
LANGUAGE sql STABLE PARALLEL SAFE AS $$
    SELECT
        rating.gigabytes(coalesce(sum(total) FILTER (WHERE action = 'read'), 0)),
        rating.gigabytes(coalesce(sum(total) FILTER (WHERE action = 'write'), 0))
    FROM (
        SELECT * FROM rating.sums(of_client, of_service, 0, starts_at, ends_at)
        UNION ALL
        SELECT event.*
        FROM rating.unsummed_from(of_client, starts_at) AS unsummed_from
        CROSS JOIN LATERAL (
            SELECT action, value FROM store.transfers(of_client, of_service, unsummed_from, ends_at)
            OFFSET 0 -- Keeps this a look-up by time.
        ) AS event
        UNION ALL
        SELECT direction, bytes FROM store.imported_transfers(of_client, of_service, starts_at, ends_at)
        WHERE voided_at IS NULL
    ) AS transfer
$$;

CREATE VIEW rating.traffic_charges AS
SELECT
    client_id,
    service_id,
    period_start,
    period_end,
    is_closed,
    kind,
    description,
    sum(gigabytes) AS numerator,
    1::numeric AS denominator,
    'GB' AS unit,
    unit_price,
    coalesce(min(working), sum(gigabytes) || ' GB') || ' × ' || unit_price AS working
FROM (
    SELECT
        part.*,
        traffic.written_gb,
        sum(traffic.read_gb) OVER whole_period AS all_read_gb,
        sum(traffic.written_gb) OVER whole_period AS all_written_gb
    FROM (
        SELECT
            client_id, service_id, service_kind, period_start, period_end, is_closed, starts_at, ends_at, is_last,
            rating.price(prices, disk_type_id, 'per_gb_written') AS per_gb_written,
            rating.price(prices, tariff_id, 'included_tb') * 1000 AS included_gb,
            rating.price(prices, tariff_id, 'per_extra_gb') AS per_extra_gb
        FROM rating.parts
        WHERE service_kind <> 'metered'
    ) AS part
    CROSS JOIN LATERAL rating.traffic(part.client_id, part.service_id, part.starts_at, part.ends_at) AS traffic
    WINDOW whole_period AS (PARTITION BY client_id, service_id, period_end)
) AS part
CROSS JOIN LATERAL (
    SELECT 'writes', 'Data written', written_gb, per_gb_written, NULL
    WHERE service_kind = 'storage'
    UNION ALL
    SELECT
        'overage', 'Traffic over the allowance', all_read_gb + all_written_gb - included_gb, per_extra_gb,
        format(
            '(%s GB read + %s GB written − %s GB included)',
            trim_scale(all_read_gb), trim_scale(all_written_gb), trim_scale(included_gb)
        )
    WHERE is_last AND all_read_gb + all_written_gb > included_gb
) AS charge (kind, description, gigabytes, unit_price, working)
GROUP BY client_id, service_id, period_start, period_end, is_closed, kind, description, unit_price;
