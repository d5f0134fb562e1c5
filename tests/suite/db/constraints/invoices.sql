-- Closed periods, invoice numbers, and documents with their lines.

-- trips invoice_numbers_never_change
DELETE FROM invoice_numbers;

-- trips invoices_never_change
DELETE FROM invoices;

-- trips invoice_lines_never_change
DELETE FROM invoice_lines;

-- trips invoice_taxes_never_change
DELETE FROM invoice_taxes;

-- trips invoices_never_change
UPDATE invoices SET buyer_name = 'Someone else';

-- trips invoice_lines_never_change
TRUNCATE invoice_lines CASCADE;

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

-- trips invoice_files_never_change
DELETE FROM invoice_files;

-- trips line_has_one_owner
INSERT INTO agreements (id, name) VALUES (1, 'a');
INSERT INTO invoice_lines
SELECT changed.*
FROM invoice_lines AS line, jsonb_populate_record(line, '{"position": 99, "agreement_id": 1}') AS changed
LIMIT 1;

-- trips settled_dispute_has_an_answer
INSERT INTO disputes VALUES (1, 'INV-2026-000001', 1, now(), 1, 'Wrong', NULL, now());

-- trips earlier_rules_never_change
DELETE FROM earlier_rules;

-- trips skipped_numbers_never_change
DELETE FROM skipped_numbers;

-- trips reissues_never_change
DELETE FROM reissues;

-- trips letterheads_never_change
DELETE FROM letterheads;
