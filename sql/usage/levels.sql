-- Rebuilds `levels` from a gauge's or switch's events, each resource by itself.
--
-- At one instant a gauge takes the last `value` by source and id, and then every `change`.
-- A switch is read as starts and stops are: on and off at one instant leave it as it was.

CREATE FUNCTION usage.rebuild_levels(changes usage.change[]) RETURNS void
LANGUAGE plpgsql SET plan_cache_mode = force_generic_plan AS $$
DECLARE
    change usage.change;
    before levels;
    rebuilt levels[];
BEGIN
    FOREACH change IN ARRAY changes LOOP
        SELECT * INTO before
        FROM store.forget_levels(change.client_id, change.service_id, change.meter_id, change.resource, change.since)
        WHERE starts_at < change.since;

        DELETE FROM ignored_events
        WHERE (client_id, service_id, meter_id, resource)
            = (change.client_id, change.service_id, change.meter_id, change.resource)
            AND at >= change.since;

        WITH event AS (
            SELECT at::timestamptz, source, id, action, value
            FROM store.of_meter(change.client_id, change.service_id, change.meter_id, change.since, 'infinity')
            WHERE resource = change.resource
        ),
        instant AS (
            SELECT
                at,
                CASE
                    WHEN bool_and(action = 'on') THEN 1
                    WHEN bool_and(action = 'off') THEN 0
                    ELSE (array_agg(value ORDER BY source DESC, id DESC) FILTER (WHERE action = 'set'))[1]
                END AS set_to,
                coalesce(sum(value) FILTER (WHERE action = 'change'), 0) AS added
            FROM event
            GROUP BY at

            UNION ALL

            SELECT coalesce(before.starts_at, '-infinity'), coalesce(before.level, 0), 0
        ),
        reading AS (
            SELECT at, set_to, sum(coalesce(set_to, 0) + added) OVER (PARTITION BY times_set ORDER BY at) AS level
            FROM (SELECT *, count(set_to) OVER (ORDER BY at) AS times_set FROM instant) AS counted
        ),
        step AS (
            SELECT *, level IS DISTINCT FROM lag(level) OVER (ORDER BY at) AS is_change FROM reading
        ),
        ignored AS (
            INSERT INTO ignored_events (client_id, service_id, meter_id, resource, at, source, id, reason, is_held)
            SELECT
                change.client_id, change.service_id, change.meter_id, change.resource, at, source, id,
                format('switched %1$s while %1$s', action), false
            FROM event
            JOIN step USING (at)
            WHERE action IN ('on', 'off') AND set_to IS NOT NULL AND NOT is_change
        )
        SELECT array_agg(
            ROW(change.client_id, change.service_id, change.meter_id, change.resource, at, until, level)::levels
        )
        INTO rebuilt
        FROM (SELECT at, lead(at, 1, 'infinity') OVER (ORDER BY at) AS until, level FROM step WHERE is_change) AS span
        WHERE level <> 0;

        PERFORM store.add_levels(rebuilt);
    END LOOP;
END $$;
