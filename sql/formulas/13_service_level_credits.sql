-- Where a service class's promises were missed, a share of the period's cost is given back.

-- The class's schedule gives a percentage for the availability reached, and another for any missed promise of quality.
-- Announced maintenance is no downtime.
CREATE OR REPLACE VIEW formulas.service_levels AS
SELECT
    client, service, period_start, period_end,
    service_class, class_seconds, active_seconds, downtime_seconds,
    rating.availability(class_seconds, downtime_seconds) AS available_percent,
    promised_percent,
    missed_bandwidth_mbps, promised_bandwidth_mbps,
    missed_delay_ms, promised_delay_ms,
    missed_loss_percent, promised_loss_percent,
    availability_credit_percent, quality_credit_percent,
    least(100, availability_credit_percent + quality_credit_percent) AS credit_percent
FROM rating.promises;
COMMENT ON VIEW formulas.service_levels IS 'What a service class promised, what happened, and the credit that is due.';

-- A plan is billed by the term, but a credit or a minimum looks at one period. So each period gets the share of the
-- plan that its days make up.
CREATE OR REPLACE VIEW formulas.plan_shares AS
WITH overlap AS (
    SELECT
        client, service, period.period_start, period.period_end,
        term.period_start AS term_start, price, net_price, denominator AS term_days,
        least(until_day, period.period_end) - greatest(first_day, period.period_start) AS days
    FROM rating.agreed_periods AS period
    JOIN formulas.plan_charges AS term USING (client, service)
)

SELECT
    client, service, period_start, period_end,
    sum(days) AS days,
    term_days,
    rating.rounded(sum(price * days), term_days, (SELECT minor_digits FROM installation)) AS share,
    rating.rounded(sum(net_price * days), term_days, (SELECT minor_digits FROM installation)) AS net_share
FROM overlap
WHERE days > 0
GROUP BY client, service, period_start, period_end, term_start, term_days, net_price;
COMMENT ON VIEW formulas.plan_shares IS 'How much of a plan falls in each period, for services under an agreement.';

-- sla_credit = −(the period's lines and share of a plan) × credit percent × seconds in the class / seconds active.
-- Like the lines, the plan's share is taken before any discount.
CREATE OR REPLACE VIEW formulas.service_level_credits AS
WITH cost AS (
    SELECT client, service, period_start, period_end, amount FROM formulas.lines WHERE NOT is_ahead
    UNION ALL
    SELECT client, service, period_start, period_end, share FROM formulas.plan_shares
),

period AS (
    SELECT client, service, period_start, period_end, sum(amount) AS charged
    FROM cost
    GROUP BY client, service, period_start, period_end
)

SELECT
    client, service, period_start, period_end,
    service_class, charged, credit_percent, class_seconds, active_seconds,
    -rating.rounded(
        charged * credit_percent * class_seconds, 100 * active_seconds, (SELECT minor_digits FROM installation)
    ) AS amount
FROM formulas.service_levels
JOIN period USING (client, service, period_start, period_end)
WHERE credit_percent > 0 AND charged > 0;
COMMENT ON VIEW formulas.service_level_credits IS 'What is given back for a missed promise.';

CREATE OR REPLACE VIEW formulas.service_lines AS
SELECT client, service, period_start, period_end, kind, is_ahead, amount FROM formulas.lines
UNION ALL
SELECT client, service, period_start, period_end, 'sla_credit', false, amount FROM formulas.service_level_credits;
COMMENT ON VIEW formulas.service_lines IS 'Every line of a service, its credits included.';
