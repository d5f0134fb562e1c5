-- Money in and out.

CREATE OR REPLACE VIEW reports.payments AS
SELECT
    payment.reference::text,
    clients.email::text AS client,
    payment.method,
    payment.received_on,
    payment.amount,
    payment.refunded,
    payment.charged_back,
    payment.gateway,
    CASE payment.is_live WHEN true THEN 'live' WHEN false THEN 'test' END AS mode
FROM payments.states AS payment
JOIN clients ON clients.id = payment.client_id
WHERE payment.unmatched_because IS NULL
ORDER BY payment.received_on, payment.id;
COMMENT ON VIEW reports.payments IS 'Clients'' payments by card and by transfer, top-ups included.';
COMMENT ON COLUMN reports.payments.reference IS 'The bank''s reference, or the gateway''s id of the charge.';
COMMENT ON COLUMN reports.payments.client IS 'The client''s email.';
COMMENT ON COLUMN reports.payments.method IS 'Either card or bank.';
COMMENT ON COLUMN reports.payments.received_on IS 'The day on which the money arrived.';
COMMENT ON COLUMN reports.payments.amount IS 'What was paid.';
COMMENT ON COLUMN reports.payments.refunded IS 'What of it was paid back.';
COMMENT ON COLUMN reports.payments.charged_back IS 'What of it the card''s bank took back.';
COMMENT ON COLUMN reports.payments.gateway IS 'The gateway that took a card payment.';
COMMENT ON COLUMN reports.payments.mode IS 'Whether that gateway was in live or test mode.';

CREATE OR REPLACE VIEW reports.refunds AS
SELECT
    payment.reference::text AS payment,
    clients.email::text AS client,
    coalesce(payment.method, 'bank') AS method,
    refund.started_at,
    refund.amount,
    refund.state,
    refund.reason
FROM refunds AS refund
LEFT JOIN payments AS payment ON (payment.client_id, payment.id) = (refund.client_id, refund.payment_id)
JOIN clients ON clients.id = refund.client_id
ORDER BY refund.started_at;
COMMENT ON VIEW reports.refunds IS 'Refunds: pending, succeeded or failed. One of an opening balance has no payment.';
COMMENT ON COLUMN reports.refunds.payment IS 'The reference of the payment that is paid back.';
COMMENT ON COLUMN reports.refunds.client IS 'The client''s email.';
COMMENT ON COLUMN reports.refunds.method IS 'Either card or bank.';
COMMENT ON COLUMN reports.refunds.started_at IS 'When the refund was made.';
COMMENT ON COLUMN reports.refunds.amount IS 'What is paid back.';
COMMENT ON COLUMN reports.refunds.state IS 'Either pending, succeeded or failed.';
COMMENT ON COLUMN reports.refunds.reason IS 'Why it was refunded.';

CREATE OR REPLACE VIEW reports.charge_attempts AS
SELECT
    clients.email::text AS client,
    attempt.started_at,
    attempt.amount,
    attempt.card_token IS NOT NULL AS is_off_session,
    attempt.state,
    attempt.failure,
    attempt.charge_id AS payment
FROM charge_attempts AS attempt
JOIN clients ON clients.id = attempt.client_id
ORDER BY attempt.started_at, clients.email;
COMMENT ON VIEW reports.charge_attempts IS 'Every attempt to charge a card, and how it ended.';
COMMENT ON COLUMN reports.charge_attempts.client IS 'The client''s email.';
COMMENT ON COLUMN reports.charge_attempts.started_at IS 'When the card was tried.';
COMMENT ON COLUMN reports.charge_attempts.amount IS 'What was asked for.';
COMMENT ON COLUMN reports.charge_attempts.is_off_session IS
    'True for a stored card, and false where the client paid on the gateway''s page.';
COMMENT ON COLUMN reports.charge_attempts.state IS 'How it ended, such as succeeded or failed.';
COMMENT ON COLUMN reports.charge_attempts.failure IS 'The gateway''s reason for refusing it.';
COMMENT ON COLUMN reports.charge_attempts.payment IS 'The reference of the payment, where it succeeded.';

CREATE OR REPLACE VIEW reports.suspense AS
SELECT reference::text, received_on, amount, stated_client, stated_invoice, text, payer_name, payer_iban
FROM bank_receipts
WHERE state = 'suspense'
ORDER BY received_on, reference;
COMMENT ON VIEW reports.suspense IS 'Bank receipts that wait for staff to match or classify them.';
COMMENT ON COLUMN reports.suspense.reference IS 'The bank''s reference.';
COMMENT ON COLUMN reports.suspense.received_on IS 'The day on which the money arrived.';
COMMENT ON COLUMN reports.suspense.amount IS 'What arrived.';
COMMENT ON COLUMN reports.suspense.stated_client IS 'The client that the file named, if any.';
COMMENT ON COLUMN reports.suspense.stated_invoice IS 'The invoice that the file named, if any.';
COMMENT ON COLUMN reports.suspense.text IS 'What the payer wrote.';
COMMENT ON COLUMN reports.suspense.payer_name IS 'Who paid, as the bank names them.';
COMMENT ON COLUMN reports.suspense.payer_iban IS 'The account that it came from.';
