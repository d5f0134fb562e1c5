-- What waits for staff.

CREATE OR REPLACE VIEW reports.waiting_invoices AS
SELECT users.email::text AS client, waiting.until AS close_until, waiting.reason
FROM waiting_invoices AS waiting
JOIN users ON users.id = waiting.client_id
ORDER BY users.email;
COMMENT ON VIEW reports.waiting_invoices IS 'Clients that a close passed over, and why.';

CREATE OR REPLACE VIEW reports.jobs AS
SELECT
    id,
    lane,
    concat_ws(' ', task ->> 'job', task ->> 'notice') AS job,
    created_at,
    attempts,
    has_failed,
    last_error
FROM jobs
ORDER BY id;
COMMENT ON VIEW reports.jobs IS 'Background work that is not done yet. A job that has failed is no longer retried.';

CREATE OR REPLACE VIEW reports.disputes AS
SELECT users.email::text AS client, invoice, position, opened_at, amount, message, settled_at, answer, credit_note
FROM disputes
JOIN users ON users.id = disputes.client_id
ORDER BY opened_at, invoice, position;
COMMENT ON VIEW reports.disputes IS 'Lines that clients contest. Until one is settled, its amount is not chased.';
