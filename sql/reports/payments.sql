-- Money in and out.

CREATE OR REPLACE VIEW reports.payments AS
SELECT
    payment.reference::text,
    users.email::text AS client,
    payment.method,
    payment.received_on,
    payment.amount,
    payment.refunded,
    payment.charged_back,
    payment.gateway,
    CASE payment.is_live WHEN true THEN 'live' WHEN false THEN 'test' END AS mode
FROM payments.states AS payment
JOIN users ON users.id = payment.client_id
WHERE payment.unmatched_because IS NULL
ORDER BY payment.received_on, payment.id;
COMMENT ON VIEW reports.payments IS 'Clients'' payments by card and by transfer, top-ups included.';

CREATE OR REPLACE VIEW reports.refunds AS
SELECT
    payment.reference::text AS payment,
    users.email::text AS client,
    coalesce(payment.method, 'bank') AS method,
    refund.started_at,
    refund.amount,
    refund.state,
    refund.reason
FROM refunds AS refund
LEFT JOIN payments AS payment ON (payment.client_id, payment.id) = (refund.client_id, refund.payment_id)
JOIN users ON users.id = refund.client_id
ORDER BY refund.started_at;
COMMENT ON VIEW reports.refunds IS 'Refunds: pending, succeeded or failed. One of an opening balance has no payment.';

CREATE OR REPLACE VIEW reports.charge_attempts AS
SELECT
    users.email::text AS client,
    attempt.started_at,
    attempt.amount,
    attempt.card_token IS NOT NULL AS is_off_session,
    attempt.state,
    attempt.failure,
    attempt.charge_id AS payment
FROM charge_attempts AS attempt
JOIN users ON users.id = attempt.client_id
ORDER BY attempt.started_at, users.email;
COMMENT ON VIEW reports.charge_attempts IS 'Every attempt to charge a card, and how it ended.';

CREATE OR REPLACE VIEW reports.suspense AS
SELECT reference::text, received_on, amount, stated_client, stated_invoice, text
FROM bank_receipts
WHERE state = 'suspense'
ORDER BY received_on, reference;
COMMENT ON VIEW reports.suspense IS 'Bank receipts that wait for staff to match or classify them.';
