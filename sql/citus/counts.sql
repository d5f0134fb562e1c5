-- `store/counts.sql` on Citus. For many services it sends one statement to each shard, as `rebuilding.sql` explains.

CREATE FUNCTION store.by_shard(wanted store.series[])
RETURNS TABLE (client_ids bigint[], service_ids bigint[], meter_ids integer[])
LANGUAGE sql STABLE AS $$
    SELECT array_agg(client_id), array_agg(service_id), array_agg(meter_id)
    FROM unnest(wanted)
    GROUP BY get_shard_id_for_distribution_column('shards.events', client_id)
$$;

CREATE OR REPLACE FUNCTION store.counts(
    of_client bigint, of_service bigint, meter integer, since timestamptz, until timestamptz
) RETURNS SETOF events
LANGUAGE plpgsql STABLE AS $$
BEGIN
    IF since >= until THEN
        RETURN;
    ELSIF store.is_prefetched('tarifa.prefetched_events', since, until) THEN
        RETURN QUERY
        SELECT * FROM prefetched_events
        WHERE (service_id, meter_id) = (of_service, meter) AND at >= since AND at < until;
    ELSE
        RETURN QUERY SELECT * FROM store.of_meter(of_client, of_service, meter, since, until);
    END IF;
END $$;

CREATE OR REPLACE FUNCTION store.transfers(of_client bigint, of_service bigint, since timestamptz, until timestamptz)
RETURNS SETOF events
LANGUAGE plpgsql STABLE SET plan_cache_mode = auto AS $$
BEGIN
    IF since >= until THEN
        RETURN;
    ELSIF store.is_prefetched('tarifa.prefetched_events', since, until) THEN
        RETURN QUERY
        SELECT * FROM prefetched_events
        WHERE service_id = of_service AND meter_id IS NULL AND at >= since AND at < until;
    ELSE
        RETURN QUERY
        SELECT * FROM shards.events
        WHERE (client_id, service_id) = (of_client, of_service) AND at >= since AND at < until
            AND meter_id IS NULL AND action IN ('read', 'write') AND voided_at IS NULL;
    END IF;
END $$;

CREATE FUNCTION store.counted(wanted store.series[], since timestamptz, until timestamptz) RETURNS SETOF events
LANGUAGE plpgsql STABLE SET plan_cache_mode = force_custom_plan AS $$
DECLARE
    client_ids bigint[];
    service_ids bigint[];
    meter_ids integer[];
BEGIN
    FOR client_ids, service_ids, meter_ids IN SELECT * FROM store.by_shard(wanted) WHERE since < until LOOP
        RETURN QUERY
        SELECT event.*
        FROM unnest(client_ids, service_ids, meter_ids) AS series (client_id, service_id, meter_id)
        CROSS JOIN LATERAL (
            SELECT * FROM shards.events
            WHERE client_id = ANY (client_ids) AND (client_id, service_id) = (series.client_id, series.service_id)
                AND meter_id = series.meter_id AND at >= since AND at < until AND voided_at IS NULL
            UNION ALL
            SELECT * FROM shards.events
            WHERE client_id = ANY (client_ids) AND (client_id, service_id) = (series.client_id, series.service_id)
                AND meter_id IS NULL AND at >= since AND at < until AND voided_at IS NULL
                AND action IN ('read', 'write') AND series.meter_id = 0
            OFFSET 0 -- Keeps this a look-up by series.
        ) AS event;
    END LOOP;
END $$;

-- The workers do the summing.
CREATE OR REPLACE FUNCTION store.daily_totals(wanted store.series[], since timestamptz, until timestamptz, zone text)
RETURNS SETOF store.daily_total
LANGUAGE plpgsql STABLE SET plan_cache_mode = force_custom_plan AS $$
DECLARE
    client_ids bigint[];
    service_ids bigint[];
    meter_ids integer[];
BEGIN
    FOR client_ids, service_ids, meter_ids IN SELECT * FROM store.by_shard(wanted) LOOP
        RETURN QUERY
        SELECT series.client_id, series.service_id, nullif(series.meter_id, 0), summed.*
        FROM unnest(client_ids, service_ids, meter_ids) AS series (client_id, service_id, meter_id)
        CROSS JOIN LATERAL (
            SELECT action, (at AT TIME ZONE zone)::date AS day, min(at), max(at), sum(value)
            FROM (
                SELECT action, at, value FROM shards.events
                WHERE client_id = ANY (client_ids) AND (client_id, service_id) = (series.client_id, series.service_id)
                    AND meter_id = series.meter_id AND at >= since AND at < until AND voided_at IS NULL
                UNION ALL
                SELECT action, at, value FROM shards.events
                WHERE client_id = ANY (client_ids) AND (client_id, service_id) = (series.client_id, series.service_id)
                    AND meter_id IS NULL AND at >= since AND at < until AND voided_at IS NULL
                    AND action IN ('read', 'write') AND series.meter_id = 0
            ) AS event
            GROUP BY action, day
        ) AS summed;
    END LOOP;
END $$;
