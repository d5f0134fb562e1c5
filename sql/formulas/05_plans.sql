-- A plan that is paid ahead has one price for a whole term. It replaces the charges for running time, starts, storage
-- and the regional fee. Here, period_start and period_end are those of the term.

-- plan = (price − the agreed discount) × days on the plan / the term's days.
-- The days are all of the term's, unless the plan was changed, or cancelled with a refund.
CREATE OR REPLACE VIEW formulas.plan_charges AS
WITH term AS (
    SELECT
        *,
        price * (100 - discount_percent) * 0.01 AS net_price,
        until_day - first_day AS days
    FROM rating.priced_plans
)

SELECT
    client, service, period_start, period_end,
    plan, price, discount_percent, net_price, first_day, until_day, days,
    net_price * days AS numerator,
    (period_end - period_start)::numeric AS denominator
FROM term
WHERE days > 0;
COMMENT ON VIEW formulas.plan_charges IS 'The charge for each plan that a service had in a term.';
