-- `store/imported.sql` on Citus.

CREATE OR REPLACE FUNCTION store.imported_sessions(
    of_client bigint, of_service bigint, since timestamptz, until timestamptz
) RETURNS SETOF imported_sessions
LANGUAGE plpgsql STABLE SET plan_cache_mode = auto AS $$
BEGIN
    RETURN QUERY
    SELECT * FROM shards.imported_sessions
    WHERE (client_id, service_id) = (of_client, of_service) AND opened_at >= since AND opened_at < until;
END $$;

CREATE OR REPLACE FUNCTION store.last_imported_session(of_client bigint, of_service bigint, moment timestamptz)
RETURNS SETOF imported_sessions
LANGUAGE plpgsql STABLE SET plan_cache_mode = auto AS $$
BEGIN
    RETURN QUERY
    SELECT * FROM shards.imported_sessions
    WHERE (client_id, service_id) = (of_client, of_service) AND opened_at <= moment AND voided_at IS NULL
    ORDER BY opened_at DESC
    LIMIT 1;
END $$;

CREATE OR REPLACE FUNCTION store.imported_transfers(
    of_client bigint, of_service bigint, since timestamptz, until timestamptz
) RETURNS SETOF transfers
LANGUAGE plpgsql STABLE SET plan_cache_mode = auto AS $$
BEGIN
    IF store.is_prefetched('tarifa.prefetched', since, until) THEN
        RETURN QUERY SELECT * FROM prefetched_transfers WHERE service_id = of_service AND at >= since AND at < until;
    ELSE
        RETURN QUERY
        SELECT * FROM shards.transfers
        WHERE (client_id, service_id) = (of_client, of_service) AND at >= since AND at < until;
    END IF;
END $$;

CREATE OR REPLACE FUNCTION store.imported_transfers_named(of_client bigint, of_service bigint, ids text[])
RETURNS SETOF transfers
LANGUAGE plpgsql STABLE SET plan_cache_mode = auto AS $$
BEGIN
    RETURN QUERY
    SELECT stored.*
    FROM unnest(ids) AS wanted
    CROSS JOIN LATERAL (
        SELECT * FROM shards.transfers WHERE (client_id, service_id, id) = (of_client, of_service, wanted)
        OFFSET 0 -- Keeps this a look-up by id.
    ) AS stored;
END $$;
