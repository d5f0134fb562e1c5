-- Before it suspends a client, the chase asks whether their reminders are still waiting to be sent.
CREATE INDEX unsent_reminders ON jobs ((task -> 'client_id')) WHERE task ->> 'notice' = 'reminder';

-- Someone is waiting for an urgent job, so it goes before the thousands of mails and charges that follow a close.
ALTER TABLE jobs ADD COLUMN is_urgent boolean NOT NULL GENERATED ALWAYS AS (
    task ->> 'job' IN ('mail_link', 'follow', 'compare_with_gateway') OR coalesce(task ->> 'notice' = 'alerts', false)
) STORED;

DROP INDEX jobs_in_order;
CREATE INDEX jobs_in_order ON jobs (lane, is_urgent DESC, run_at, id) WHERE NOT has_failed;

ALTER TABLE jobs ADD COLUMN webhook_id integer;
COMMENT ON COLUMN jobs.webhook_id IS 'Each receiver has its own worker, so that one that hangs delays no other.';
CREATE INDEX jobs_by_receiver ON jobs (webhook_id, run_at, id) WHERE NOT has_failed AND webhook_id IS NOT NULL;

UPDATE jobs SET webhook_id = (SELECT webhook_id FROM deliveries WHERE id = (task ->> 'delivery_id')::bigint)
WHERE lane = 'webhooks';

-- A delivery that has left the log has nothing to send.
DELETE FROM jobs WHERE lane = 'webhooks' AND webhook_id IS NULL;

ALTER TABLE webhooks ADD COLUMN paused_until timestamptz, ADD COLUMN is_gone boolean NOT NULL DEFAULT false;
COMMENT ON COLUMN webhooks.paused_until IS 'It asked us to wait, or did not answer. Nothing is sent to it until then.';
COMMENT ON COLUMN webhooks.is_gone IS 'It was removed because it answered 410 Gone.';
