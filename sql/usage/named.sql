-- Stored events, with their types and data as they were sent.

CREATE FUNCTION usage.type_of(action text, meter_name text) RETURNS text
LANGUAGE sql IMMUTABLE
RETURN CASE
    WHEN meter_name IS NOT NULL THEN meter_name
    WHEN action IN ('read', 'write') THEN 'transfer'
    WHEN action = 'quality' THEN 'quality'
    WHEN action = 'start' THEN 'instance.started'
    ELSE 'instance.stopped'
END;

CREATE FUNCTION usage.data_of(action text, value numeric, resource text, record jsonb) RETURNS jsonb
LANGUAGE sql STABLE
RETURN coalesce(record, jsonb_strip_nulls(CASE
    WHEN action IN ('read', 'write')
        THEN jsonb_build_object('direction', action, 'bytes', value, 'file_name', nullif(resource, ''))
    WHEN action IN ('on', 'off') THEN jsonb_build_object('state', action, 'resource', nullif(resource, ''))
    WHEN action = 'change' THEN jsonb_build_object('change', value, 'resource', nullif(resource, ''))
    ELSE jsonb_build_object('value', value, 'resource', nullif(resource, ''))
END));

CREATE VIEW usage.named_events AS
SELECT
    event.*,
    ref.ref::text AS service,
    usage.type_of(action, meter.name) AS type,
    usage.data_of(action, value, resource, record) AS data
FROM events AS event
JOIN service_refs AS ref USING (client_id, service_id)
LEFT JOIN meters AS meter ON meter.id = event.meter_id;
