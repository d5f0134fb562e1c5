-- `store/sessions.sql` on Citus.

CREATE OR REPLACE FUNCTION store.sessions(of_client bigint, of_service bigint, since timestamptz, until timestamptz)
RETURNS SETOF sessions
LANGUAGE plpgsql STABLE SET plan_cache_mode = auto AS $$
BEGIN
    IF store.is_prefetched('tarifa.prefetched', since, until) THEN
        RETURN QUERY
        SELECT * FROM prefetched_sessions WHERE service_id = of_service AND opened_at >= since AND opened_at < until;
    ELSE
        RETURN QUERY
        SELECT * FROM shards.sessions
        WHERE (client_id, service_id) = (of_client, of_service) AND opened_at >= since AND opened_at < until;
    END IF;
END $$;

CREATE OR REPLACE FUNCTION store.sessions_during(
    of_client bigint, of_service bigint, since timestamptz, until timestamptz
) RETURNS SETOF sessions
LANGUAGE plpgsql STABLE SET plan_cache_mode = auto AS $$
BEGIN
    RETURN QUERY
    SELECT * FROM shards.sessions
    WHERE (client_id, service_id) = (of_client, of_service) AND opened_at < until AND coalesce(closed_at > since, true);
END $$;

CREATE OR REPLACE FUNCTION store.last_session_before(of_client bigint, of_service bigint, until timestamptz)
RETURNS SETOF sessions
LANGUAGE plpgsql STABLE SET plan_cache_mode = auto AS $$
BEGIN
    RETURN QUERY
    SELECT * FROM shards.sessions
    WHERE (client_id, service_id) = (of_client, of_service) AND opened_at < until
    ORDER BY opened_at DESC
    LIMIT 1;
END $$;

CREATE OR REPLACE FUNCTION store.session_across(of_client bigint, of_service bigint, moment timestamptz)
RETURNS SETOF sessions
LANGUAGE plpgsql STABLE AS $$
BEGIN
    IF store.is_prefetched('tarifa.prefetched', moment, moment) THEN
        RETURN QUERY
        SELECT *
        FROM (
            SELECT * FROM prefetched_sessions WHERE service_id = of_service AND opened_at < moment
            ORDER BY opened_at DESC
            LIMIT 1
        ) AS latest
        WHERE coalesce(closed_at > moment, true);
    ELSE
        RETURN QUERY
        SELECT * FROM store.last_session_before(of_client, of_service, moment) WHERE coalesce(closed_at > moment, true);
    END IF;
END $$;

CREATE OR REPLACE FUNCTION store.session_running_at(of_client bigint, of_service bigint, moment timestamptz)
RETURNS SETOF sessions
LANGUAGE plpgsql STABLE SET plan_cache_mode = auto AS $$
BEGIN
    RETURN QUERY
    SELECT *
    FROM (
        SELECT * FROM shards.sessions
        WHERE (client_id, service_id) = (of_client, of_service) AND opened_at <= moment
        ORDER BY opened_at DESC
        LIMIT 1
    ) AS latest
    WHERE coalesce(closed_at > moment, true);
END $$;
