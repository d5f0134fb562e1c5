-- Sessions and transfers from files and from events, void ones included, for lists and reports.

CREATE VIEW usage.all_sessions AS
SELECT client_id, service_id, opened_at, closed_at, closed_by, NULL AS void_reason FROM sessions
UNION ALL
SELECT client_id, service_id, opened_at, closed_at, NULL, void_reason
FROM imported_sessions
WHERE voided_at IS NOT NULL;

CREATE VIEW usage.all_transfers AS
SELECT
    client_id, service_id, NULL AS source, id::text, at::timestamptz, direction, bytes,
    file_name, voided_at, void_reason
FROM transfers
UNION ALL
SELECT
    client_id, service_id, source COLLATE "default", id COLLATE "default", at, action, value::bigint,
    nullif(resource, '') COLLATE "default", voided_at, void_reason
FROM events
WHERE meter_id IS NULL AND action IN ('read', 'write');
