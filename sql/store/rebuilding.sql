-- What a rebuild of sessions reads and writes, for many services at once.

-- One service from an instant on.
CREATE TYPE store.span AS (client_id bigint, service_id bigint, since timestamptz);

-- Removes each service's sessions from its instant on, with any that was running just before it and that an event
-- ended or can end. Gives where those running ones opened.
CREATE FUNCTION store.forget_sessions(spans store.span[]) RETURNS SETOF store.span
LANGUAGE plpgsql AS $$
BEGIN
    RETURN QUERY
    WITH wanted AS MATERIALIZED (
        SELECT span.*, (
            SELECT CASE WHEN closed_at IS NULL OR closed_at >= since AND closed_by <> 'import' THEN opened_at END
            FROM store.last_session_before(span.client_id, span.service_id, since)
        ) AS running_since
        FROM unnest(spans) AS span
    ),
    removed AS (
        DELETE FROM sessions
        WHERE ctid = ANY (ARRAY(
            SELECT row_id
            FROM wanted
            CROSS JOIN LATERAL (
                SELECT ctid AS row_id FROM sessions
                WHERE (client_id, service_id) = (wanted.client_id, wanted.service_id)
                    AND opened_at >= coalesce(running_since, since)
                OFFSET 0 -- Keeps this a look-up by service.
            ) AS stored
        ))
    )
    SELECT client_id, service_id, running_since FROM wanted WHERE running_since IS NOT NULL;
END $$;

CREATE FUNCTION store.starts_and_stops_in(spans store.span[]) RETURNS SETOF events
LANGUAGE sql STABLE AS $$
    SELECT event.*
    FROM unnest(spans) AS span
    CROSS JOIN LATERAL (SELECT * FROM store.starts_and_stops(span.client_id, span.service_id, since) OFFSET 0) AS event
$$;

-- The imported sessions that are not void, from the last that opened before each span.
CREATE FUNCTION store.imported_sessions_in(spans store.span[]) RETURNS SETOF imported_sessions
LANGUAGE sql STABLE AS $$
    SELECT imported.*
    FROM unnest(spans) AS span
    CROSS JOIN LATERAL (
        SELECT * FROM store.last_imported_session(span.client_id, span.service_id, since - interval '1 microsecond')
        UNION ALL
        SELECT * FROM store.imported_sessions(span.client_id, span.service_id, since, 'infinity')
        WHERE voided_at IS NULL
        OFFSET 0 -- Keeps this a look-up by service.
    ) AS imported
$$;

CREATE FUNCTION store.add_sessions(rebuilt sessions[]) RETURNS void
LANGUAGE plpgsql AS $$
BEGIN
    INSERT INTO sessions SELECT * FROM unnest(rebuilt);
END $$;
