-- After the clock has been ahead, jobs, reminders and grace periods would wait for a time that has not come. This moves
-- their times back to the present. Each limit is longer than any wait that Tarifa sets itself.

CREATE FUNCTION billing.recover_from_early_clock(at timestamptz) RETURNS void
LANGUAGE sql AS $$
    UPDATE jobs SET run_at = at WHERE NOT has_failed AND run_at > at + interval '7 hours';
    UPDATE webhooks SET paused_until = NULL WHERE paused_until > at + interval '25 hours';
    UPDATE reminders SET sent_on = rating.today(at) WHERE sent_on > (SELECT rating.today(at + interval '1 hour'));
    UPDATE charge_attempts SET started_at = at WHERE started_at > at + interval '1 hour';
    UPDATE credit_watches SET ran_out_at = at WHERE ran_out_at > at + interval '1 hour';
    UPDATE clients SET in_arrears_since = at WHERE in_arrears_since > at + interval '1 hour';
    DELETE FROM recent_tries WHERE recent_tries.at > recover_from_early_clock.at + interval '1 hour';
$$;
