-- Statements that the database must refuse, each under the rule that refuses it.
-- Client 1 has the services 1 (a VPS), 2 (an APP) and 3 (storage), closed until 2026-04-01.

CREATE PROCEDURE pg_temp.copy_invoice(change_to_lines jsonb)
LANGUAGE sql AS $$
    INSERT INTO invoice_numbers (number, client_id) VALUES ('copy', 1);
    WITH invoice AS (
        INSERT INTO invoices SELECT (jsonb_populate_record(invoices, '{"number": "copy"}')).* FROM invoices
    ),
    taxes AS (
        INSERT INTO invoice_taxes
        SELECT (jsonb_populate_record(invoice_taxes, '{"invoice": "copy"}')).* FROM invoice_taxes
    )
    INSERT INTO invoice_lines
    SELECT (jsonb_populate_record(invoice_lines, '{"invoice": "copy"}' || change_to_lines)).* FROM invoice_lines;
$$;

CREATE PROCEDURE pg_temp.add_items()
LANGUAGE sql AS $$
    INSERT INTO catalog_items VALUES
        (900, 'plans', '2020-01-01'), (901, 'addons', '2020-01-01'), (902, 'traffic_pools', '2020-01-01');
    INSERT INTO plans (id, name, kind, billing) VALUES (900, 'spot', 'vps', 'spot');
    INSERT INTO addons (id, name) VALUES (901, 'backup');
    INSERT INTO traffic_pools (id, name) VALUES (902, 'eu');
    INSERT INTO agreements (id, name) VALUES (903, 'first'), (904, 'second');
    INSERT INTO promotions VALUES (903, 'SPRING', 903);
$$;

CREATE PROCEDURE pg_temp.add_debit()
LANGUAGE sql AS $$
    INSERT INTO mandates VALUES ('M1', 1, 'Ines', 'PT50', '2026-01-01', '2026-01-01');
    INSERT INTO debit_files VALUES ('F1', now(), '2026-05-01', 'PT', 'Seller', 'PT50');
    INSERT INTO direct_debits VALUES ('D1', 'F1', 1, 'INV-2026-000001', 'M1', 1, 'x');
$$;

-- trips installation_has_one_row
INSERT INTO installation (is_only_row, currency, minor_digits, time_zone) VALUES (false, 'USD', 2, 'UTC');

-- trips currency_is_a_code
INSERT INTO installation (is_only_row, currency, minor_digits, time_zone) VALUES (true, 'usd', 2, 'UTC');

-- trips minor_digits_in_range
INSERT INTO installation (is_only_row, currency, minor_digits, time_zone) VALUES (true, 'USD', 9, 'UTC');

-- trips time_zone_is_known
INSERT INTO installation (is_only_row, currency, minor_digits, time_zone) VALUES (true, 'USD', 2, 'Mars/Olympus');

-- trips installation_never_change
UPDATE installation SET currency = 'USD';

-- trips country_code_is_two_letters
INSERT INTO countries (code, name) VALUES ('xyz', 'Nowhere');

-- trips label_is_short_text
UPDATE clients SET name = '';

-- trips email_has_an_at_sign
UPDATE users SET email = 'ines';

-- trips email_is_unique
INSERT INTO users (email) VALUES ('INES@example.com');

-- trips password_is_hashed
UPDATE users SET password_hash = 'Plain-text-1';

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

-- trips card_keeps_four_digits
INSERT INTO credit_cards (client_id, holder, network, last_four, expiry_month, expiry_year, gateway_token)
VALUES (1, 'Inês', 'visa', '4242424242424242', 1, 2030, 'pm_1');

-- trips card_expiry_month_in_range
INSERT INTO credit_cards (client_id, holder, network, last_four, expiry_month, expiry_year, gateway_token)
VALUES (1, 'Inês', 'visa', '4242', 13, 2030, 'pm_1');

-- trips card_expiry_year_in_range
INSERT INTO credit_cards (client_id, holder, network, last_four, expiry_month, expiry_year, gateway_token)
VALUES (1, 'Inês', 'visa', '4242', 1, 30, 'pm_1');

-- trips card_token_is_not_a_number
INSERT INTO credit_cards (client_id, holder, network, last_four, expiry_month, expiry_year, gateway_token)
VALUES (1, 'Inês', 'visa', '4242', 1, 2030, '4242 4242 4242 4242');

-- trips card_is_stored_once
INSERT INTO credit_cards (client_id, holder, network, last_four, expiry_month, expiry_year, gateway_token)
VALUES (1, 'Inês', 'visa', '4242', 1, 2030, 'pm_1');
INSERT INTO credit_cards (client_id, holder, network, last_four, expiry_month, expiry_year, gateway_token)
VALUES (1, 'Inês', 'visa', '4242', 1, 2030, 'pm_1');

-- trips card_payer_has_a_card
UPDATE clients SET pays_by = 'card';

-- trips card_payer_has_a_card
INSERT INTO credit_cards (client_id, holder, network, last_four, expiry_month, expiry_year, gateway_token)
VALUES (1, 'Inês', 'visa', '4242', 1, 2030, 'pm_1');
UPDATE clients SET pays_by = 'card';
SET CONSTRAINTS ALL IMMEDIATE;
DELETE FROM credit_cards;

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

-- trips seller_country_is_known
INSERT INTO seller_details (key, valid_from, value) VALUES ('country', '2026-05-01', 'ZZ');

-- trips payment_days_in_range
INSERT INTO seller_details (key, valid_from, value) VALUES ('payment_days', '2026-05-01', '-1');

-- trips eu_consumer_vat_is_known
INSERT INTO seller_details (key, valid_from, value) VALUES ('eu_consumer_vat', '2026-05-01', 'none');

-- trips closed_periods_keep_seller
INSERT INTO seller_details (key, valid_from, value) VALUES ('name', '2026-03-01', 'Us');

-- trips vat_country_is_known
INSERT INTO vat_rates (country, valid_from, percent) VALUES ('ZZ', '2026-05-01', 5);

-- trips vat_rate_in_range
INSERT INTO vat_rates (country, valid_from, percent) VALUES ('PT', '2026-05-01', 101);

-- trips closed_periods_keep_vat_rates
INSERT INTO vat_rates (country, valid_from, percent) VALUES ('PT', '2026-05-01', 23);
UPDATE vat_rates SET valid_from = '2026-03-01';

-- trips closed_periods_gain_no_vat_rate
INSERT INTO vat_rates (country, valid_from, percent) VALUES ('PT', '2026-03-01', 23);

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

-- trips storage_configurations_never_change
DELETE FROM storage_configurations;

-- trips vps_configurations_never_change
DELETE FROM vps_configurations;

-- trips vps_gpus_never_change
DELETE FROM vps_gpus;

-- trips app_configurations_never_change
DELETE FROM app_configurations;

-- trips invoice_numbers_never_change
DELETE FROM invoice_numbers;

-- trips invoices_never_change
DELETE FROM invoices;

-- trips invoice_lines_never_change
DELETE FROM invoice_lines;

-- trips invoice_taxes_never_change
DELETE FROM invoice_taxes;

-- trips storage_configurations_never_change
UPDATE storage_configurations SET capacity_gb = 1;

-- trips invoices_never_change
UPDATE invoices SET buyer_name = 'Someone else';

-- trips invoice_lines_never_change
TRUNCATE invoice_lines CASCADE;

-- trips one_configuration_at_a_time
INSERT INTO configurations (client_id, id, service_id, kind, starts_at) VALUES (1, 9, 3, 'storage', '2026-03-01');

-- trips configuration_fits_service
INSERT INTO configurations (client_id, id, service_id, kind, starts_at) VALUES (1, 9, 3, 'vps', '2026-05-01');

-- trips configuration_is_complete
INSERT INTO configurations (client_id, id, service_id, kind, starts_at) VALUES (1, 9, 3, 'storage', '2026-05-01');

-- trips storage_has_a_disk_type
INSERT INTO configurations (client_id, id, service_id, kind, starts_at) VALUES (1, 9, 3, 'storage', '2026-05-01');
INSERT INTO storage_configurations (client_id, configuration_id, disk_type_id, tariff_id, capacity_gb)
VALUES (1, 9, (SELECT id FROM tariffs), (SELECT id FROM tariffs), 1);

-- trips storage_has_a_tariff
INSERT INTO configurations (client_id, id, service_id, kind, starts_at) VALUES (1, 9, 3, 'storage', '2026-05-01');
INSERT INTO storage_configurations (client_id, configuration_id, disk_type_id, tariff_id, capacity_gb)
VALUES (1, 9, (SELECT id FROM disk_types), (SELECT id FROM disk_types), 1);

-- trips capacity_in_range
INSERT INTO configurations (client_id, id, service_id, kind, starts_at) VALUES (1, 9, 3, 'storage', '2026-05-01');
INSERT INTO storage_configurations (client_id, configuration_id, disk_type_id, tariff_id, capacity_gb)
VALUES (1, 9, (SELECT id FROM disk_types), (SELECT id FROM tariffs), -1);

-- trips catalog_items_exist_first
UPDATE catalog_items SET exists_from = '2026-06-01' WHERE section = 'tariffs';
INSERT INTO configurations (client_id, id, service_id, kind, starts_at) VALUES (1, 9, 3, 'storage', '2026-05-01');
INSERT INTO storage_configurations (client_id, configuration_id, disk_type_id, tariff_id, capacity_gb)
VALUES (1, 9, (SELECT id FROM disk_types), (SELECT id FROM tariffs), 1);

-- trips vcpus_in_range
INSERT INTO vps_configurations (client_id, configuration_id, vcpus, ram_gb, operating_system_id)
VALUES (1, 9, 0, 1, (SELECT min(id) FROM operating_systems));

-- trips ram_in_range
INSERT INTO vps_configurations (client_id, configuration_id, vcpus, ram_gb, operating_system_id)
VALUES (1, 9, 1, 0, (SELECT min(id) FROM operating_systems));

-- trips vps_has_an_operating_system
INSERT INTO configurations (client_id, id, service_id, kind, starts_at) VALUES (1, 9, 1, 'vps', '2026-05-01');
INSERT INTO vps_configurations (client_id, configuration_id, vcpus, ram_gb, operating_system_id)
VALUES (1, 9, 1, 1, (SELECT id FROM backends));

-- trips vps_configuration_fits_kind
INSERT INTO configurations (client_id, id, service_id, kind, starts_at) VALUES (1, 9, 3, 'storage', '2026-05-01');
INSERT INTO vps_configurations (client_id, configuration_id, vcpus, ram_gb, operating_system_id)
VALUES (1, 9, 1, 1, (SELECT min(id) FROM operating_systems));

-- trips gpu_is_known
INSERT INTO configurations (client_id, id, service_id, kind, starts_at) VALUES (1, 9, 1, 'vps', '2026-05-01');
INSERT INTO vps_configurations (client_id, configuration_id, vcpus, ram_gb, operating_system_id)
VALUES (1, 9, 1, 1, (SELECT min(id) FROM operating_systems));
INSERT INTO vps_gpus (client_id, configuration_id, gpu_id, quantity) VALUES (1, 9, (SELECT id FROM backends), 1);

-- trips gpu_quantity_is_positive
INSERT INTO vps_gpus (client_id, configuration_id, gpu_id, quantity) VALUES (1, 9, (SELECT id FROM backends), 0);

-- trips configuration_is_complete
INSERT INTO configurations (client_id, id, service_id, kind, starts_at) VALUES (1, 9, 1, 'vps', '2026-05-01');
INSERT INTO storage_configurations (client_id, configuration_id, disk_type_id, tariff_id, capacity_gb)
VALUES (1, 9, (SELECT id FROM disk_types), (SELECT id FROM tariffs), 1);
INSERT INTO vps_configurations (client_id, configuration_id, vcpus, ram_gb, operating_system_id)
VALUES (1, 9, 1, 1, (SELECT min(id) FROM operating_systems));
SET CONSTRAINTS ALL IMMEDIATE;
INSERT INTO vps_gpus (client_id, configuration_id, gpu_id, quantity) VALUES (1, 9, (SELECT id FROM gpus), 1);

-- trips app_has_a_backend
INSERT INTO configurations (client_id, id, service_id, kind, starts_at) VALUES (1, 9, 2, 'app', '2026-05-01');
INSERT INTO app_configurations (client_id, configuration_id, backend_id, max_instances)
VALUES (1, 9, (SELECT id FROM disk_types), 1);

-- trips max_instances_in_range
INSERT INTO app_configurations (client_id, configuration_id, backend_id, max_instances)
VALUES (1, 9, (SELECT id FROM backends), 0);

-- trips app_configuration_fits_kind
INSERT INTO configurations (client_id, id, service_id, kind, starts_at) VALUES (1, 9, 3, 'storage', '2026-05-01');
INSERT INTO app_configurations (client_id, configuration_id, backend_id, max_instances)
VALUES (1, 9, (SELECT id FROM backends), 1);

-- trips service_is_cancelled_once
INSERT INTO cancellations (client_id, service_id, cancelled_at) VALUES (1, 1, '2026-05-01');
INSERT INTO cancellations (client_id, service_id, cancelled_at) VALUES (1, 1, '2026-06-01');

-- trips fact_is_in_service_life
INSERT INTO cancellations (client_id, service_id, cancelled_at) VALUES (1, 1, '2026-02-01');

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

-- trips closed_periods_stay_closed
UPDATE billing_progress SET closed_until = '2026-03-01';

-- trips closed_periods_stay_on_record
DELETE FROM billing_progress;

-- trips numbers_have_no_gaps
INSERT INTO invoice_numbers (number, prefix, counter, client_id) VALUES ('INV-2026-000003', 'INV-2026-', 3, 1);

-- trips number_ends_in_its_counter
INSERT INTO invoice_numbers (number, prefix, counter, client_id) VALUES ('INV-2026-000007', 'INV-2026-', 2, 1);

-- trips numbers_never_repeat
ALTER TABLE invoice_numbers DROP CONSTRAINT number_ends_in_its_counter;
INSERT INTO invoice_numbers (number, prefix, counter, client_id) VALUES ('INV-2026-1', 'INV-2026-', 1, 1);

-- trips invoice_has_a_line
INSERT INTO invoices
SELECT (jsonb_populate_record(invoices, '{"line_count": 0}')).*
FROM invoices LIMIT 1;

-- trips total_is_subtotal_plus_tax
INSERT INTO invoices
SELECT (jsonb_populate_record(invoices, '{"total": 1}')).*
FROM invoices LIMIT 1;

-- trips credit_notes_have_their_own_series
INSERT INTO invoice_numbers (number, client_id) VALUES ('copy', 1);
INSERT INTO invoices
SELECT (jsonb_populate_record(invoices, '{"number": "copy", "subtotal": -1, "tax": 0, "total": -1}')).*
FROM invoices LIMIT 1;

-- trips invoice_has_a_number
INSERT INTO invoices
SELECT (jsonb_populate_record(invoices, '{"number": "INV-2026-000002"}')).*
FROM invoices LIMIT 1;

-- trips invoice_adds_up
INSERT INTO invoice_numbers (number, prefix, counter, client_id) VALUES ('INV-2026-000002', 'INV-2026-', 2, 1);
INSERT INTO invoices
SELECT (jsonb_populate_record(invoices, '{"number": "INV-2026-000002"}')).*
FROM invoices LIMIT 1;

-- trips invoice_adds_up
INSERT INTO invoice_lines
SELECT (jsonb_populate_record(invoice_lines, '{"invoice": "INV-2026-000002"}')).*
FROM invoice_lines;

-- trips invoice_adds_up
INSERT INTO invoice_lines
SELECT (jsonb_populate_record(invoice_lines, '{"client_id": 9, "service_id": null}')).*
FROM invoice_lines;

-- trips invoice_adds_up
INSERT INTO invoice_lines
SELECT (jsonb_populate_record(invoice_lines, jsonb_build_object('position', position + 100))).*
FROM invoice_lines;

-- trips invoice_adds_up
INSERT INTO invoice_lines
SELECT (jsonb_populate_record(invoice_lines, '{"position": 99}')).*
FROM invoice_lines LIMIT 1;

-- trips invoice_adds_up
INSERT INTO invoice_taxes
SELECT (jsonb_populate_record(invoice_taxes, '{"vat_category": "Z", "base": 0}')).*
FROM invoice_taxes LIMIT 1;

-- trips unit_price_is_not_negative
INSERT INTO invoice_lines
SELECT (jsonb_populate_record(invoice_lines, '{"position": 99, "unit_price": -1}')).*
FROM invoice_lines LIMIT 1;

-- trips line_is_not_zero
INSERT INTO invoice_lines
SELECT (jsonb_populate_record(invoice_lines, '{"position": 99, "amount": 0}')).*
FROM invoice_lines LIMIT 1;

-- trips vat_category_is_known
INSERT INTO invoice_lines
SELECT (jsonb_populate_record(invoice_lines, '{"position": 99, "vat_category": "X"}')).*
FROM invoice_lines LIMIT 1;

-- trips only_standard_vat_has_a_rate
INSERT INTO invoice_lines
SELECT (jsonb_populate_record(invoice_lines, '{"position": 99, "vat_percent": 5}')).*
FROM invoice_lines LIMIT 1;

-- trips line_period_has_length
INSERT INTO invoice_lines
SELECT (jsonb_populate_record(invoice_lines, '{"position": 99, "period_end": "2026-03-01"}')).*
FROM invoice_lines LIMIT 1;

-- trips correction_names_own_invoice
INSERT INTO invoice_lines
SELECT (jsonb_populate_record(invoice_lines, '{"position": 99, "corrects": "INV-1"}')).*
FROM invoice_lines LIMIT 1;

-- trips line_is_for_own_service
CALL pg_temp.copy_invoice('{"service_id": 9}');

-- trips vat_country_is_known
CALL pg_temp.copy_invoice('{"vat_country": "XX"}');

-- trips countries_stay_on_record
DELETE FROM countries WHERE code = 'AD';

-- trips countries_stay_on_record
UPDATE countries SET code = 'XX' WHERE code = 'AD';

-- trips seller_key_is_known
INSERT INTO seller_details (key, valid_from, value) VALUES ('motto', '2026-05-01', 'x');

-- trips debit_account_is_known
INSERT INTO ledger_entries (
    client_id, posted_on, kind, reference, description,
    debit_account, credit_account, amount, invoice, source_id
)
VALUES (1, '2026-05-01', 'fee', 'x', 'x', 'nowhere', 'revenues:sales', 1, NULL, NULL);

-- trips credit_account_is_known
INSERT INTO ledger_entries (
    client_id, posted_on, kind, reference, description,
    debit_account, credit_account, amount, invoice, source_id
)
VALUES (1, '2026-05-01', 'fee', 'x', 'x', 'assets:bank', 'nowhere', 1, NULL, NULL);

-- trips entry_amount_is_positive
INSERT INTO ledger_entries (
    client_id, posted_on, kind, reference, description,
    debit_account, credit_account, amount, invoice, source_id
)
VALUES (1, '2026-05-01', 'fee', 'x', 'x', 'assets:bank', 'revenues:sales', -1, NULL, NULL);

-- trips entry_has_two_sides
INSERT INTO ledger_entries (
    client_id, posted_on, kind, reference, description,
    debit_account, credit_account, amount, invoice, source_id
)
VALUES (1, '2026-05-01', 'fee', 'x', 'x', 'assets:bank', 'assets:bank', 1, NULL, NULL);

-- trips receivable_names_its_invoice
INSERT INTO ledger_entries (
    client_id, posted_on, kind, reference, description,
    debit_account, credit_account, amount, invoice, source_id
)
VALUES (1, '2026-05-01', 'fee', 'x', 'x', 'assets:bank', 'assets:receivable', 1, NULL, NULL);

-- trips entry_names_own_invoice
INSERT INTO ledger_entries (
    client_id, posted_on, kind, reference, description,
    debit_account, credit_account, amount, invoice, source_id
)
VALUES (1, '2026-05-01', 'fee', 'x', 'x', 'assets:bank', 'assets:receivable', 1, 'INV-1', NULL);

-- trips source_is_booked_once
INSERT INTO ledger_entries (
    client_id, posted_on, kind, reference, description,
    debit_account, credit_account, amount, invoice, source_id
)
VALUES (1, '2026-05-01', 'fee', 'x', 'x', 'assets:bank', 'revenues:sales', 1, NULL, 'a');
INSERT INTO ledger_entries (
    client_id, posted_on, kind, reference, description,
    debit_account, credit_account, amount, invoice, source_id
)
VALUES (1, '2026-05-01', 'fee', 'x', 'x', 'assets:bank', 'revenues:sales', 1, NULL, 'a');

-- trips ledger_entries_never_change
UPDATE ledger_entries SET amount = 1;

-- trips invoice_is_not_overpaid
INSERT INTO ledger_entries (
    client_id, posted_on, kind, reference, description,
    debit_account, credit_account, amount, invoice, source_id
)
VALUES (1, '2026-05-01', 'fee', 'x', 'x', 'assets:bank', 'assets:receivable', 100, 'INV-2026-000001', NULL);

-- trips entries_are_in_minor_units
INSERT INTO ledger_entries (
    client_id, posted_on, kind, reference, description,
    debit_account, credit_account, amount, invoice, source_id
)
VALUES (1, '2026-05-01', 'fee', 'x', 'x', 'assets:bank', 'revenues:sales', 0.001, NULL, NULL);

-- trips payment_method_is_known
INSERT INTO payments (client_id, method, reference, received_on, amount)
VALUES (1, 'cash', 'x', '2026-05-01', 1);

-- trips payment_is_positive
INSERT INTO payments (client_id, method, reference, received_on, amount)
VALUES (1, 'card', 'x', '2026-05-01', 0);

-- trips payment_is_received_once
INSERT INTO payments (client_id, method, reference, received_on, amount)
VALUES (1, 'card', 'x', '2026-05-01', 1);
INSERT INTO payments (client_id, method, reference, received_on, amount)
VALUES (1, 'card', 'x', '2026-05-01', 1);

-- trips receipt_is_positive
INSERT INTO bank_receipts (reference, received_on, amount, state)
VALUES ('x', '2026-05-01', 0, 'suspense');

-- trips receipt_state_is_known
INSERT INTO bank_receipts (reference, received_on, amount, state)
VALUES ('x', '2026-05-01', 1, 'lost');

-- trips matched_receipt_has_a_payer
INSERT INTO bank_receipts (reference, received_on, amount, state)
VALUES ('x', '2026-05-01', 1, 'matched');

-- trips attempt_is_positive
INSERT INTO charge_attempts (client_id, key, started_at, amount, card_token, state)
VALUES (1, 'a', now(), 0, 'pm', 'unknown');

-- trips attempt_state_is_known
INSERT INTO charge_attempts (client_id, key, started_at, amount, card_token, state)
VALUES (1, 'a', now(), 1, 'pm', 'maybe');

-- trips gateway_customers_in_use
INSERT INTO gateway_customers (gateway, customer, payer_id) VALUES ('stripe', 'cus_1', 1), ('stripe', 'cus_2', 1);

-- trips one_charge_at_a_time
INSERT INTO charge_attempts (client_id, key, started_at, amount, card_token, state)
VALUES (1, 'a', now(), 1, 'pm', 'unknown');
INSERT INTO charge_attempts (client_id, key, started_at, amount, card_token, state)
VALUES (1, 'b', now(), 1, 'pm', 'unknown');

-- trips refund_is_positive
INSERT INTO refunds (client_id, key, payment_id, started_at, amount, reason, state)
VALUES (1, 'a', 1, now(), 0, 'x', 'pending');

-- trips refund_state_is_known
INSERT INTO refunds (client_id, key, payment_id, started_at, amount, reason, state)
VALUES (1, 'a', 1, now(), 1, 'x', 'maybe');

-- trips invoice_files_never_change
DELETE FROM invoice_files;

-- trips role_is_known
INSERT INTO staff (id, role) VALUES (1, 'owner');

-- trips scope_is_known
INSERT INTO api_keys (name, scope, key_hash, created_at) VALUES ('x', 'all', 'x', now());

-- trips audit_log_never_change
DELETE FROM audit_log;

-- trips only_an_erasure_edits_the_audit_log
UPDATE audit_log SET details = '';

-- trips only_a_closed_account_is_erased
UPDATE clients SET erased_at = now();

-- trips history_stays_on_record
TRUNCATE vat_rates;

-- trips form_acts_once
INSERT INTO audit_log (at, actor, channel, action, details, form_key)
SELECT at, actor, channel, action, details, 'same' FROM audit_log;

-- trips groups_have_unique_names
INSERT INTO groups (name) VALUES ('Labs'), ('labs');

-- trips closed_periods_keep_groups
INSERT INTO memberships (client_id, valid_from) VALUES (1, '2026-03-15');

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

-- trips backtests_never_commit
INSERT INTO backtests DEFAULT VALUES;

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

-- trips agent_key_only_reports
INSERT INTO api_keys (name, scope, key_hash, created_at, service_id) VALUES ('k', 'admin', '', now(), 1);

-- trips line_has_one_owner
INSERT INTO agreements (id, name) VALUES (1, 'a');
INSERT INTO invoice_lines
SELECT changed.*
FROM invoice_lines AS line, jsonb_populate_record(line, '{"position": 99, "agreement_id": 1}') AS changed
LIMIT 1;

-- trips only_postpaid_has_a_limit
UPDATE clients SET payment = 'prepaid', credit_limit = 5;

-- trips service_classes_have_unique_names
INSERT INTO service_classes (id, name) VALUES (90, 'a'), (91, 'A');

-- trips grant_months_need_a_grant
INSERT INTO agreements (id, name) VALUES (1, 'a');
INSERT INTO agreement_versions (agreement_id, valid_from, grant_months) VALUES (1, '2026-05-01', 1);

-- trips class_price_needs_a_class
INSERT INTO agreements (id, name) VALUES (1, 'a');
INSERT INTO agreement_versions (agreement_id, valid_from, class_price) VALUES (1, '2026-05-01', 1);

-- trips month_is_granted_once
INSERT INTO grants (client_id, month, reason, amount, remaining) VALUES (1, '2026-05-01', '', 1, 1);
INSERT INTO grants (client_id, month, reason, amount, remaining) VALUES (1, '2026-05-01', '', 1, 1);

-- trips grant_is_not_overspent
INSERT INTO grants (client_id, month, reason, amount, remaining) VALUES (1, '2026-05-01', '', 1, -1);

-- trips client_key_has_an_owner
INSERT INTO api_keys (name, scope, key_hash, created_at) VALUES ('k', 'client', '', now());

-- trips hold_is_not_negative
INSERT INTO holds VALUES (1, 'h', -1, now(), now());

-- trips top_up_has_a_threshold_and_an_amount
INSERT INTO credit_watches (client_id, top_up_below) VALUES (1, 5);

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

-- trips settled_dispute_has_an_answer
INSERT INTO disputes VALUES (1, 'INV-2026-000001', 1, now(), 1, 'Wrong', NULL, now());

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

-- trips earnings_never_change
DELETE FROM earnings;

-- trips staff_choose_their_passwords
INSERT INTO staff (id, role) VALUES (1, 'support');
UPDATE users SET password_hash = '$2y$10$imported';

-- trips earlier_rules_never_change
DELETE FROM earlier_rules;

-- trips skipped_numbers_never_change
DELETE FROM skipped_numbers;

-- trips external_id_is_unique
UPDATE clients SET external_id = 'crm-1';
INSERT INTO clients (email, name, external_id) VALUES ('bo@example.com', 'Bo', 'crm-1');

-- trips reissues_never_change
DELETE FROM reissues;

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

-- trips branding_has_one_row
INSERT INTO branding (is_only_row) VALUES (false);

-- trips colour_is_hexadecimal
INSERT INTO branding (colour) VALUES ('red; display: none');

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

-- trips addons_have_unique_names
CALL pg_temp.add_items();
INSERT INTO addons (id, name) VALUES (905, 'BACKUP');

-- trips one_switch_at_a_time
CALL pg_temp.add_items();
INSERT INTO addon_switches VALUES (1, 1, 901, '2026-04-02', true), (1, 1, 901, '2026-04-02', false);

-- trips traffic_pools_have_unique_names
CALL pg_temp.add_items();
INSERT INTO traffic_pools (id, name) VALUES (905, 'EU');

-- trips pool_notice_is_sent_once
CALL pg_temp.add_items();
INSERT INTO pool_notices VALUES (1, 902, NULL, '2026-04-01', 80), (1, 902, NULL, '2026-04-01', 80);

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

-- trips client_email_has_an_at_sign
UPDATE clients SET email = 'ines';

-- trips client_email_is_unique
INSERT INTO clients (email, name) VALUES ('INES@example.com', 'Inês');

-- trips client_role_is_known
UPDATE client_users SET role = 'guest';

-- trips last_owner_stays
UPDATE client_users SET role = 'billing';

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

-- trips letterheads_never_change
DELETE FROM letterheads;

-- trips pattern_kind_is_known
INSERT INTO number_patterns (kind, valid_from, pattern) VALUES ('quotes', '2026-05-01', 'Q{counter}');

-- trips book_locks_never_change
DELETE FROM book_locks;

-- trips unlocking_has_a_reason
INSERT INTO book_locks (until, at, actor) VALUES ('2026-06-01', now(), 'a'), ('2026-05-01', now(), 'a');

-- trips locked_days_stay_as_they_are
INSERT INTO book_locks (until, at, actor) VALUES ('2026-06-01', now(), 'a');
INSERT INTO ledger_entries (client_id, posted_on, kind, reference, description, debit_account, credit_account, amount)
VALUES (0, '2026-05-31', 'receipt', 'x', 'x', 'assets:bank', 'liabilities:suspense', 1);

-- trips one_mandate_at_a_time
CALL pg_temp.add_debit();
INSERT INTO mandates VALUES ('M2', 1, 'Ines', 'PT50', '2026-01-01', '2026-01-01');

-- trips debit_files_never_change
DELETE FROM debit_files;

-- trips debit_is_positive
CALL pg_temp.add_debit();
UPDATE direct_debits SET amount = 0;

-- trips invoice_is_debited_once
CALL pg_temp.add_debit();
INSERT INTO direct_debits VALUES ('D2', 'F1', 1, 'INV-2026-000001', 'M1', 1, 'x');
