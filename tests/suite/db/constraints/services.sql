-- Services, their cancellations, and pending orders.

-- trips service_ref_is_unique
INSERT INTO service_refs (client_id, ref) VALUES (1, 'RENDER');

-- trips service_has_a_ref
INSERT INTO services (client_id, id, kind, city_id, started_at) VALUES (1, 9, 'storage', 4, '2026-05-01');

-- trips service_kind_is_known
INSERT INTO service_refs (service_id, client_id, ref) VALUES (9, 1, 'new');
INSERT INTO services (client_id, id, kind, city_id, started_at) VALUES (1, 9, 'toaster', 4, '2026-05-01');

-- trips service_has_a_city
INSERT INTO service_refs (service_id, client_id, ref) VALUES (9, 1, 'new');
INSERT INTO services (client_id, id, kind, city_id, started_at) VALUES (1, 9, 'storage', 2, '2026-05-01');

-- trips service_is_configured
INSERT INTO service_refs (service_id, client_id, ref) VALUES (9, 1, 'new');
INSERT INTO services (client_id, id, kind, city_id, started_at) VALUES (1, 9, 'storage', 4, '2026-05-01');

-- trips service_is_configured
UPDATE configurations SET void_reason = 'gone';

-- trips service_refs_never_change
DELETE FROM service_refs;

-- trips services_never_change
DELETE FROM services;

-- trips service_is_cancelled_once
INSERT INTO cancellations (client_id, service_id, cancelled_at) VALUES (1, 1, '2026-05-01');
INSERT INTO cancellations (client_id, service_id, cancelled_at) VALUES (1, 1, '2026-06-01');

-- trips fact_is_in_service_life
INSERT INTO cancellations (client_id, service_id, cancelled_at) VALUES (1, 1, '2026-02-01');

-- trips billed_until_changes_never_change
DELETE FROM billed_until_changes;

-- trips billed_until_changes_on_record
UPDATE services SET billed_until = '2026-04-02';

-- trips order_state_is_known
INSERT INTO orders SELECT 9, 1, 'new', 'metered', min(id), '{}', '{}', now(), now(), 'lost', now() FROM cities;

-- trips ended_order_has_a_time
INSERT INTO orders SELECT 9, 1, 'new', 'metered', min(id), '{}', '{}', now(), now(), 'failed' FROM cities;

-- trips pending_ref_is_unique
INSERT INTO orders SELECT 8, 1, 'new', 'metered', min(id), '{}', '{}', now(), now() FROM cities;
INSERT INTO orders SELECT 9, 1, 'NEW', 'metered', min(id), '{}', '{}', now(), now() FROM cities;
