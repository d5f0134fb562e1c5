-- Rebuilds `sessions` from imported sessions, starts and stops, so that the order of arrival never matters.
--
-- Starts and stops are read in order of time. A start while running and a stop while stopped are ignored.
-- Both at one instant leave the state as it was: a restart, or a session of no length.
-- An imported session with an end stands as it is: it ends whatever ran before, and events inside it are held.
-- One with no end is a start, which a stop can close.

-- What changed: a service's sessions, or one resource of its meter, from an instant on.
CREATE TYPE usage.change AS (
    client_id bigint, service_id bigint, meter_id integer, resource text COLLATE "C", since timestamptz
);

-- `spans` may name each service only once.
CREATE FUNCTION usage.rebuild_sessions(spans store.span[]) RETURNS void
LANGUAGE plpgsql SET plan_cache_mode = force_generic_plan SET join_collapse_limit = 1 AS $$
DECLARE
    running store.span[] := ARRAY(SELECT store.forget_sessions(spans));
    rebuilt sessions[];
BEGIN
    DELETE FROM ignored_events
    WHERE ctid = ANY (ARRAY(
        SELECT row_id
        FROM unnest(spans) AS span
        CROSS JOIN LATERAL (
            SELECT ctid AS row_id FROM ignored_events
            WHERE (client_id, service_id) = (span.client_id, span.service_id) AND at >= since AND meter_id IS NULL
            OFFSET 0 -- Keeps this a look-up by service.
        ) AS ignored
    ));

    WITH stored AS (
        SELECT
            client_id, service_id, at::timestamptz, action, source COLLATE "C", id COLLATE "C",
            NULL::timestamptz AS closed_at
        FROM store.starts_and_stops_in(spans)
        UNION ALL
        SELECT
            client_id, service_id, opened_at,
            CASE WHEN closed_at IS NULL THEN 'imported start' ELSE 'imported session' END, NULL, NULL, closed_at
        FROM store.imported_sessions_in(spans)
        UNION ALL
        SELECT client_id, service_id, since, 'span', NULL, NULL, NULL FROM unnest(spans)
        UNION ALL
        SELECT client_id, service_id, since, 'running', NULL, NULL, NULL FROM unnest(running)
    ),
    happening AS (
        SELECT *
        FROM (
            SELECT
                *,
                bool_or(action = 'span') OVER so_far AS is_in_span,
                -- One of no length covers its one instant.
                id IS NOT NULL AND coalesce(at < max(
                    greatest(closed_at, at + interval '1 microsecond')
                ) FILTER (WHERE closed_at IS NOT NULL) OVER so_far, false) AS is_in_imported
            FROM stored
            WINDOW so_far AS (PARTITION BY service_id ORDER BY at)
        ) AS placed
        WHERE is_in_span AND action <> 'span' OR action = 'running'
    ),
    instant AS (
        SELECT
            client_id, service_id, at,
            bool_or(action IN ('start', 'imported start', 'running')) AS starts,
            bool_or(action = 'stop') AS stops,
            bool_or(action IN ('imported start', 'imported session')) AS is_imported
        FROM happening
        WHERE NOT is_in_imported
        GROUP BY service_id, at, client_id
    ),
    -- It was running if the latest instant that decides anything was a start.
    state AS (
        SELECT *, coalesce(
            max(at) FILTER (WHERE starts AND NOT stops) OVER earlier
                = max(at) FILTER (WHERE NOT (starts AND stops)) OVER earlier,
            false
        ) AS was_running
        FROM instant
        WINDOW earlier AS (PARTITION BY service_id ORDER BY at ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING)
    ),
    turn AS (
        SELECT *, lead(at) OVER in_order AS next_at, lead(CASE
            WHEN stops THEN 'stop' WHEN is_imported THEN 'next_session' ELSE 'running_list'
        END) OVER in_order AS next_cause
        FROM state
        WHERE CASE WHEN was_running THEN stops OR is_imported OR NOT starts ELSE starts END
        WINDOW in_order AS (PARTITION BY service_id ORDER BY at)
    ),
    ignored AS (
        INSERT INTO ignored_events (client_id, service_id, at, source, id, reason, is_held)
        SELECT client_id, service_id, at, source, id, reason, is_in_imported
        FROM (
            SELECT event.*, CASE
                WHEN is_in_imported THEN format('this %s is inside an imported session', action)
                WHEN row_number() OVER (PARTITION BY service_id, at, action ORDER BY source, id) > 1
                    THEN format('another %s has the same time', action)
                WHEN action = 'start' AND was_running AND NOT stops THEN 'a start while running'
                WHEN action = 'stop' AND NOT was_running AND NOT starts THEN 'a stop while stopped'
            END AS reason
            FROM (SELECT * FROM happening WHERE action IN ('start', 'stop')) AS event
            -- A full join cannot be a nested loop, which would be slow for a large batch.
            FULL JOIN state USING (service_id, at)
        ) AS judged
        WHERE reason IS NOT NULL AND id IS NOT NULL
    )
    SELECT array_agg(ROW(client_id, service_id, opened_at, closed_at, closed_by)::sessions)
    INTO rebuilt
    FROM (
        SELECT client_id, service_id, at AS opened_at, closed_at, 'import' AS closed_by
        FROM happening
        WHERE action = 'imported session'
        UNION ALL
        SELECT
            client_id, service_id, at,
            CASE WHEN stops AND NOT was_running THEN at ELSE next_at END,
            CASE WHEN stops AND NOT was_running THEN 'stop' ELSE next_cause END
        FROM turn
        WHERE starts
    ) AS session;

    PERFORM store.add_sessions(rebuilt);
END $$;
