-- A plan's set-up fee is charged once for each service, at the price in force at its start.

-- With a plan that is paid ahead, it has the first term's dates, invoice and discount. Otherwise it is a line of the
-- first period like any other.
CREATE OR REPLACE VIEW formulas.setup_fees AS
WITH fee AS (
    SELECT client, service, period_start, period_end, plan, true AS is_ahead, setup_fee, discount_percent
    FROM rating.priced_plans

    UNION ALL

    SELECT client, service, period_start, period_end, plan, false, setup_fee, 0
    FROM rating.priced_plan_hours
)

SELECT
    client, service, period_start, period_end, plan, is_ahead, setup_fee, discount_percent,
    rating.rounded(setup_fee * (100 - discount_percent), 100, (SELECT minor_digits FROM installation)) AS amount
FROM fee
WHERE setup_fee > 0;
COMMENT ON VIEW formulas.setup_fees IS 'The fee for setting up a service on a plan.';
