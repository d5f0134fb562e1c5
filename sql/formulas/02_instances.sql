-- An instance is charged for the time that it runs, and for each start.
--
-- Every charge gives its exact amount as a fraction, numerator / denominator. Dividing now would round, and an amount
-- is rounded only once, when it becomes a line (08_lines_by_rate.sql).

-- APPs and VPSs together. `earlier_seconds` adds up the period's earlier rows, and the cap is that of its first row.
CREATE OR REPLACE VIEW formulas.running_times AS
WITH instance AS (
    SELECT
        client, service, period_start, period_end, starts_at,
        hourly_rate, running_seconds, cap_hours, starts, startup_fee
    FROM formulas.app_hourly_rates

    UNION ALL

    SELECT
        client, service, period_start, period_end, starts_at,
        hourly_rate, running_seconds, cap_hours, starts, startup_fee
    FROM formulas.vps_hourly_rates
)

SELECT
    client, service, period_start, period_end, starts_at,
    hourly_rate, running_seconds,
    sum(running_seconds) OVER earliest_first - running_seconds AS earlier_seconds,
    first_value(cap_hours) OVER earliest_first AS cap_hours,
    starts, startup_fee
FROM instance
WINDOW earliest_first AS (PARTITION BY client, service, period_start, period_end ORDER BY starts_at);
COMMENT ON VIEW formulas.running_times IS 'How long each instance ran at each hourly rate, and how often it started.';

-- compute = seconds × hourly rate / 3600. Under a cap, only the period's earliest hours are billed.
CREATE OR REPLACE VIEW formulas.compute_charges AS
WITH capped AS (
    SELECT
        *,
        CASE
            WHEN cap_hours IS NULL THEN running_seconds
            ELSE least(running_seconds, cap_hours * 3600 - earlier_seconds)
        END AS billed_seconds
    FROM formulas.running_times
)

SELECT
    client, service, period_start, period_end, starts_at,
    billed_seconds, hourly_rate,
    billed_seconds * hourly_rate AS numerator,
    3600::numeric AS denominator
FROM capped
WHERE billed_seconds > 0;
COMMENT ON VIEW formulas.compute_charges IS 'The charge for an instance''s running time.';

-- startup = starts × the start-up fee.
CREATE OR REPLACE VIEW formulas.startup_charges AS
SELECT
    client, service, period_start, period_end, starts_at,
    starts, startup_fee,
    starts * startup_fee AS numerator,
    1::numeric AS denominator
FROM formulas.running_times
WHERE starts > 0;
COMMENT ON VIEW formulas.startup_charges IS 'The charge for starting an instance.';
