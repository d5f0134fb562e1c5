-- Usage events: those that count, and those that need a look.

CREATE VIEW usage.named_events AS
SELECT
    event.*,
    ref.ref::text AS service,
    CASE
        WHEN meter.name IS NOT NULL THEN meter.name::text
        WHEN action IN ('read', 'write') THEN 'transfer'
        WHEN action = 'quality' THEN 'quality'
        WHEN action = 'start' THEN 'instance.started'
        ELSE 'instance.stopped'
    END AS type,
    coalesce(record, jsonb_strip_nulls(CASE
        WHEN action IN ('read', 'write')
            THEN jsonb_build_object('direction', action, 'bytes', value, 'file_name', nullif(resource, ''))
        WHEN action IN ('on', 'off') THEN jsonb_build_object('state', action, 'resource', nullif(resource, ''))
        WHEN action = 'change' THEN jsonb_build_object('change', value, 'resource', nullif(resource, ''))
        ELSE jsonb_build_object('value', value, 'resource', nullif(resource, ''))
    END)) AS data
FROM events AS event
JOIN service_refs AS ref USING (client_id, service_id)
LEFT JOIN meters AS meter ON meter.id = event.meter_id;

CREATE OR REPLACE VIEW reports.events AS
SELECT source COLLATE "default", id COLLATE "default", type, service, at::timestamptz, data::text, void_reason
FROM usage.named_events
UNION ALL
SELECT source COLLATE "default", id COLLATE "default", type, subject, at, data::text, void_reason
FROM held_events
WHERE void_reason IS NOT NULL
ORDER BY service, at, source, id;
COMMENT ON VIEW reports.events IS 'Events that were accepted or voided. One with a void_reason no longer counts.';

CREATE VIEW usage.ignored AS
SELECT event.*, ignored.reason, ignored.is_held
FROM ignored_events AS ignored
JOIN usage.named_events AS event USING (client_id, source, id)
WHERE event.voided_at IS NULL;

-- `serial` is null for what is stored but does not count.
CREATE VIEW usage.held AS
SELECT source, id, reason, type, subject, at::timestamptz, data, serial
FROM held_events
WHERE void_reason IS NULL

UNION ALL

SELECT source, id, reason, type, service, at, data, NULL FROM usage.ignored WHERE is_held

UNION ALL

SELECT 'nova', id COLLATE "C", waits_because, event_type, machine, at, flavor, NULL
FROM nova_messages
WHERE waits_because IS NOT NULL

UNION ALL

SELECT
    fact.source, fact.id, import.outside_life(fact.at, NULL, cancellation.cancelled_at),
    fact.type, ref.ref, fact.at, fact.data, NULL
FROM cancellations AS cancellation
JOIN service_refs AS ref USING (client_id, service_id)
CROSS JOIN LATERAL (
    SELECT client_id, service_id, voided_at, source, id, type, at::timestamptz, data FROM usage.named_events
    UNION ALL
    SELECT
        client_id, service_id, voided_at, 'import', id, 'transfer', at,
        jsonb_build_object('direction', direction, 'bytes', bytes)
    FROM transfers
    UNION ALL
    SELECT client_id, service_id, voided_at, 'import', import.shown(opened_at), 'session', opened_at, '{}'
    FROM imported_sessions
) AS fact
WHERE (fact.client_id, fact.service_id) = (cancellation.client_id, cancellation.service_id)
    AND cancellation.voided_at IS NULL AND fact.voided_at IS NULL AND fact.at >= cancellation.cancelled_at;

CREATE OR REPLACE VIEW reports.held_events AS
SELECT source COLLATE "default", id COLLATE "default", reason, type, subject, at, data::text
FROM usage.held
ORDER BY at, source, id;
COMMENT ON VIEW reports.held_events IS 'Usage that is kept but not billed, and why.';

CREATE OR REPLACE VIEW reports.ignored_events AS
SELECT source COLLATE "default", id COLLATE "default", reason, type, service, at::timestamptz
FROM usage.ignored
WHERE NOT is_held
ORDER BY at, source, id;
COMMENT ON VIEW reports.ignored_events IS 'Starts while running and stops while stopped. Each hints at a lost event.';

CREATE OR REPLACE VIEW reports.lost_stops AS
SELECT ref.ref::text AS service, opened_at, closed_at, closed_by
FROM sessions
JOIN service_refs AS ref USING (client_id, service_id)
WHERE closed_by IN ('running_list', 'next_session')
ORDER BY closed_at, ref.ref;
COMMENT ON VIEW reports.lost_stops IS 'Sessions that were ended without their stop. It corrects them if it arrives.';
