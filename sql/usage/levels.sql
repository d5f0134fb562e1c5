-- Rebuilds `levels` from a gauge's or switch's events, each resource by itself.
--
-- At one instant a gauge takes the last `value` by source and id, and then every `change`.
-- A switch is read as starts and stops are: on and off at one instant leave it as it was.

-- All of a meter's changed resources are rebuilt in one pass, so that its events are read once.
CREATE FUNCTION usage.rebuild_levels(changes usage.change[]) RETURNS void
LANGUAGE plpgsql SET plan_cache_mode = force_generic_plan AS $$
DECLARE
    of_client bigint;
    of_service bigint;
    meter integer;
    resources text[];
    earliest timestamptz;
    named jsonb;
    before levels[];
    rebuilt levels[];
BEGIN
    FOR of_client, of_service, meter, resources, earliest IN
        SELECT client_id, service_id, meter_id, array_agg(resource ORDER BY resource), min(since)
        FROM unnest(changes)
        GROUP BY client_id, service_id, meter_id
    LOOP
        named := jsonb_object(resources, resources);
        SELECT array_agg(forgotten) INTO before
        FROM store.forget_levels(of_client, of_service, meter, resources, earliest) AS forgotten
        WHERE starts_at < earliest;

        DELETE FROM ignored_events
        WHERE (client_id, service_id, meter_id) = (of_client, of_service, meter)
            AND at >= earliest AND named ? resource;

        WITH instant AS (
            SELECT
                resource COLLATE "C",
                at::timestamptz,
                CASE
                    WHEN bool_and(action = 'on') THEN 1
                    WHEN bool_and(action = 'off') THEN 0
                    ELSE (array_agg(value ORDER BY source DESC, id DESC) FILTER (WHERE action = 'set'))[1]
                END AS set_to,
                coalesce(sum(value) FILTER (WHERE action = 'change'), 0) AS added,
                array_agg(event) FILTER (WHERE action IN ('on', 'off')) AS switches
            FROM store.of_meter(of_client, of_service, meter, earliest, 'infinity') AS event
            WHERE named ? resource
            GROUP BY resource, at

            UNION ALL

            SELECT resource, starts_at, level, 0, NULL FROM unnest(before)

            UNION ALL

            SELECT unnest(resources), '-infinity', 0, 0, NULL
        ),
        reading AS (
            SELECT *, sum(coalesce(set_to, 0) + added) OVER (PARTITION BY resource, times_set ORDER BY at) AS level
            FROM (SELECT *, count(set_to) OVER (PARTITION BY resource ORDER BY at) AS times_set FROM instant) AS counted
        ),
        step AS (
            SELECT *, level IS DISTINCT FROM lag(level) OVER (PARTITION BY resource ORDER BY at) AS is_change
            FROM reading
        ),
        ignored AS (
            INSERT INTO ignored_events (client_id, service_id, meter_id, resource, at, source, id, reason, is_held)
            SELECT
                of_client, of_service, meter, step.resource, step.at, source, id,
                format('switched %1$s while %1$s', action), false
            FROM step, unnest(switches)
            WHERE set_to IS NOT NULL AND NOT is_change
        )
        SELECT array_agg(ROW(of_client, of_service, meter, resource, at, until, level)::levels)
        INTO rebuilt
        FROM (
            SELECT resource, at, lead(at, 1, 'infinity') OVER (PARTITION BY resource ORDER BY at) AS until, level
            FROM step
            WHERE is_change
        ) AS span
        WHERE level <> 0;

        PERFORM store.add_levels(rebuilt);
    END LOOP;
END $$;
