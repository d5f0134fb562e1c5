-- Catching lost stops.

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
    PERFORM store.await_import();
    PERFORM hold_off_all_closes();
    WITH listed AS (
        SELECT DISTINCT name, known.service_id
        FROM unnest(refs) AS name
        LEFT JOIN service_refs AS known ON folded(known.ref) = folded(btrim(name))
    ),
    running AS (
        SELECT life.client_id, life.service_id, life.ref::text, life.city_id, opened_at, closed_by
        FROM services.directory AS life
        CROSS JOIN LATERAL store.session_running_at(life.client_id, life.service_id, listed_at)
        WHERE coalesce(life.cancelled_at > listed_at, true)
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
            'tarifa/running-list', ref || '/' || rating.in_utc(listed_at), 'missing'
        )
        FROM lost
        ORDER BY client_id, ref
    )
    INTO services, findings, stops
    FROM found;

    PERFORM store.add(stops);
    RETURN QUERY SELECT * FROM unnest(services, findings) ORDER BY 1;
END $$;
