-- A session is known by its service and opening. A later row may supply a missing `closed_at`.
-- A row that staff voided is still known, so loading it again does not bring it back.

CREATE FUNCTION import.session_faults() RETURNS SETOF import.fault
LANGUAGE plpgsql AS $$
BEGIN
    CREATE TEMPORARY TABLE named_services ON COMMIT DROP AS
    SELECT named.service, known.*
    FROM (SELECT DISTINCT service FROM staged_sessions) AS named
    LEFT JOIN services.directory AS known ON known.folded_ref = folded(named.service);
    ANALYZE named_services;

    RETURN QUERY
    SELECT line, 'service', service, CASE
        WHEN known.ref IS NULL THEN import.unknown_service()
        ELSE 'only a VPS or an APP has sessions'
    END
    FROM staged_sessions
    JOIN named_services AS known USING (service)
    WHERE known.ref IS NULL OR known.service_kind NOT IN ('vps', 'app');

    RETURN QUERY
    SELECT line, 'closed_at', rating.in_utc(closed_at), 'it is before opened_at'
    FROM staged_sessions
    WHERE closed_at < opened_at;

    -- What those services have, from the last session before the file's first.
    CREATE TEMPORARY TABLE stored_sessions ON COMMIT DROP AS
    SELECT stored.*
    FROM (
        SELECT client_id, service_id, min(opened_at) AS earliest
        FROM staged_sessions
        JOIN named_services USING (service)
        WHERE ref IS NOT NULL
        GROUP BY client_id, service_id
    ) AS extent
    CROSS JOIN LATERAL (
        SELECT service_id, opened_at, closed_at, closed_by, NULL AS void_reason
        FROM store.last_session_before(extent.client_id, extent.service_id, earliest)
        UNION ALL
        SELECT service_id, opened_at, closed_at, closed_by, NULL
        FROM store.sessions(extent.client_id, extent.service_id, earliest, 'infinity')
        UNION ALL
        SELECT service_id, opened_at, closed_at, NULL, void_reason
        FROM store.imported_sessions(extent.client_id, extent.service_id, earliest, 'infinity')
        WHERE voided_at IS NOT NULL
    ) AS stored;
    CREATE INDEX ON stored_sessions (service_id, opened_at);
    ANALYZE stored_sessions;

    -- One row for each session that is new, or that the file closes or contradicts.
    CREATE TEMPORARY TABLE changed_sessions ON COMMIT DROP AS
    SELECT
        min(staged.line) AS line,
        max(staged.line) AS last_line,
        known.client_id,
        known.service_id,
        staged.opened_at,
        min(staged.closed_at) AS closed_at,
        max(staged.closed_at) AS other_closed_at,
        bool_or(stored.is_live) AS is_stored,
        bool_or(stored.is_void) AS is_void,
        min(stored.live_closed_at) AS stored_closed_at,
        services.outside_life(staged.opened_at, known.started_at, known.cancelled_at) AS outside_life
    FROM staged_sessions AS staged
    JOIN named_services AS known ON known.service = staged.service AND known.ref IS NOT NULL
    CROSS JOIN LATERAL (
        SELECT
            coalesce(bool_or(void_reason IS NULL), false) AS is_live,
            bool_and(void_reason IS NOT NULL) AS is_void,
            -- The true end replaces one that was only inferred.
            min(closed_at) FILTER (WHERE closed_by IN ('import', 'stop')) AS live_closed_at,
            bool_or(staged.closed_at IS NULL OR closed_at = staged.closed_at) AS is_same,
            bool_and(void_reason IS NOT NULL AND closed_at IS NULL) AS was_voided_open
        FROM stored_sessions
        WHERE (service_id, opened_at) = (known.service_id, staged.opened_at)
    ) AS stored
    WHERE stored.is_same IS NOT TRUE AND stored.was_voided_open IS NOT TRUE
    GROUP BY known.client_id, known.service_id, known.started_at, known.cancelled_at, staged.opened_at;
    ANALYZE changed_sessions;

    RETURN QUERY
    SELECT line, 'opened_at', rating.in_utc(opened_at), outside_life
    FROM changed_sessions
    WHERE NOT is_stored AND outside_life IS NOT NULL

    UNION ALL

    SELECT last_line, 'closed_at', rating.in_utc(other_closed_at), format(
        'lines %s and %s close this session at different times', line, last_line
    )
    FROM changed_sessions
    WHERE closed_at <> other_closed_at

    UNION ALL

    SELECT line, 'closed_at', rating.in_utc(closed_at), format(
        'this session is stored as closed at %s; change it with `tarifa amend session`', rating.in_utc(stored_closed_at)
    )
    FROM changed_sessions
    WHERE stored_closed_at IS NOT NULL

    UNION ALL

    SELECT
        line, 'closed_at', rating.in_utc(closed_at),
        'this session was voided; restore it with `tarifa amend session`'
    FROM changed_sessions
    WHERE is_void;

    -- In order of opening, any overlap shows between two neighbours.
    RETURN QUERY
    WITH extent AS (
        SELECT service_id, min(opened_at) AS earliest FROM changed_sessions GROUP BY service_id
    ),
    timeline AS (
        SELECT DISTINCT ON (service_id, opened_at) *
        FROM (
            SELECT service_id, opened_at, closed_at, line FROM changed_sessions

            UNION ALL

            SELECT extent.service_id, stored.opened_at, stored.closed_at, NULL
            FROM extent
            JOIN stored_sessions AS stored USING (service_id)
            WHERE stored.void_reason IS NULL AND coalesce(stored.closed_at > extent.earliest, true)
        ) AS both_sources
        ORDER BY service_id, opened_at, line NULLS LAST
    ),
    pair AS (
        SELECT *, lead(opened_at) OVER in_order AS next_opened_at, lead(line) OVER in_order AS next_line
        FROM timeline
        WINDOW in_order AS (PARTITION BY service_id ORDER BY opened_at)
    )
    SELECT
        coalesce(next_line, line),
        CASE WHEN next_line IS NULL THEN 'closed_at' ELSE 'opened_at' END,
        rating.in_utc(CASE WHEN next_line IS NULL THEN closed_at ELSE next_opened_at END),
        CASE
            WHEN next_line IS NULL THEN 'it overlaps the stored session opened at ' || rating.in_utc(next_opened_at)
            ELSE format(
                'it overlaps %s, opened at %s and %s',
                coalesce('the session on line ' || line, 'a stored session'),
                rating.in_utc(opened_at),
                coalesce('closed at ' || rating.in_utc(closed_at), 'still open')
            )
        END
    FROM pair
    WHERE next_opened_at < coalesce(closed_at, 'infinity');
END $$;

CREATE FUNCTION import.store_sessions() RETURNS import.outcome
LANGUAGE plpgsql AS $$
DECLARE
    outcome import.outcome;
BEGIN
    PERFORM usage.claim(ARRAY(SELECT DISTINCT service_id FROM changed_sessions));

    UPDATE imported_sessions AS stored
    SET closed_at = changed.closed_at
    FROM changed_sessions AS changed
    WHERE changed.is_stored
        AND (stored.client_id, stored.service_id, stored.opened_at)
            = (changed.client_id, changed.service_id, changed.opened_at)
        AND stored.voided_at IS NULL;

    -- A row that closes a session which an event opened is stored whole.
    INSERT INTO imported_sessions (client_id, service_id, opened_at, closed_at)
    SELECT client_id, service_id, opened_at, closed_at
    FROM changed_sessions AS changed
    WHERE NOT is_stored OR NOT EXISTS (
        SELECT FROM store.last_imported_session(changed.client_id, changed.service_id, changed.opened_at) AS imported
        WHERE imported.opened_at = changed.opened_at
    )
    ORDER BY client_id, service_id, opened_at;

    SELECT count(*) FILTER (WHERE NOT is_stored), count(*) FILTER (WHERE is_stored) INTO outcome
    FROM changed_sessions;
    RETURN outcome;
END $$;
