-- Sessions, transfers, events and outages.

-- trips fact_is_in_service_life
INSERT INTO imported_sessions (client_id, service_id, opened_at, closed_at)
VALUES (1, 1, '2026-02-01', '2026-02-02');

-- trips fact_is_in_service_life
INSERT INTO cancellations (client_id, service_id, cancelled_at) VALUES (1, 1, '2026-05-01');
INSERT INTO imported_sessions (client_id, service_id, opened_at, closed_at)
VALUES (1, 1, '2026-05-01', NULL);

-- trips instant_is_in_range
INSERT INTO imported_sessions (client_id, service_id, opened_at, closed_at)
VALUES (1, 1, 'infinity', NULL);

-- trips session_is_stored_once
INSERT INTO imported_sessions (client_id, service_id, opened_at, closed_at)
VALUES (1, 1, '2026-03-02 09:00', NULL);

-- trips session_has_a_service
INSERT INTO imported_sessions (client_id, service_id, opened_at, closed_at)
VALUES (1, 9, '2026-05-01', NULL);

-- trips session_closes_after_opening
INSERT INTO imported_sessions (client_id, service_id, opened_at, closed_at)
VALUES (1, 1, '2026-05-02', '2026-05-01');

-- trips sessions_never_overlap
INSERT INTO sessions (client_id, service_id, opened_at, closed_at) VALUES (1, 1, '2026-03-02', '2026-03-03');

-- trips sessions_never_overlap
INSERT INTO sessions (client_id, service_id, opened_at, closed_at)
VALUES (1, 1, '2026-03-02 10:00', '2026-03-02 10:00');

-- trips only_instances_have_sessions
INSERT INTO imported_sessions (client_id, service_id, opened_at, closed_at)
VALUES (1, 3, '2026-05-01', NULL);

-- trips direction_is_known
INSERT INTO transfers (client_id, service_id, id, at, direction, bytes) VALUES (1, 3, 'new', '2026-05-01', 'up', 1);

-- trips bytes_in_range
INSERT INTO transfers (client_id, service_id, id, at, direction, bytes)
VALUES (1, 3, 'new', '2026-05-01', 'read', -1);

-- trips transfer_is_stored_once
INSERT INTO transfers (client_id, service_id, id, at, direction, bytes) VALUES (1, 3, 't1', '2026-05-01', 'read', 1);

-- trips transfer_has_a_service
INSERT INTO transfers (client_id, service_id, id, at, direction, bytes) VALUES (1, 9, 'new', '2026-05-01', 'read', 1);

-- trips facts_never_change
UPDATE transfers SET bytes = 1;

-- trips facts_never_change
UPDATE imported_sessions SET closed_at = closed_at + '1 hour' WHERE closed_at IS NOT NULL;

-- trips facts_never_change
UPDATE transfers SET void_reason = 'wrong';
UPDATE transfers SET void_reason = NULL;

-- trips facts_stay_on_record
DELETE FROM imported_sessions;

-- trips void_has_a_reason
UPDATE transfers SET void_reason = ' ';

-- trips event_is_stored_once
INSERT INTO events (client_id, service_id, at, digest, recorded_in, source, id, action, value, meter_id)
VALUES (1, 1, '2026-05-01', 0, hold_off_close(1), 's', '1', 'read', 1, NULL);
INSERT INTO events (client_id, service_id, at, digest, recorded_in, source, id, action, value, meter_id)
VALUES (1, 1, '2026-05-01', 0, hold_off_close(1), 's', '1', 'read', 1, NULL);

-- trips event_has_its_data
INSERT INTO events (client_id, service_id, at, digest, recorded_in, source, id, action, value, meter_id)
VALUES (1, 1, '2026-05-01', 0, hold_off_close(1), 's', '1', 'read', -1, NULL);

-- trips event_fits_service
INSERT INTO events (client_id, service_id, at, digest, recorded_in, source, id, action, value, meter_id)
VALUES (1, 3, '2026-05-01', 0, hold_off_close(1), 's', '1', 'start', NULL, NULL);

-- trips event_fits_service
INSERT INTO events (client_id, service_id, at, digest, recorded_in, source, id, action, value, meter_id)
VALUES (1, 1, '2026-05-01', 0, 0, 's', '1', 'read', 1, NULL);

-- trips facts_never_change
INSERT INTO events (client_id, service_id, at, digest, recorded_in, source, id, action, value, meter_id)
VALUES (1, 1, '2026-05-01', 0, hold_off_close(1), 's', '1', 'read', 1, NULL);
UPDATE events SET value = 2;

-- trips facts_stay_on_record
DELETE FROM events;

-- trips outage_is_stored_once
INSERT INTO outages (id, starts_at, ends_at, service_ids)
VALUES ('o', '2026-05-01', '2026-05-02', '{1}');
INSERT INTO outages (id, starts_at, ends_at, service_ids)
VALUES ('o', '2026-05-01', '2026-05-02', '{1}');

-- trips outage_ends_after_it_starts
INSERT INTO outages (id, starts_at, ends_at, service_ids)
VALUES ('o', '2026-05-01', '2026-05-01', '{1}');

-- trips maintenance_is_announced_ahead
INSERT INTO outages (id, starts_at, ends_at, service_ids, announced_at)
VALUES ('o', '2026-05-01', '2026-05-02', '{1}', '2026-05-02');

-- trips outage_covers_a_city_or_services
INSERT INTO outages (id, starts_at, ends_at)
VALUES ('o', '2026-05-01', '2026-05-02');

-- trips facts_never_change
INSERT INTO outages (id, starts_at, ends_at, service_ids)
VALUES ('o', '2026-05-01', '2026-05-02', '{1}');
UPDATE outages SET ends_at = '2026-05-03';

-- trips load_is_a_share
INSERT INTO city_loads SELECT id, 2 FROM cities;
