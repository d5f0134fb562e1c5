CREATE INDEX unsent_reminders ON jobs ((task -> 'user_id')) WHERE task ->> 'notice' = 'reminder';

-- Someone is waiting for each of these, so it goes before the thousands of mails and charges that follow a close.
ALTER TABLE jobs ADD COLUMN is_urgent boolean NOT NULL GENERATED ALWAYS AS (
    task ->> 'job' IN ('mail_link', 'follow', 'compare_with_gateway') OR coalesce(task ->> 'notice' = 'alerts', false)
) STORED;

DROP INDEX jobs_in_order;
CREATE INDEX jobs_in_order ON jobs (lane, is_urgent DESC, run_at, id) WHERE NOT has_failed;
