-- Reads the imported sessions and transfers of one service, void ones included.

-- Those that opened in the range.
CREATE FUNCTION store.imported_sessions(of_client bigint, of_service bigint, since timestamptz, until timestamptz)
RETURNS SETOF imported_sessions
LANGUAGE sql STABLE PARALLEL SAFE AS $$
    SELECT * FROM imported_sessions
    WHERE (client_id, service_id) = (of_client, of_service) AND opened_at >= since AND opened_at < until
$$;

-- The latest that is not void, of those that had opened by then.
CREATE FUNCTION store.last_imported_session(of_client bigint, of_service bigint, moment timestamptz)
RETURNS SETOF imported_sessions
LANGUAGE sql STABLE PARALLEL SAFE AS $$
    SELECT * FROM imported_sessions
    WHERE (client_id, service_id) = (of_client, of_service) AND opened_at <= moment AND voided_at IS NULL
    ORDER BY opened_at DESC
    LIMIT 1
$$;

CREATE FUNCTION store.imported_transfers(of_client bigint, of_service bigint, since timestamptz, until timestamptz)
RETURNS SETOF transfers
LANGUAGE sql STABLE PARALLEL SAFE AS $$
    SELECT * FROM transfers
    WHERE (client_id, service_id) = (of_client, of_service) AND at >= since AND at < until
$$;

CREATE FUNCTION store.imported_transfers_named(of_client bigint, of_service bigint, ids text[]) RETURNS SETOF transfers
LANGUAGE sql STABLE PARALLEL SAFE AS $$
    SELECT stored.*
    FROM unnest(ids) AS wanted
    CROSS JOIN LATERAL (
        SELECT * FROM transfers WHERE (client_id, service_id, id) = (of_client, of_service, wanted)
        OFFSET 0 -- Keeps this a look-up by id.
    ) AS stored
$$;
