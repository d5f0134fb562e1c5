-- An add-on is an extra that is switched on for a service. It is billed in arrears, for the time that it was on.
--
--   a monthly price                  the price × seconds on / the period's seconds
--   a percentage, of a term          that share of the term's price / its months × seconds on / the period's seconds
--   a percentage, of anything else   that share of the period's compute lines × seconds on / seconds active
--
-- A service that changed its plan can have a charge of both kinds of percentage.
CREATE OR REPLACE VIEW formulas.addon_charges AS
WITH switched AS (
    SELECT
        client, service, period_start, period_end,
        addon, monthly_price, percent, period_seconds, term_price, term_months,
        sum(on_seconds) AS on_seconds,
        sum(seconds) AS active_seconds
    FROM rating.priced_addons
    GROUP BY
        client, service, period_start, period_end,
        addon, monthly_price, percent, period_seconds, term_price, term_months
),

compute AS (
    SELECT client, service, period_start, period_end, sum(amount) AS charged
    FROM (
        SELECT client, service, period_start, period_end, amount FROM formulas.lines_by_rate WHERE kind = 'compute'
        UNION ALL
        SELECT client, service, period_start, period_end, amount FROM formulas.hourly_plan_lines
    ) AS line
    GROUP BY client, service, period_start, period_end
),

based AS (
    SELECT
        switched.*,
        CASE WHEN percent > 0 AND term_price IS NULL THEN coalesce(charged, 0) END AS charged,
        CASE WHEN percent > 0 AND term_price IS NULL THEN active_seconds ELSE period_seconds END AS whole_seconds
    FROM switched
    LEFT JOIN compute USING (client, service, period_start, period_end)
)

SELECT
    client, service, period_start, period_end,
    addon, monthly_price, percent, term_price, term_months, charged, on_seconds, whole_seconds,
    CASE WHEN percent > 0 THEN coalesce(term_price, charged) * percent * 0.01 ELSE monthly_price END * on_seconds
        AS numerator,
    coalesce(term_months, 1) * whole_seconds AS denominator
FROM based
WHERE on_seconds > 0;
COMMENT ON VIEW formulas.addon_charges IS 'The charge for the time that a service had an add-on.';

-- Each add-on is one line, rounded once. Its fractions are added up at 80 decimals, of which `settled` drops those that
-- a division can have cut off.
CREATE OR REPLACE VIEW formulas.addon_lines AS
SELECT
    client, service, period_start, period_end, addon,
    round(rating.settled(sum(rating.quotient(numerator, denominator))), (SELECT minor_digits FROM installation))
        AS amount
FROM formulas.addon_charges
GROUP BY client, service, period_start, period_end, addon;
COMMENT ON VIEW formulas.addon_lines IS 'The line of each add-on.';
