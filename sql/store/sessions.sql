-- Reads the sessions of one service.

-- Those that opened in the range.
CREATE FUNCTION store.sessions(of_client bigint, of_service bigint, since timestamptz, until timestamptz)
RETURNS SETOF sessions
LANGUAGE sql STABLE PARALLEL SAFE AS $$
    SELECT * FROM sessions
    WHERE (client_id, service_id) = (of_client, of_service) AND opened_at >= since AND opened_at < until
$$;

-- Those that reach into the range.
CREATE FUNCTION store.sessions_during(of_client bigint, of_service bigint, since timestamptz, until timestamptz)
RETURNS SETOF sessions
LANGUAGE sql STABLE PARALLEL SAFE AS $$
    SELECT * FROM sessions
    WHERE (client_id, service_id) = (of_client, of_service) AND opened_at < until AND coalesce(closed_at > since, true)
$$;

CREATE FUNCTION store.last_session_before(of_client bigint, of_service bigint, until timestamptz)
RETURNS SETOF sessions
LANGUAGE sql STABLE PARALLEL SAFE AS $$
    SELECT * FROM sessions
    WHERE (client_id, service_id) = (of_client, of_service) AND opened_at < until
    ORDER BY opened_at DESC
    LIMIT 1
$$;

-- The one that opened before an instant, and lasted past it. Sessions never overlap, so only the last can have.
CREATE FUNCTION store.session_across(of_client bigint, of_service bigint, moment timestamptz) RETURNS SETOF sessions
LANGUAGE sql STABLE PARALLEL SAFE AS $$
    SELECT * FROM store.last_session_before(of_client, of_service, moment) WHERE coalesce(closed_at > moment, true)
$$;

CREATE FUNCTION store.session_running_at(of_client bigint, of_service bigint, moment timestamptz)
RETURNS SETOF sessions
LANGUAGE sql STABLE PARALLEL SAFE AS $$
    SELECT *
    FROM (
        SELECT * FROM sessions
        WHERE (client_id, service_id) = (of_client, of_service) AND opened_at <= moment
        ORDER BY opened_at DESC
        LIMIT 1
    ) AS latest
    WHERE coalesce(closed_at > moment, true)
$$;
