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
COMMENT ON COLUMN reports.events.source IS 'Who sent the event. With its id, this names the event.';
COMMENT ON COLUMN reports.events.id IS 'The id that its source gave it.';
COMMENT ON COLUMN reports.events.type IS 'What it reports, such as a meter or a start.';
COMMENT ON COLUMN reports.events.service IS 'The service''s ref.';
COMMENT ON COLUMN reports.events.at IS 'When it happened, by its sender''s clock.';
COMMENT ON COLUMN reports.events.data IS 'Its values, as JSON.';
COMMENT ON COLUMN reports.events.void_reason IS 'Why it no longer counts. Null while it does.';

CREATE OR REPLACE VIEW reports.held_events AS
SELECT source COLLATE "default", id COLLATE "default", reason, type, subject, at, data::text
FROM usage.held
ORDER BY at, source, id;
COMMENT ON VIEW reports.held_events IS 'Usage that is kept but not billed, and why.';
COMMENT ON COLUMN reports.held_events.source IS 'Who sent the event. With its id, this names the event.';
COMMENT ON COLUMN reports.held_events.id IS 'The id that its source gave it.';
COMMENT ON COLUMN reports.held_events.reason IS 'Why it is not billed.';
COMMENT ON COLUMN reports.held_events.type IS 'What it reports, such as a meter or a start.';
COMMENT ON COLUMN reports.held_events.subject IS 'The ref that it names, which may be no service''s.';
COMMENT ON COLUMN reports.held_events.at IS 'When it happened, by its sender''s clock.';
COMMENT ON COLUMN reports.held_events.data IS 'Its values, as JSON.';

CREATE OR REPLACE VIEW reports.ignored_events AS
SELECT source COLLATE "default", id COLLATE "default", reason, type, service, at::timestamptz
FROM usage.ignored
WHERE NOT is_held
ORDER BY at, source, id;
COMMENT ON VIEW reports.ignored_events IS 'Starts while running and stops while stopped. Each hints at a lost event.';
COMMENT ON COLUMN reports.ignored_events.source IS 'Who sent the event. With its id, this names the event.';
COMMENT ON COLUMN reports.ignored_events.id IS 'The id that its source gave it.';
COMMENT ON COLUMN reports.ignored_events.reason IS 'Why it changed nothing.';
COMMENT ON COLUMN reports.ignored_events.type IS 'What it reports, such as a meter or a start.';
COMMENT ON COLUMN reports.ignored_events.service IS 'The service''s ref.';
COMMENT ON COLUMN reports.ignored_events.at IS 'When it happened, by its sender''s clock.';

CREATE OR REPLACE VIEW reports.lost_stops AS
SELECT ref.ref::text AS service, opened_at, closed_at, closed_by
FROM sessions
JOIN service_refs AS ref USING (client_id, service_id)
WHERE closed_by IN ('running_list', 'next_session')
ORDER BY closed_at, ref.ref;
COMMENT ON VIEW reports.lost_stops IS 'Sessions that were ended without their stop. It corrects them if it arrives.';
COMMENT ON COLUMN reports.lost_stops.service IS 'The service''s ref.';
COMMENT ON COLUMN reports.lost_stops.opened_at IS 'When the instance started.';
COMMENT ON COLUMN reports.lost_stops.closed_at IS 'When it is taken to have stopped.';
COMMENT ON COLUMN reports.lost_stops.closed_by IS 'What ended it: a running_list without it, or its next_session.';
