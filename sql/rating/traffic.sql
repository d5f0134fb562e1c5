-- What was read and written in each part that had any traffic, with its prices.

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

-- Which traffic a tariff or a pool counts.
CREATE FUNCTION rating.counts_of(sheet jsonb, item integer) RETURNS text
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN CASE rating.price(sheet, item, 'counts') WHEN 1 THEN 'read' WHEN 2 THEN 'write' ELSE 'both' END;

-- The tariff is the period's last that has no pool, since that one prices all of its traffic outside pools.
CREATE TYPE rating.traffic_row AS (
    client text,
    service text,
    period_start date,
    period_end date,
    service_kind text,
    read_gb numeric,
    written_gb numeric,
    per_gb_written numeric,
    tariff_id integer,
    included_tb numeric,
    per_extra_gb numeric,
    counts text,
    is_pooled boolean
);

CREATE FUNCTION rating.traffic_rows(parts rating.part[]) RETURNS rating.traffic_row[]
LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN ARRAY(
        SELECT ROW(
            client, service, period_start, period_end, service_kind, read_gb, written_gb,
            rating.price(CASE
                WHEN is_last THEN last_prices
                ELSE rating.agreed_sheet(client_id, service_id, city_id, starts_at)
            END, disk_type_id, 'per_gb_written'),
            last_tariff_id,
            rating.price(last_prices, last_tariff_id, 'included_tb'),
            rating.price(last_prices, last_tariff_id, 'per_extra_gb'),
            rating.counts_of(last_prices, last_tariff_id),
            pool_id IS NOT NULL
        )::rating.traffic_row
        FROM (
            SELECT
                *,
                first_value(tariff_id) OVER latest_first AS last_tariff_id,
                first_value(starts_at) OVER latest_first AS last_starts_at
            FROM unnest(parts)
            WHERE service_kind <> 'metered'
            WINDOW latest_first AS (PARTITION BY service_id, period_end, pool_id IS NULL ORDER BY starts_at DESC)
        ) AS part
        CROSS JOIN LATERAL rating.traffic(client_id, service_id, starts_at, ends_at) AS traffic
        CROSS JOIN LATERAL rating.prices_for(client_id, service_id, city_id, has_agreements, last_starts_at)
            AS last_prices
        WHERE read_gb + written_gb > 0
    );
END $$;
