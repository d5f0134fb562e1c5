-- Meters and their tiers.

-- trips meter_kind_is_known
INSERT INTO catalog_items (id, section, exists_from) VALUES (90, 'meters', '2026-01-01');
INSERT INTO meters (id, name, kind) VALUES (90, 'm', 'dial');

-- trips meter_scale_is_positive
INSERT INTO catalog_items (id, section, exists_from) VALUES (90, 'meters', '2026-01-01');
INSERT INTO meters (id, name, kind, scale) VALUES (90, 'm', 'counter', 0);

-- trips levels_are_priced_per_time
INSERT INTO catalog_items (id, section, exists_from) VALUES (90, 'meters', '2026-01-01');
INSERT INTO meters (id, name, kind) VALUES (90, 'm', 'gauge');

-- trips only_gauges_have_checkpoints
INSERT INTO catalog_items (id, section, exists_from) VALUES (90, 'meters', '2026-01-01');
INSERT INTO meters (id, name, kind, checkpoint) VALUES (90, 'm', 'counter', 'day_start');

-- trips meters_have_unique_names
INSERT INTO catalog_items (id, section, exists_from) VALUES (90, 'meters', '2026-01-01');
INSERT INTO meters (id, name, kind) VALUES (90, 'm', 'counter');
INSERT INTO meters (id, name, kind) VALUES (91, 'M', 'counter');

-- trips used_meter_is_fixed
INSERT INTO catalog_items (id, section, exists_from) VALUES (90, 'meters', '2026-01-01');
INSERT INTO meters (id, name, kind) VALUES (90, 'm', 'counter');
INSERT INTO events (client_id, service_id, at, digest, recorded_in, source, id, action, value, meter_id)
VALUES (1, 1, '2026-05-01', 0, hold_off_close(1), 's', '1', 'count', 1, 90);
UPDATE meters SET scale = 2;

-- trips tiers_are_counted
INSERT INTO catalog_items (id, section, exists_from) VALUES (90, 'meters', '2026-01-01');
INSERT INTO meters (id, name, kind) VALUES (90, 'm', 'counter');
INSERT INTO prices (item_id, section, term, valid_from, value) VALUES (90, 'meters', 'tiers', '2026-05-01', 2);
