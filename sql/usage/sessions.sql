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

CREATE FUNCTION usage.starts_and_stops(of_client bigint, of_service bigint, since timestamptz)
RETURNS TABLE (at timestamptz, source text, id text, action text, is_in_imported boolean)
LANGUAGE sql STABLE AS $$
    SELECT at, source, id, action, coalesce(at < closed_at OR at = opened_at AND closed_at IS NOT NULL, false)
    FROM store.starts_and_stops(of_client, of_service, since) AS event
    LEFT JOIN LATERAL store.last_imported_session(of_client, of_service, event.at) ON true
$$;

CREATE FUNCTION usage.rebuild_sessions(changes usage.change[]) RETURNS void
LANGUAGE plpgsql SET plan_cache_mode = force_generic_plan AS $$
DECLARE
    change usage.change;
    running_since timestamptz;
    rebuilt sessions[];
BEGIN
    FOREACH change IN ARRAY changes LOOP
        -- A session that was running just before the change is rebuilt too.
        SELECT CASE WHEN closed_at IS NULL OR closed_at >= change.since AND closed_by <> 'import' THEN opened_at END
        INTO running_since
        FROM store.last_session_before(change.client_id, change.service_id, change.since);

        PERFORM store.forget_sessions(change.client_id, change.service_id, coalesce(running_since, change.since));
        DELETE FROM ignored_events
        WHERE (client_id, service_id) = (change.client_id, change.service_id)
            AND at >= change.since AND meter_id IS NULL;

        WITH event AS (
            SELECT at, source COLLATE "C", id COLLATE "C", action, is_in_imported
            FROM usage.starts_and_stops(change.client_id, change.service_id, change.since)
        ),
        imported AS (
            SELECT opened_at::timestamptz, closed_at::timestamptz
            FROM store.imported_sessions(change.client_id, change.service_id, change.since, 'infinity')
            WHERE voided_at IS NULL
        ),
        instant AS (
            SELECT
                at,
                bool_or(action IN ('start', 'imported start')) AS starts,
                bool_or(action = 'stop') AS stops,
                bool_or(action IN ('imported start', 'imported session')) AS is_imported
            FROM (
                SELECT at, action FROM event WHERE NOT is_in_imported
                UNION ALL
                SELECT opened_at, CASE WHEN closed_at IS NULL THEN 'imported start' ELSE 'imported session' END
                FROM imported
                UNION ALL
                SELECT running_since, 'start' WHERE running_since IS NOT NULL
            ) AS happening
            GROUP BY at
        ),
        -- It was running if the latest instant that decides anything was a start.
        state AS (
            SELECT *, coalesce(
                max(at) FILTER (WHERE starts AND NOT stops) OVER earlier
                    = max(at) FILTER (WHERE NOT (starts AND stops)) OVER earlier,
                false
            ) AS was_running
            FROM instant
            WINDOW earlier AS (ORDER BY at ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING)
        ),
        turn AS (
            SELECT *, lead(at) OVER in_order AS next_at, lead(CASE
                WHEN stops THEN 'stop' WHEN is_imported THEN 'next_session' ELSE 'running_list'
            END) OVER in_order AS next_cause
            FROM state
            WHERE CASE WHEN was_running THEN stops OR is_imported OR NOT starts ELSE starts END
            WINDOW in_order AS (ORDER BY at)
        ),
        ignored AS (
            INSERT INTO ignored_events (client_id, service_id, at, source, id, reason, is_held)
            SELECT change.client_id, change.service_id, at, source, id, reason, is_in_imported
            FROM (
                SELECT event.*, CASE
                    WHEN is_in_imported THEN format('this %s is inside an imported session', action)
                    WHEN row_number() OVER (PARTITION BY at, action ORDER BY source, id) > 1
                        THEN format('another %s has the same time', action)
                    WHEN action = 'start' AND was_running AND NOT stops THEN 'a start while running'
                    WHEN action = 'stop' AND NOT was_running AND NOT starts THEN 'a stop while stopped'
                END AS reason
                FROM event
                LEFT JOIN state USING (at)
                WHERE action <> 'missing'
            ) AS judged
            WHERE reason IS NOT NULL
        )
        SELECT array_agg(ROW(change.client_id, change.service_id, opened_at, closed_at, closed_by)::sessions)
        INTO rebuilt
        FROM (
            SELECT opened_at, closed_at, 'import' AS closed_by FROM imported WHERE closed_at IS NOT NULL
            UNION ALL
            SELECT
                at,
                CASE WHEN stops AND NOT was_running THEN at ELSE next_at END,
                CASE WHEN stops AND NOT was_running THEN 'stop' ELSE next_cause END
            FROM turn
            WHERE starts
        ) AS session;

        PERFORM store.add_sessions(rebuilt);
    END LOOP;
END $$;
