-- A promotion's code gives credit, or a discount that works like an agreed one. Where there are several discounts, the
-- largest counts. Nothing here is charged: it only shows what the codes took off the lines in the earlier files.

-- Off a term, that is (the price × days on the plan / the term's days + any set-up fee) × the discount percent.
CREATE OR REPLACE VIEW formulas.promotion_discounts AS
SELECT
    client, service, period_start, period_end, code::text, true AS is_ahead, discount_percent,
    -rating.rounded(
        (price * (until_day - first_day) + setup_fee * (period_end - period_start)) * discount_percent,
        100 * (period_end - period_start), (SELECT minor_digits FROM installation)
    ) AS amount
FROM rating.priced_plans
JOIN promotions ON agreement_id = discount_agreement_id

UNION ALL

SELECT client, NULL, period_start, period_end, code::text, false, discount_percent, amount
FROM formulas.discounts
JOIN agreements ON agreements.name = agreement
JOIN promotions ON promotions.agreement_id = agreements.id;
COMMENT ON VIEW formulas.promotion_discounts IS 'What each promotion took off a term or a period.';
