-- An agreement can give a client a discount, set a monthly minimum, and ask for an upfront fee. These lines belong
-- to the client, and not to one service.

-- What each service that an agreement covers cost in each period. `charged` is its lines, after credits and without
-- those that are billed ahead, which have their discount taken off already.
CREATE OR REPLACE VIEW formulas.agreed_costs AS
WITH used AS (
    SELECT client, service, period_start, period_end, sum(amount) AS charged
    FROM formulas.service_lines
    WHERE NOT is_ahead
    GROUP BY client, service, period_start, period_end
),

planned AS (
    SELECT client, service, period_start, period_end, sum(net_share) AS net_share
    FROM (
        SELECT client, service, period_start, period_end, net_share FROM formulas.plan_shares

        UNION ALL

        -- The set-up fee of a term belongs whole to the period in which that term starts.
        SELECT client, service, period.period_start, period.period_end, fee.amount
        FROM rating.agreed_periods AS period
        JOIN formulas.setup_fees AS fee USING (client, service)
        WHERE fee.is_ahead AND fee.period_start >= period.period_start AND fee.period_start < period.period_end
    ) AS paid_ahead
    GROUP BY client, service, period_start, period_end
)

SELECT
    client, service, period_start, period_end, is_closed, starts_at,
    coalesce(charged, 0) AS charged,
    coalesce(net_share, 0) AS net_share,
    discount_agreement, discount_percent, minimum_agreement, monthly_minimum
FROM rating.agreed_periods
LEFT JOIN used USING (client, service, period_start, period_end)
LEFT JOIN planned USING (client, service, period_start, period_end)

UNION ALL

-- A pool's overage counts too, but only toward a minimum that one of the client's services is under.
SELECT
    client, NULL, period_start, period_end, is_closed, NULL, amount, 0, discount_agreement, discount_percent,
    CASE WHEN (client, period_start, minimum_agreement) IN (
        SELECT client, period_start, minimum_agreement FROM rating.agreed_periods
    ) THEN minimum_agreement END,
    NULL
FROM formulas.pool_overages
WHERE amount <> 0;
COMMENT ON VIEW formulas.agreed_costs IS 'What each service under an agreement cost, beside the agreement''s terms.';

-- discount = −(what the covered services were `charged` × the discount percent), rounded once.
CREATE OR REPLACE VIEW formulas.discounts AS
SELECT
    client, period_start, period_end,
    bool_or(is_closed) AS is_closed,
    discount_agreement AS agreement,
    sum(charged) AS charged,
    discount_percent,
    -rating.rounded(sum(charged) * discount_percent, 100, (SELECT minor_digits FROM installation)) AS amount
FROM formulas.agreed_costs
WHERE discount_percent > 0
GROUP BY client, period_start, period_end, discount_agreement, discount_percent;
COMMENT ON VIEW formulas.discounts IS 'An agreement''s discount on the services that it covers.';

-- minimum = the monthly minimum − what was spent, where that is more than nothing.
-- Spent is what the covered services were `charged`, less any discount on that, plus their share of any plan.
-- It is added up for each discount first, since each is rounded on its own, and then for the month.
CREATE OR REPLACE VIEW formulas.minimums AS
WITH by_discount AS (
    SELECT
        client, period_start, period_end, minimum_agreement,
        bool_or(is_closed) AS is_closed,
        min(starts_at) AS starts_at,
        -- Where the minimum changed within the month, the earliest counts: the first of them in order of time.
        (array_agg(monthly_minimum ORDER BY starts_at))[1] AS monthly_minimum,
        sum(charged)
        - rating.rounded(sum(charged) * discount_percent, 100, (SELECT minor_digits FROM installation))
        + sum(net_share) AS spent
    FROM formulas.agreed_costs
    WHERE minimum_agreement IS NOT NULL
    GROUP BY client, period_start, period_end, minimum_agreement, discount_agreement, discount_percent
),

month AS (
    SELECT
        client, period_start, period_end, minimum_agreement AS agreement,
        bool_or(is_closed) AS is_closed,
        (array_agg(monthly_minimum ORDER BY starts_at))[1] AS monthly_minimum,
        sum(spent) AS spent
    FROM by_discount
    GROUP BY client, period_start, period_end, minimum_agreement
)

SELECT
    client, period_start, period_end, is_closed, agreement, monthly_minimum, spent,
    round(greatest(0, monthly_minimum - spent), (SELECT minor_digits FROM installation)) AS amount
FROM month;
COMMENT ON VIEW formulas.minimums IS 'What brings a month''s spending up to an agreed minimum.';

-- An upfront fee is charged once, in the period in which its agreement first covers one of the client's services.
CREATE OR REPLACE VIEW formulas.upfront_fees AS
SELECT
    client, period_start, period_end, is_closed, agreement,
    round(upfront, (SELECT minor_digits FROM installation)) AS amount
FROM rating.upfront_fees;
COMMENT ON VIEW formulas.upfront_fees IS 'The fee that an agreement asks for once.';
