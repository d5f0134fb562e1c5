-- Cards, payments, receipts, refunds and direct debits.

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
