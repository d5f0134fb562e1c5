-- Marks the clients whose closed periods an event has changed, and says how far that change reaches.
-- A close does not rely on the reach. It only spares a balance the periods after it, and `tarifa check` tests it.

-- The end of the session that touches an instant, or else the instant. A start or stop at that instant changes nothing
-- after it.
CREATE FUNCTION usage.sessions_settle_at(of_client bigint, of_service bigint, at timestamptz) RETURNS timestamptz
LANGUAGE plpgsql AS $$
DECLARE
    ends_at timestamptz;
BEGIN
    SELECT coalesce(closed_at, 'infinity') INTO ends_at
    FROM store.last_session_before(of_client, of_service, at + interval '1 microsecond');
    -- A restart keeps whatever state it finds, so the change could live on past it.
    IF ends_at > at AND EXISTS (
        SELECT FROM store.sessions(of_client, of_service, ends_at, ends_at + interval '1 microsecond')
    ) THEN
        RETURN 'infinity';
    END IF;
    RETURN greatest(at, ends_at);
END $$;

-- The next instant that gives a resource its level, whatever it had before.
CREATE FUNCTION usage.level_settles_at(changed usage.event_group) RETURNS timestamptz
LANGUAGE plpgsql AS $$
BEGIN
    RETURN coalesce((
        SELECT at
        FROM store.of_meter(
            changed.client_id, changed.service_id, changed.meter_id, changed.last_at + interval '1 microsecond',
            'infinity'
        )
        WHERE resource = changed.resource
        GROUP BY at
        HAVING bool_or(action = 'set') OR bool_and(action = 'on') OR bool_and(action = 'off')
        ORDER BY at
        LIMIT 1
    ), 'infinity');
END $$;

-- The groups that may lie in a closed period, with `since` as the first instant that they affect.
CREATE FUNCTION usage.late_groups(groups usage.event_group[]) RETURNS usage.event_group[]
LANGUAGE plpgsql AS $$
DECLARE
    zone text := rating.time_zone();
    latest timestamptz := rating.midnight(latest_close(), zone);
BEGIN
    RETURN ARRAY(
        SELECT ROW(
            client_id, service_id, meter_id, action, resource, day, affected.since, last_at, stamp, total
        )::usage.event_group
        FROM unnest(groups) AS found
        CROSS JOIN LATERAL (
            SELECT rating.midnight(closed_until, zone) AS until
            FROM billing_progress
            WHERE (client_id, service_id) = (found.client_id, found.service_id)
            LIMIT 1 -- Keeps this a look-up by service.
        ) AS closed
        CROSS JOIN LATERAL (
            SELECT CASE
                WHEN action IN ('start', 'stop', 'missing') AND found.since <= closed.until + interval '24 hours'
                    THEN affects_from(client_id, service_id, found.since)
                ELSE found.since
            END AS since
            LIMIT 1 -- Computed once, not again wherever it is used.
        ) AS affected
        WHERE found.since <= latest + interval '24 hours' AND affected.since < closed.until
    );
END $$;

-- A mark reaches to the end of a day, so that a stream of late events leaves few.
CREATE FUNCTION usage.mark_late(late usage.event_group[]) RETURNS void
LANGUAGE plpgsql AS $$
BEGIN
    INSERT INTO late_marks (client_id, since, until)
    SELECT client_id, since, date_trunc('day', until, 'UTC') + interval '24 hours'
    FROM (
        SELECT client_id, min(since) AS since, max(CASE
            WHEN action IN ('start', 'stop', 'missing') THEN usage.sessions_settle_at(client_id, service_id, last_at)
            WHEN resource IS NULL THEN last_at
            -- Each resource would read the meter's events again.
            WHEN resources > 10 THEN 'infinity'
            ELSE usage.level_settles_at(changed)
        END) AS until
        FROM (
            SELECT changed, changed.*, count(*) OVER (PARTITION BY service_id, meter_id) AS resources
            FROM unnest(late) AS changed
        ) AS counted
        GROUP BY client_id, date_trunc('day', since, 'UTC')
        OFFSET 0 -- Computed once, not again wherever it is used.
    ) AS reach
    WHERE NOT is_marked_late(client_id, since, until);
END $$;

-- `billing/arrivals.sql` says what becomes of these notes.
CREATE FUNCTION usage.note_arrivals(groups usage.event_group[]) RETURNS void
LANGUAGE plpgsql AS $$
BEGIN
    INSERT INTO arrivals_during_close (client_id, since)
    SELECT *
    FROM (
        SELECT client_id, min(CASE
            WHEN action IN ('start', 'stop', 'missing') THEN affects_from(client_id, service_id, since) ELSE since
        END) AS since
        FROM unnest(groups)
        GROUP BY client_id
    ) AS arrival
    WHERE NOT EXISTS (
        SELECT FROM arrivals_during_close WHERE client_id = arrival.client_id AND since <= arrival.since OFFSET 0
    );
END $$;
