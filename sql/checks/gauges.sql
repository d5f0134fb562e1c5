-- What an operator alerts on. Prometheus asks often, so each reads only a short table.

CREATE FUNCTION checks.gauges(at timestamptz) RETURNS TABLE (name text, help text, value bigint)
LANGUAGE sql STABLE AS $$
    VALUES
    (
        'due_jobs', 'Jobs that wait for a worker.',
        (SELECT count(*) FROM jobs WHERE NOT has_failed AND run_at <= at)
    ),
    (
        'retrying_jobs', 'Jobs that met an error, and will be tried again.',
        (SELECT count(*) FROM jobs WHERE NOT has_failed AND last_error IS NOT NULL)
    ),
    (
        'failed_jobs', 'Jobs that are no longer tried.',
        (SELECT count(*) FROM jobs WHERE has_failed)
    ),
    (
        'late_periodic_jobs',
        'Periodic jobs, such as the scheduled close, that are over an hour from when they are due.',
        (SELECT count(*) FROM checks.late_jobs(at))
    ),
    (
        'held_events', 'Events that are stored but cannot be billed.',
        (SELECT count(*) FROM usage.held)
    ),
    (
        'waiting_invoices', 'Clients that a close passed over.',
        (SELECT count(*) FROM waiting_invoices)
    ),
    (
        'receipts_in_suspense', 'Bank receipts that match no client.',
        (SELECT count(*) FROM bank_receipts WHERE state = 'suspense')
    ),
    (
        'alerts', 'Matters that need the attention of staff, as the dashboard lists them.',
        (SELECT count(*) FROM checks.alerts)
    ),
    (
        'last_backup_timestamp_seconds', 'When `tarifa backup` last succeeded, or 0.',
        (SELECT coalesce(extract(epoch FROM max(log.at)), 0)::bigint FROM audit_log AS log WHERE action = 'backup')
    )
$$;
