-- What waits for staff.

CREATE OR REPLACE VIEW reports.waiting_invoices AS
SELECT clients.email::text AS client, waiting.until AS close_until, waiting.reason
FROM waiting_invoices AS waiting
JOIN clients ON clients.id = waiting.client_id
ORDER BY clients.email;
COMMENT ON VIEW reports.waiting_invoices IS 'Clients that a close passed over, and why.';
COMMENT ON COLUMN reports.waiting_invoices.client IS 'The client''s email.';
COMMENT ON COLUMN reports.waiting_invoices.close_until IS 'The day up to which that close billed.';
COMMENT ON COLUMN reports.waiting_invoices.reason IS 'Why the invoice waits.';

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
COMMENT ON COLUMN reports.jobs.id IS 'The job''s number.';
COMMENT ON COLUMN reports.jobs.lane IS 'The queue that it waits in.';
COMMENT ON COLUMN reports.jobs.job IS 'What it is to do.';
COMMENT ON COLUMN reports.jobs.created_at IS 'When it was queued.';
COMMENT ON COLUMN reports.jobs.attempts IS 'How often it has been tried.';
COMMENT ON COLUMN reports.jobs.has_failed IS 'Whether it has been given up.';
COMMENT ON COLUMN reports.jobs.last_error IS 'Why its last try failed.';

CREATE OR REPLACE VIEW reports.disputes AS
SELECT clients.email::text AS client, invoice, position, opened_at, amount, message, settled_at, answer, credit_note
FROM disputes
JOIN clients ON clients.id = disputes.client_id
ORDER BY opened_at, invoice, position;
COMMENT ON VIEW reports.disputes IS 'Lines that clients contest. Until one is settled, its amount is not chased.';
COMMENT ON COLUMN reports.disputes.client IS 'The client''s email.';
COMMENT ON COLUMN reports.disputes.invoice IS 'The document''s number.';
COMMENT ON COLUMN reports.disputes.position IS 'The contested line''s place on the document, from 1.';
COMMENT ON COLUMN reports.disputes.opened_at IS 'When the client contested it.';
COMMENT ON COLUMN reports.disputes.amount IS 'What is not chased meanwhile, with VAT.';
COMMENT ON COLUMN reports.disputes.message IS 'What the client wrote.';
COMMENT ON COLUMN reports.disputes.settled_at IS 'When staff answered. Null while it is open.';
COMMENT ON COLUMN reports.disputes.answer IS 'What staff wrote.';
COMMENT ON COLUMN reports.disputes.credit_note IS 'The credit note that came with the answer, if any.';
