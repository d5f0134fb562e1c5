CREATE TABLE jobs (
    id bigserial PRIMARY KEY,
    lane text NOT NULL,
    task jsonb NOT NULL,
    created_at timestamptz NOT NULL DEFAULT now(),
    run_at timestamptz NOT NULL DEFAULT '-infinity',
    attempts integer NOT NULL DEFAULT 0,
    last_error text,
    has_failed boolean NOT NULL DEFAULT false
);
COMMENT ON TABLE jobs IS
    'The queue and outbox. A job is written by the transaction that causes it, and deleted once done.';
COMMENT ON COLUMN jobs.lane IS 'The outside party that it needs. Each lane has its own worker.';
COMMENT ON COLUMN jobs.run_at IS 'Claiming a job moves this ahead, so that it runs again if its worker dies.';
CREATE INDEX jobs_in_order ON jobs (lane, run_at, id) WHERE NOT has_failed;
CREATE INDEX jobs_by_task ON jobs USING hash (task);
