-- What a trigger runs for each statement that stores or voids events, whoever wrote it.

CREATE FUNCTION usage.action_fits(action text, service_kind text, meter_kind text) RETURNS boolean
LANGUAGE sql IMMUTABLE
RETURN CASE
    WHEN meter_kind = 'counter' THEN action = 'count'
    WHEN meter_kind = 'gauge' THEN action IN ('set', 'change')
    WHEN meter_kind = 'switch' THEN action IN ('on', 'off')
    WHEN meter_kind IN ('record', 'sample') THEN action = meter_kind
    WHEN action = 'quality' THEN true
    WHEN action IN ('read', 'write') THEN service_kind <> 'metered'
    ELSE action IN ('start', 'stop', 'missing') AND service_kind IN ('vps', 'app')
END;

CREATE FUNCTION usage.event_groups(changed events[], is_new boolean) RETURNS usage.event_group[]
LANGUAGE plpgsql STABLE AS $$
DECLARE
    zone text := rating.time_zone();
    summed_until timestamptz[] := ARRAY(SELECT buckets.summed_until FROM buckets ORDER BY id);
BEGIN
    RETURN ARRAY(
        SELECT ROW(
            client_id, service_id, meter_id, action, state_of, day, min(at), max(at), stamp,
            sum(CASE WHEN (voided_at IS NULL) <> is_new THEN 0 WHEN is_new THEN value ELSE -value END)
        )::usage.event_group
        FROM (
            SELECT
                *,
                CASE WHEN action IN ('set', 'change', 'on', 'off') THEN resource END AS state_of,
                CASE WHEN action IN ('count', 'read', 'write') AND at < summed_until[bucket_of(client_id) + 1]
                    THEN rating.local_date(at, zone)
                END AS day,
                coalesce(voided_in, recorded_in) AS stamp
            FROM unnest(changed)
        ) AS event
        GROUP BY client_id, service_id, meter_id, action, state_of, day, stamp
    );
END $$;

-- Checks events that were just stored or voided, and brings late marks, sums, sessions and levels up to date.
CREATE FUNCTION usage.follow_events(changed events[], is_new boolean) RETURNS void
LANGUAGE plpgsql SET plan_cache_mode = force_generic_plan AS $$
DECLARE
    meter_kinds jsonb := (SELECT jsonb_object_agg(id, kind) FROM meters);
    next_closes integer[];
    groups usage.event_group[];
    late usage.event_group[];
    beside_close usage.event_group[];
    changes usage.change[];
BEGIN
    IF cardinality(changed) = 0 THEN
        RETURN;
    END IF;
    next_closes := usage.lock_for(changed);
    groups := usage.event_groups(changed, is_new);

    IF EXISTS (
        SELECT FROM unnest(groups) AS found
        LEFT JOIN LATERAL (
            SELECT kind, started_at FROM services WHERE (client_id, id) = (found.client_id, found.service_id) LIMIT 1
        ) AS service ON true
        WHERE (
            found.stamp - next_closes[bucket_of(found.client_id) + 1] IN (0, 1)
            AND found.since >= service.started_at
            AND usage.action_fits(found.action, service.kind, meter_kinds ->> found.meter_id::text)
        ) IS NOT TRUE
    ) THEN
        PERFORM refuse('event_fits_service', 'an event must fit its service and meter, and name the next close');
    END IF;

    late := usage.late_groups(groups);
    IF late <> '{}' THEN
        PERFORM usage.mark_late(late);
    END IF;
    beside_close := ARRAY(SELECT own FROM unnest(groups) AS own WHERE stamp > next_closes[bucket_of(client_id) + 1]);
    IF beside_close <> '{}' THEN
        PERFORM usage.note_arrivals(beside_close);
    END IF;

    INSERT INTO service_meters (client_id, service_id, meter_id)
    SELECT DISTINCT client_id, service_id, meter_id
    FROM unnest(groups) AS found
    WHERE meter_id IS NOT NULL AND NOT EXISTS (
        SELECT FROM service_meters
        WHERE (client_id, service_id, meter_id) = (found.client_id, found.service_id, found.meter_id)
        OFFSET 0
    )
    ORDER BY client_id, service_id, meter_id
    ON CONFLICT (client_id, service_id, meter_id) DO NOTHING;

    IF EXISTS (SELECT FROM unnest(groups) WHERE day IS NOT NULL) THEN
        PERFORM usage.add_to_sums(groups);
    END IF;

    IF EXISTS (SELECT FROM unnest(groups) WHERE action = 'record') THEN
        PERFORM usage.add_to_record_sums(
            ARRAY(SELECT event FROM unnest(changed) AS event WHERE action = 'record' AND (voided_at IS NULL) = is_new),
            is_new
        );
    END IF;

    changes := ARRAY(
        SELECT ROW(client_id, service_id, meter_id, resource, min(since))::usage.change
        FROM unnest(groups)
        WHERE action IN ('start', 'stop', 'missing', 'set', 'change', 'on', 'off')
        GROUP BY client_id, service_id, meter_id, resource
    );
    PERFORM usage.rebuild(changes);
    -- A session that the events have opened may reach further than the one that they found.
    IF late <> '{}' AND changes <> '{}' THEN
        PERFORM usage.mark_late(late);
    END IF;
END $$;

-- Rebuilds of one service take turns, so that each reads all that the last one stored.
CREATE FUNCTION usage.rebuild(changes usage.change[]) RETURNS void
LANGUAGE plpgsql SET plan_cache_mode = force_generic_plan AS $$
BEGIN
    IF cardinality(changes) = 0 THEN
        RETURN;
    END IF;
    PERFORM FROM service_refs
    WHERE service_id = ANY (ARRAY(SELECT service_id FROM unnest(changes)))
    ORDER BY service_id
    FOR NO KEY UPDATE;
    PERFORM store.await_commits();
    -- In lots, so that a large import's sessions are not all in memory at once.
    PERFORM usage.rebuild_sessions(array_agg(ROW(client_id, service_id, since)::store.span))
    FROM unnest(changes) WITH ORDINALITY
    WHERE meter_id IS NULL
    GROUP BY ordinality / 1000;
    PERFORM usage.rebuild_levels(ARRAY(SELECT change FROM unnest(changes) AS change WHERE meter_id IS NOT NULL));
END $$;
