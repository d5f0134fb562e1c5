-- Usage events: those that count, and those that need a look.

CREATE OR REPLACE VIEW reports.events AS
SELECT source COLLATE "default", id COLLATE "default", type, service, at::timestamptz, data::text, void_reason
FROM usage.named_events
UNION ALL
SELECT source COLLATE "default", id COLLATE "default", type, subject, at, data::text, void_reason
FROM held_events
WHERE void_reason IS NOT NULL
ORDER BY service, at, source, id;
COMMENT ON VIEW reports.events IS 'Events that were accepted or voided. One with a void_reason no longer counts.';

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
