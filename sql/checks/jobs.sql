-- The periodic jobs of src/db/task.rs that are over an hour late, or that a clock which ran ahead has put off.

CREATE FUNCTION checks.late_jobs(at timestamptz) RETURNS TABLE (job text, run_at timestamptz)
LANGUAGE sql STABLE AS $$
    SELECT periodic.job, waiting.run_at
    FROM unnest(ARRAY[
        'chase', 'compare_with_gateway', 'follow_spot_prices', 'keep_house', 'mail_alerts', 'scheduled_close',
        'sum_up_events', 'watch_credit', 'watch_pools'
    ]) AS periodic (job)
    JOIN jobs AS waiting ON waiting.task = jsonb_build_object('job', periodic.job)
    WHERE NOT has_failed AND isfinite(waiting.run_at)
        AND waiting.run_at NOT BETWEEN at - interval '1 hour' AND at + interval '1 hour'
$$;
