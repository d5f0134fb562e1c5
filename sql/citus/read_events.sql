-- `store/read_events.sql` on Citus. Each function is one plain statement on one sharded table, and is never inlined. So
-- Citus plans only that, and PostgreSQL all that is around it.

CREATE OR REPLACE FUNCTION store.of_service(of_client bigint, of_service bigint, since timestamptz, until timestamptz)
RETURNS SETOF events
LANGUAGE plpgsql STABLE SET plan_cache_mode = auto AS $$
BEGIN
    RETURN QUERY
    SELECT * FROM shards.events
    WHERE (client_id, service_id) = (of_client, of_service) AND at >= since AND at < until;
END $$;

CREATE OR REPLACE FUNCTION store.of_meter(
    of_client bigint, of_service bigint, meter integer, since timestamptz, until timestamptz
) RETURNS SETOF events
LANGUAGE plpgsql STABLE SET plan_cache_mode = auto AS $$
BEGIN
    RETURN QUERY
    SELECT * FROM shards.events
    WHERE (client_id, service_id, meter_id) = (of_client, of_service, meter) AND at >= since AND at < until
        AND voided_at IS NULL;
END $$;

CREATE OR REPLACE FUNCTION store.quality_records(
    of_client bigint, of_service bigint, since timestamptz, until timestamptz
) RETURNS SETOF events
LANGUAGE plpgsql STABLE SET plan_cache_mode = auto AS $$
BEGIN
    RETURN QUERY
    SELECT * FROM shards.events
    WHERE (client_id, service_id) = (of_client, of_service) AND at >= since AND at < until
        AND action = 'quality' AND voided_at IS NULL;
END $$;

CREATE OR REPLACE FUNCTION store.starts_and_stops(of_client bigint, of_service bigint, since timestamptz)
RETURNS SETOF events
LANGUAGE plpgsql STABLE SET plan_cache_mode = auto AS $$
BEGIN
    RETURN QUERY
    SELECT * FROM shards.events
    WHERE (client_id, service_id) = (of_client, of_service) AND at >= since
        AND action IN ('start', 'stop', 'missing') AND voided_at IS NULL;
END $$;

CREATE OR REPLACE FUNCTION store.named(of_client bigint, of_source text, of_id text) RETURNS SETOF events
LANGUAGE plpgsql STABLE SET plan_cache_mode = auto AS $$
BEGIN
    RETURN QUERY
    SELECT * FROM shards.events WHERE (client_id, source, id) = (of_client, of_source COLLATE "C", of_id COLLATE "C");
END $$;

-- One statement for each shard, as `rebuilding.sql` explains.
CREATE OR REPLACE FUNCTION store.known(arrivals store.arrival[]) RETURNS TABLE (place bigint, is_void boolean)
LANGUAGE plpgsql STABLE SET plan_cache_mode = force_custom_plan AS $$
#variable_conflict use_column
DECLARE
    places bigint[];
    client_ids bigint[];
    sources text[];
    ids text[];
    digests bigint[];
BEGIN
    FOR places, client_ids, sources, ids, digests IN
        SELECT array_agg(place), array_agg(client_id), array_agg(source), array_agg(id), array_agg(digest)
        FROM unnest(arrivals)
        WHERE client_id IS NOT NULL
        GROUP BY get_shard_id_for_distribution_column('shards.events', client_id)
    LOOP
        RETURN QUERY
        SELECT place, voided_at IS NOT NULL
        FROM unnest(places, client_ids, sources, ids, digests) AS arrival (place, client_id, source, id, digest)
        CROSS JOIN LATERAL (
            SELECT voided_at FROM shards.events
            WHERE client_id = ANY (client_ids) AND client_id = arrival.client_id
                AND source = arrival.source COLLATE "C" AND id = arrival.id COLLATE "C" AND digest = arrival.digest
            OFFSET 0 -- Keeps this an index lookup per event.
        ) AS stored;
    END LOOP;
END $$;

CREATE OR REPLACE FUNCTION store.clients_with_voids(client_ids bigint[]) RETURNS SETOF bigint
LANGUAGE plpgsql STABLE SET plan_cache_mode = auto SET "citus.max_adaptive_executor_pool_size" = 1 AS $$
BEGIN
    RETURN QUERY
    SELECT DISTINCT client_id FROM shards.events WHERE client_id = ANY (client_ids) AND voided_at IS NOT NULL;
END $$;
