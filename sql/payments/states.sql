-- Each payment, with what has gone back of it.

CREATE VIEW payments.states AS
SELECT
    payment.*,
    returned.refunded,
    returned.had_failed_refund,
    taken.charged_back,
    CASE
        WHEN payment.unmatched_because IS NULL THEN payment.amount - returned.refunded - taken.charged_back
        ELSE ledger.zero()
    END AS refundable
FROM payments AS payment
CROSS JOIN LATERAL (
    SELECT
        coalesce(sum(amount) FILTER (WHERE state <> 'failed'), ledger.zero()) AS refunded,
        count(*) FILTER (WHERE state = 'failed') > 0 AS had_failed_refund
    FROM refunds
    WHERE (client_id, payment_id) = (payment.client_id, payment.id)
) AS returned
CROSS JOIN LATERAL (
    SELECT coalesce(-sum(amount), ledger.zero()) AS charged_back
    FROM ledger.postings
    WHERE (client_id, kind, reference, account) = (payment.client_id, 'chargeback', payment.reference, 'assets:gateway')
) AS taken;
