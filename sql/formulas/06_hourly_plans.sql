-- A plan can be billed by the hour instead, in arrears. It too replaces the charges for running time, starts, storage
-- and the regional fee, with one line for each plan and period.

-- The exact charge is seconds × the hourly price / 3600, added up over the plan's prices in the period.
CREATE OR REPLACE VIEW formulas.hourly_plan_charges AS
SELECT
    client, service, period_start, period_end, plan, billing, monthly_cap,
    max(starts_at) AS last_used_at,
    sum(running_seconds) AS running_seconds,
    min(hourly) FILTER (WHERE running_seconds > 0) AS lowest_price,
    max(hourly) FILTER (WHERE running_seconds > 0) AS highest_price,
    sum(running_seconds * hourly) AS numerator,
    3600::numeric AS denominator
FROM rating.priced_plan_hours
WHERE billing = 'hourly'
GROUP BY client, service, period_start, period_end, plan, billing, monthly_cap;
COMMENT ON VIEW formulas.hourly_plan_charges IS 'What each plan that is billed by the hour comes to, before any cap.';

-- On a spot plan, each increment costs the spot price at its start, and `spot_cost` is the sum of their seconds × that
-- price. An increment is free if the price is above the bid at its start, or passes the bid while it runs.
-- Where no price is known, `fault` says so, and the client's invoice waits.
CREATE OR REPLACE VIEW formulas.spot_charges AS
SELECT
    client, service, period_start, period_end, plan, billing, monthly_cap,
    max(starts_at) AS last_used_at,
    sum(running_seconds) AS running_seconds,
    min(lowest_price) AS lowest_price,
    max(highest_price) AS highest_price,
    CASE WHEN count(fault) = 0 THEN sum(spot_cost) END AS numerator,
    3600::numeric AS denominator,
    CASE WHEN count(fault) = 0 THEN sum(free_seconds) ELSE 0 END AS free_seconds,
    min(fault) AS fault
FROM rating.priced_plan_hours
WHERE billing = 'spot'
GROUP BY client, service, period_start, period_end, plan, billing, monthly_cap;
COMMENT ON VIEW formulas.spot_charges IS 'What each spot plan comes to, before any cap.';

-- compute = the charge or the plan's monthly cap, whichever is less, rounded once.
--
-- Where all of a period's plans have a cap, their lines together never pass the highest. They are added up in the order
-- in which they were last used, and each gets what that cap leaves.
CREATE OR REPLACE VIEW formulas.hourly_plan_lines AS
WITH own AS (
    SELECT
        *,
        rating.rounded(
            CASE WHEN numerator > monthly_cap * denominator THEN monthly_cap * denominator ELSE numerator END,
            denominator, (SELECT minor_digits FROM installation)
        ) AS own_amount
    FROM (
        SELECT *, 0 AS free_seconds, NULL AS fault FROM formulas.hourly_plan_charges
        UNION ALL
        SELECT * FROM formulas.spot_charges
    ) AS charge
),

together AS (
    SELECT
        *,
        sum(own_amount) OVER (whole_period ORDER BY last_used_at) - own_amount AS earlier_amount,
        CASE WHEN every(monthly_cap IS NOT NULL) OVER whole_period
            THEN round(max(monthly_cap) OVER whole_period, (SELECT minor_digits FROM installation))
        END AS joint_cap
    FROM own
    WINDOW whole_period AS (PARTITION BY client, service, period_start, period_end)
)

SELECT
    client, service, period_start, period_end, plan, billing,
    running_seconds, free_seconds, lowest_price, highest_price, numerator, denominator, fault,
    monthly_cap, own_amount, joint_cap,
    CASE
        WHEN earlier_amount + own_amount > joint_cap THEN greatest(joint_cap - earlier_amount, 0)
        ELSE own_amount
    END AS amount
FROM together;
COMMENT ON VIEW formulas.hourly_plan_lines IS 'The line of each plan that is billed by the hour, under its cap.';

-- licence = seconds × the operating system's hourly price / 3600, where the plan leaves that choice to the order.
-- The seconds are those that the plan bills, or on a plan that is paid ahead those of its sessions. It has no cap.
CREATE OR REPLACE VIEW formulas.licence_charges AS
SELECT
    client, service, period_start, period_end, starts_at,
    os, os_hourly, running_seconds,
    running_seconds * os_hourly AS numerator,
    3600::numeric AS denominator
FROM rating.priced_plan_hours
WHERE os IS NOT NULL AND running_seconds > 0;
COMMENT ON VIEW formulas.licence_charges IS 'The charge for an operating system that was chosen beside a plan.';
