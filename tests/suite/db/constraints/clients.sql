-- Clients, their tax status, groups and projects.

-- trips label_is_short_text
UPDATE clients SET name = '';

-- trips address_is_short
UPDATE clients SET address = repeat('x', 1001);

-- trips cycle_is_known
INSERT INTO clients (email, name, cycle) VALUES ('bo@example.com', 'Bo', 'weekly');

-- trips cycle_is_fixed
UPDATE clients SET cycle = 'anniversary';

-- trips payment_is_known
UPDATE clients SET payment = 'never';

-- trips pays_by_is_known
UPDATE clients SET pays_by = 'barter';

-- trips client_has_a_country
INSERT INTO clients (email, name) VALUES ('bo@example.com', 'Bo');

-- trips client_country_is_known
INSERT INTO tax_statuses (client_id, valid_from, country, vat_id, vat_id_state, vat_id_check)
VALUES (1, '2026-05-01', 'ZZ', NULL, 'unchecked', NULL);

-- trips vat_id_state_is_known
INSERT INTO tax_statuses (client_id, valid_from, country, vat_id, vat_id_state, vat_id_check)
VALUES (1, '2026-05-01', 'PT', 'PT1', 'likely', 'a guess');

-- trips checked_vat_id_has_a_record
INSERT INTO tax_statuses (client_id, valid_from, country, vat_id, vat_id_state, vat_id_check)
VALUES (1, '2026-05-01', 'PT', 'PT1', 'valid', NULL);

-- trips closed_periods_keep_tax_status
UPDATE tax_statuses SET country = 'ES';

-- trips only_a_closed_account_is_erased
UPDATE clients SET erased_at = now();

-- trips groups_have_unique_names
INSERT INTO groups (name) VALUES ('Labs'), ('labs');

-- trips closed_periods_keep_groups
INSERT INTO memberships (client_id, valid_from) VALUES (1, '2026-03-15');

-- trips only_postpaid_has_a_limit
UPDATE clients SET payment = 'prepaid', credit_limit = 5;

-- trips external_id_is_unique
UPDATE clients SET external_id = 'crm-1';
INSERT INTO clients (email, name, external_id) VALUES ('bo@example.com', 'Bo', 'crm-1');

-- trips client_email_has_an_at_sign
UPDATE clients SET email = 'ines';

-- trips client_email_is_unique
INSERT INTO clients (email, name) VALUES ('INES@example.com', 'Inês');

-- trips project_budget_is_positive
INSERT INTO projects (client_id, name, monthly_budget) VALUES (1, 'Shop', 0);

-- trips project_name_is_unique
INSERT INTO projects (client_id, name) VALUES (1, 'Shop'), (1, 'SHOP');

-- trips e_invoice_is_known
UPDATE clients SET e_invoice = 'fax';

-- trips own_payment_days_in_range
UPDATE clients SET payment_days = -1;

-- trips street_is_given_once
UPDATE clients SET street = 'Here', address = 'There';
