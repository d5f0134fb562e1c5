-- Trying held events again, and catching lost stops.

-- Tries up to 5,000 that follow `after`, and gives the last one's serial. A record's policy is run again only
-- with `has_new_catalog`.
CREATE FUNCTION usage.retry_held(now timestamptz, has_new_catalog boolean, after bigint) RETURNS bigint
LANGUAGE plpgsql AS $$
DECLARE
    last_serial bigint;
    retried held_events[];
BEGIN
    WITH taken AS (
        DELETE FROM held_events
        WHERE serial = ANY (ARRAY(
            SELECT serial
            FROM held_events AS held
            WHERE serial > after AND void_reason IS NULL AND CASE cause
                WHEN 'catalog' THEN has_new_catalog OR reason LIKE 'unknown type%'
                    AND EXISTS (SELECT FROM meters WHERE folded(name) = folded(held.type))
                WHEN 'future' THEN at <= now + interval '1 hour'
                WHEN 'subject' THEN EXISTS (SELECT FROM service_refs WHERE folded(ref) = folded(btrim(held.subject)))
                WHEN 'cancellation' THEN NOT EXISTS (
                    SELECT FROM import.known_services
                    WHERE folded_ref = folded(btrim(held.subject)) AND cancelled_at <= held.at
                )
                WHEN 'conflict' THEN NOT EXISTS (
                    SELECT FROM store.named(held.owner_id, held.source, held.id) WHERE voided_at IS NULL
                )
            END
            ORDER BY serial
            LIMIT 5000
        ))
        RETURNING held_events AS held, serial
    )
    SELECT array_agg(held ORDER BY serial), max(serial) INTO retried, last_serial FROM taken;

    PERFORM usage.receive(
        array_agg(source) COLLATE "default", array_agg(id) COLLATE "default", array_agg(type), array_agg(subject),
        array_agg(at::timestamptz), array_agg(digest), array_agg(data), now, array_agg(serial)
    )
    FROM unnest(retried)
    HAVING count(*) > 0;
    RETURN last_serial;
END $$;

-- Ends each session that was running at `listed_at` but is not in the platform's list, which covers one city
-- or all. Gives those services as `ended`, and what the list has but Tarifa does not as `not_running` or `unknown`.
CREATE FUNCTION usage.compare_running(refs text[], listed_at timestamptz, of_city integer)
RETURNS TABLE (service text, finding text)
LANGUAGE plpgsql AS $$
#variable_conflict use_column
DECLARE
    stops events[];
    services text[];
    findings text[];
BEGIN
    PERFORM hold_off_all_closes();
    WITH listed AS (
        SELECT DISTINCT name, known.service_id
        FROM unnest(refs) AS name
        LEFT JOIN service_refs AS known ON folded(known.ref) = folded(btrim(name))
    ),
    running AS (
        SELECT life.client_id, life.service_id, life.ref::text, life.city_id, latest.*
        FROM import.known_services AS life
        CROSS JOIN LATERAL (
            SELECT opened_at, closed_at, closed_by
            FROM sessions
            WHERE (client_id, service_id) = (life.client_id, life.service_id) AND opened_at <= listed_at
            ORDER BY opened_at DESC
            LIMIT 1
        ) AS latest
        WHERE coalesce(life.cancelled_at > listed_at, true) AND coalesce(latest.closed_at > listed_at, true)
    ),
    lost AS (
        SELECT * FROM running
        WHERE city_id = coalesce(of_city, city_id) AND opened_at < listed_at
            -- A session whose own end is known needs no guess.
            AND coalesce(closed_by NOT IN ('import', 'stop'), true)
            AND NOT EXISTS (SELECT FROM listed WHERE listed.service_id = running.service_id)
    ),
    found AS (
        SELECT ref AS service, 'ended' AS finding FROM lost
        UNION ALL
        SELECT name, CASE WHEN service_id IS NULL THEN 'unknown' ELSE 'not_running' END
        FROM listed
        WHERE NOT EXISTS (SELECT FROM running WHERE running.service_id = listed.service_id)
    )
    SELECT array_agg(service), array_agg(finding), ARRAY(
        SELECT store.event(
            client_id, service_id, listed_at, hold_off_close(client_id),
            'tarifa/running-list', ref || '/' || import.shown(listed_at), 'missing'
        )
        FROM lost
        ORDER BY client_id, ref
    )
    INTO services, findings, stops
    FROM found;

    PERFORM store.add(stops);
    RETURN QUERY SELECT * FROM unnest(services, findings) ORDER BY 1;
END $$;
