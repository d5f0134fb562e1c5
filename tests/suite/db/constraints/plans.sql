-- Plans, spot prices, bids, add-ons and traffic pools.

-- trips plan_paid_ahead_has_a_term
INSERT INTO catalog_items VALUES (900, 'plans', '2020-01-01');
INSERT INTO plans (id, name, kind, months) VALUES (900, 'p', 'vps', 61);

-- trips plans_have_unique_names
INSERT INTO catalog_items VALUES (900, 'plans', '2020-01-01');
INSERT INTO plans (id, name, kind, months) VALUES (900, 'p', 'vps', 1);
INSERT INTO plans (id, name, kind, months) VALUES (901, 'P', 'vps', 1);

-- trips plan_fits_service
INSERT INTO catalog_items VALUES (900, 'plans', '2020-01-01');
INSERT INTO plans (id, name, kind, months) VALUES (900, 'p', 'app', 1);
INSERT INTO configurations (client_id, service_id, kind, starts_at, plan_id) VALUES (1, 1, 'vps', '2026-04-02', 900);

-- trips used_plan_is_fixed
INSERT INTO catalog_items VALUES (900, 'plans', '2020-01-01');
INSERT INTO plans (id, name, kind, months) VALUES (900, 'p', 'vps', 1);
INSERT INTO configurations (client_id, service_id, kind, starts_at, plan_id) VALUES (1, 1, 'vps', '2026-04-02', 900);
UPDATE plans SET months = 3;

-- trips billed_terms_never_change
DELETE FROM billed_terms;

-- trips plan_billing_is_known
CALL pg_temp.add_items();
UPDATE plans SET billing = 'weekly';

-- trips own_price_needs_a_plan
INSERT INTO configurations (client_id, service_id, kind, starts_at, plan_price) VALUES (1, 1, 'vps', '2026-04-02', 5);

-- trips closed_periods_keep_flavors
INSERT INTO plan_flavors VALUES (900, '2026-03-02', 'm1');

-- trips spot_price_in_range
CALL pg_temp.add_items();
INSERT INTO spot_prices (plan_id, city_id, at, price) SELECT 900, id, '2026-04-02', -1 FROM cities;

-- trips spot_price_is_stored_once
CALL pg_temp.add_items();
INSERT INTO spot_prices (plan_id, city_id, at, price) SELECT 900, id, '2026-04-02', 1
FROM cities, generate_series(1, 2);

-- trips bid_in_range
INSERT INTO bids VALUES (1, 1, '2026-04-02', -1, false);

-- trips one_bid_at_a_time
INSERT INTO bids VALUES (1, 1, '2026-04-02', 1, false), (1, 1, '2026-04-02', 2, false);

-- trips one_switch_at_a_time
CALL pg_temp.add_items();
INSERT INTO addon_switches VALUES (1, 1, 901, '2026-04-02', true), (1, 1, 901, '2026-04-02', false);

-- trips pool_notice_is_sent_once
CALL pg_temp.add_items();
INSERT INTO pool_notices VALUES (1, 902, NULL, '2026-04-01', 80), (1, 902, NULL, '2026-04-01', 80);
