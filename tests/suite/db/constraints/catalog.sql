-- The catalog's items, prices, price lists and policies.

-- trips nameless_section_has_one_item
INSERT INTO catalog_items (section, exists_from) VALUES ('vps', '2026-01-01');

-- trips city_country_is_known
UPDATE cities SET country = 'ZZ';

-- trips disk_types_have_unique_names
INSERT INTO disk_types (id, name) VALUES (99, 'SSD');

-- trips tariffs_have_unique_names
INSERT INTO tariffs (id, name) VALUES (99, 'Basic');

-- trips gpus_have_unique_names
INSERT INTO gpus (id, name) VALUES (99, 'T4');

-- trips operating_systems_have_unique_names
INSERT INTO operating_systems (id, name) VALUES (99, 'Debian');

-- trips backends_have_unique_names
INSERT INTO backends (id, name) VALUES (99, 'Python');

-- trips cities_have_unique_names
UPDATE cities SET name = 'PORTO' WHERE name = 'Oslo';

-- trips price_lists_have_unique_names
INSERT INTO price_lists (name) VALUES ('Default');

-- trips price_in_range
INSERT INTO prices (valid_from, item_id, section, term, value) VALUES ('2026-05-01', 2, 'vps', 'startup', -1);

-- trips price_in_range
INSERT INTO prices (valid_from, item_id, section, term, value) VALUES ('2026-05-01', 2, 'vps', 'startup', 'NaN');

-- trips price_has_an_item
INSERT INTO prices (valid_from, item_id, section, term, value) VALUES ('2026-05-01', 2, 'app', 'startup', 1);

-- trips price_term_fits_section
INSERT INTO prices (valid_from, item_id, section, term, value) VALUES ('2026-05-01', 2, 'vps', 'hourly', 1);

-- trips prorate_is_on_or_off
INSERT INTO prices (valid_from, item_id, section, term, value) VALUES ('2026-05-01', 1, 'billing', 'prorate', 2);

-- trips increment_is_whole_seconds
INSERT INTO prices (valid_from, item_id, section, term, value)
VALUES ('2026-05-01', 2, 'vps', 'increment_seconds', 0);

-- trips closed_periods_keep_prices
INSERT INTO prices (valid_from, item_id, section, term, value) VALUES ('2026-03-15', 2, 'vps', 'startup', 1);

-- trips closed_periods_keep_prices
DELETE FROM prices;

-- trips default_list_inherits_nothing
INSERT INTO prices (item_id, section, term, valid_from) VALUES (2, 'vps', 'startup', '2026-05-01');

-- trips default_list_overrides_nothing
INSERT INTO price_list_versions VALUES (1, '2026-05-01', 1, '[]');

-- trips closed_periods_keep_price_lists
INSERT INTO price_lists (id, name, added_at) VALUES (2, 'old', '2026-01-01');
INSERT INTO price_list_versions VALUES (2, '2026-03-15', 1, '[]');

-- trips closed_periods_keep_windows
INSERT INTO price_lists (id, name, added_at) VALUES (2, 'old', '2026-01-01');
INSERT INTO price_list_edges VALUES (2, '2026-03-15', true);
DELETE FROM price_list_edges;

-- trips policies_have_unique_names
INSERT INTO catalog_items (id, section, exists_from, added_at)
SELECT generate_series(90, 91), 'policies', '2026-01-01', '2026-01-01';
INSERT INTO policies (id, name) VALUES (90, 'P');
INSERT INTO policies (id, name) VALUES (91, 'P');

-- trips closed_periods_keep_policies
INSERT INTO catalog_items (id, section, exists_from, added_at)
SELECT generate_series(90, 91), 'policies', '2026-01-01', '2026-01-01';
INSERT INTO policies (id, name) VALUES (90, 'P');
INSERT INTO policy_versions VALUES (90, '2026-03-15', '', '', '', '{}', '{}');

-- trips service_classes_have_unique_names
INSERT INTO service_classes (id, name) VALUES (90, 'a'), (91, 'A');

-- trips addons_have_unique_names
CALL pg_temp.add_items();
INSERT INTO addons (id, name) VALUES (905, 'BACKUP');

-- trips traffic_pools_have_unique_names
CALL pg_temp.add_items();
INSERT INTO traffic_pools (id, name) VALUES (905, 'EU');
