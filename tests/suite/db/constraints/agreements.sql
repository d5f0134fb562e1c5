-- Agreements and promotions.

-- trips agreements_have_unique_names
INSERT INTO agreements (id, name) VALUES (1, 'a');
INSERT INTO agreements (id, name) VALUES (2, 'A');

-- trips discount_in_range
INSERT INTO agreements (id, name) VALUES (1, 'a');
INSERT INTO agreement_versions (agreement_id, valid_from, discount_percent) VALUES (1, '2026-05-01', 101);

-- trips minimum_is_not_negative
INSERT INTO agreements (id, name) VALUES (1, 'a');
INSERT INTO agreement_versions (agreement_id, valid_from, monthly_minimum) VALUES (1, '2026-05-01', -1);

-- trips upfront_is_not_negative
INSERT INTO agreements (id, name) VALUES (1, 'a');
INSERT INTO agreement_versions (agreement_id, valid_from, upfront) VALUES (1, '2026-05-01', -1);

-- trips agreement_ends_after_it_starts
INSERT INTO agreements (id, name) VALUES (1, 'a');
INSERT INTO agreement_versions (agreement_id, valid_from, until) VALUES (1, '2026-05-01', '2026-04-15');

-- trips closed_periods_keep_agreements
INSERT INTO agreements (id, name) VALUES (1, 'a');
INSERT INTO agreement_versions (agreement_id, valid_from, upfront) VALUES (1, '2026-03-15', 1);

-- trips closed_periods_keep_parties
INSERT INTO agreement_parties VALUES (1, '2026-03-15', 2, 1);

-- trips agreements_compose
INSERT INTO agreements (id, name) VALUES (1, 'a'), (2, 'b');
INSERT INTO agreement_versions (agreement_id, valid_from, upfront) SELECT id, '2026-05-01', 1 FROM agreements;
INSERT INTO agreement_parties SELECT id, '2026-05-01', 2, 1 FROM agreements;

-- trips grant_months_need_a_grant
INSERT INTO agreements (id, name) VALUES (1, 'a');
INSERT INTO agreement_versions (agreement_id, valid_from, grant_months) VALUES (1, '2026-05-01', 1);

-- trips class_price_needs_a_class
INSERT INTO agreements (id, name) VALUES (1, 'a');
INSERT INTO agreement_versions (agreement_id, valid_from, class_price) VALUES (1, '2026-05-01', 1);

-- trips promotions_have_unique_codes
CALL pg_temp.add_items();
INSERT INTO promotions VALUES (904, 'spring', 904);

-- trips promotion_has_its_own_agreement
CALL pg_temp.add_items();
INSERT INTO promotions VALUES (904, 'AUTUMN', 903);

-- trips promotion_gives_something
CALL pg_temp.add_items();
INSERT INTO promotion_versions (promotion_id, valid_from, new_clients_only, retired) VALUES (903, now(), false, false);

-- trips code_is_used_once
CALL pg_temp.add_items();
INSERT INTO redemptions (client_id, promotion_id, redeemed_at) VALUES (1, 903, now()), (1, 903, now());

-- trips redemptions_never_change
DELETE FROM redemptions;
