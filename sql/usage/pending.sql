-- Usage from while an order was pending is not billed, but the state that it left counts from the activation: a running
-- instance, and the level of each gauge and switch. That state is stored as events of its own, and is worked out
-- again whenever another early event arrives, so that the order of arrival does not matter.

-- The level that an order's early events leave, by the rules of `rebuild_levels`. A running instance has the level 1.
CREATE FUNCTION usage.early_levels(own orders, until timestamptz)
RETURNS TABLE (type text, kind text, resource text, level numeric)
LANGUAGE sql STABLE AS $$
    WITH event AS (
        SELECT DISTINCT ON (held.source, held.id)
            held.source, held.id, held.at,
            coalesce(meter.name, 'instance.started') AS type,
            meter.kind,
            CASE WHEN meter.id IS NULL THEN '' ELSE coalesce(held.data ->> 'resource', '') END AS resource,
            usage.action_of(coalesce(meter.kind, held.type), held.data) AS action,
            (usage.numbers_in(held.data) ->> usage.number_field(meter.kind, held.data))::numeric AS value
        FROM held_events AS held
        LEFT JOIN meters AS meter ON folded(meter.name) = folded(held.type)
        WHERE services.came_while_pending(held, own, until) AND held.void_reason = services.early_event_reason()
            AND (meter.kind IN ('gauge', 'switch') OR held.type IN ('instance.started', 'instance.stopped'))
        ORDER BY held.source, held.id, held.serial
    ),
    instant AS (
        SELECT
            type, kind, resource, at,
            CASE
                WHEN bool_and(action IN ('on', 'start')) THEN 1
                WHEN bool_and(action IN ('off', 'stop')) THEN 0
                ELSE (array_agg(value ORDER BY source DESC, id DESC) FILTER (WHERE action = 'set'))[1]
            END AS set_to,
            coalesce(sum(value) FILTER (WHERE action = 'change'), 0) AS added
        FROM event
        GROUP BY type, kind, resource, at
    )
    SELECT type, kind, resource, sum(coalesce(set_to, 0) + added)
    FROM (
        SELECT *, max(at) FILTER (WHERE set_to IS NOT NULL) OVER (PARTITION BY type, resource) AS last_set_at
        FROM instant
    ) AS dated
    WHERE at >= coalesce(last_set_at, '-infinity')
    GROUP BY type, kind, resource
$$;

-- Voids an activated order's early events, and stores the state that they left as events at the service's start.
CREATE FUNCTION usage.carry_over(own orders, now timestamptz) RETURNS void
LANGUAGE plpgsql AS $$
DECLARE
    -- It sorts before the usual sources, so a value that the platform reports for the same instant stands.
    own_source constant text := '#pending-order';
    service services.directory;
    batch uuid := gen_random_uuid();
BEGIN
    SELECT * INTO service FROM services.directory WHERE client_id = own.owner_id AND folded_ref = folded(own.ref);
    -- Two batches of early events take turns, so that the second reads both.
    PERFORM FROM orders WHERE id = own.id FOR NO KEY UPDATE;
    IF NOT services.void_early_events(own.id, service.started_at) THEN
        RETURN;
    END IF;

    PERFORM store.await_commits();
    PERFORM store.void(
        service.client_id, service.service_id, array_agg(source), array_agg(id),
        'another event from while the order was pending arrived'
    )
    FROM store.of_service(service.client_id, service.service_id, service.started_at, service.started_at + '1 second')
    WHERE source = own_source AND voided_at IS NULL
    HAVING count(*) > 0;

    PERFORM usage.receive(
        array_agg(own_source), array_agg(batch || '/' || position), array_agg(type), array_agg(service.ref::text),
        array_agg(service.started_at::timestamptz), array_agg(0::bigint),
        array_agg(CASE kind
            WHEN 'gauge' THEN jsonb_build_object('resource', resource, 'value', level)
            WHEN 'switch' THEN jsonb_build_object('resource', resource, 'state', 'on')
            ELSE '{}'
        END),
        now
    )
    FROM usage.early_levels(own, service.started_at) WITH ORDINALITY AS early (type, kind, resource, level, position)
    WHERE level > 0 AND (kind IS NOT NULL OR service.service_kind IN ('vps', 'app'))
    HAVING count(*) > 0;
END $$;
