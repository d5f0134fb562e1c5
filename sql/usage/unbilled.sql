-- Usage that is kept but not billed: held until its cause goes, or ignored since it changes nothing.

-- This and `facts_since` run with their owner's rights, since an accountant cannot read `store`.
CREATE FUNCTION usage.standing_event(of_client bigint, of_source text, of_id text) RETURNS SETOF events
LANGUAGE sql STABLE SECURITY DEFINER SET search_path = public, pg_temp ROWS 1 AS $$
    SELECT * FROM store.named(of_client, of_source, of_id) WHERE voided_at IS NULL
$$;

CREATE FUNCTION usage.facts_since(of_client bigint, of_service bigint, since timestamptz)
RETURNS TABLE (source text, id text, type text, at timestamptz, data jsonb)
LANGUAGE sql STABLE SECURITY DEFINER SET search_path = public, pg_temp ROWS 1 AS $$
    SELECT source, event.id, usage.type_of(action, meter.name), at, usage.data_of(action, value, resource, record)
    FROM store.of_service(of_client, of_service, since, 'infinity') AS event
    LEFT JOIN meters AS meter ON meter.id = event.meter_id
    WHERE voided_at IS NULL
    UNION ALL
    SELECT 'import', id, 'transfer', at, jsonb_build_object('direction', direction, 'bytes', bytes)
    FROM store.imported_transfers(of_client, of_service, since, 'infinity')
    WHERE voided_at IS NULL
    UNION ALL
    SELECT 'import', rating.in_utc(opened_at), 'session', opened_at, '{}'
    FROM store.imported_sessions(of_client, of_service, since, 'infinity')
    WHERE voided_at IS NULL
$$;

CREATE VIEW usage.ignored AS
SELECT
    ignored.*,
    ref.ref::text AS service,
    usage.type_of(action, meter.name) AS type,
    usage.data_of(action, value, event.resource, record) AS data
FROM ignored_events AS ignored
JOIN service_refs AS ref USING (client_id, service_id)
LEFT JOIN meters AS meter ON meter.id = ignored.meter_id
CROSS JOIN LATERAL usage.standing_event(ignored.client_id, ignored.source, ignored.id) AS event;

-- `serial` is null for what is stored but does not count.
CREATE VIEW usage.held AS
SELECT source, id, reason, type, subject, at::timestamptz, data, serial
FROM held_events
WHERE void_reason IS NULL

UNION ALL

SELECT source, id, reason, type, service, at, data, NULL FROM usage.ignored WHERE is_held

UNION ALL

SELECT 'tarifa/nova', id COLLATE "C", waits_because, event_type, machine, at, flavor, NULL
FROM nova_messages
WHERE waits_because IS NOT NULL

UNION ALL

SELECT
    fact.source, fact.id, services.outside_life(fact.at, NULL, cancellation.cancelled_at),
    fact.type, ref.ref, fact.at, fact.data, NULL
FROM cancellations AS cancellation
JOIN service_refs AS ref USING (client_id, service_id)
CROSS JOIN LATERAL usage.facts_since(client_id, service_id, cancellation.cancelled_at) AS fact
WHERE cancellation.voided_at IS NULL;
