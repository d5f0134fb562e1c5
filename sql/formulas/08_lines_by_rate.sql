-- Charges that are a quantity at a rate become the lines of an invoice here, and are rounded.

-- All of them, under the same column names. A policy's result shows as 1 item at that price, or −1.
CREATE OR REPLACE VIEW formulas.charges AS
SELECT
    client, service, period_start, period_end, 'compute' AS kind, NULL AS item,
    billed_seconds AS counted, 'hour' AS unit, hourly_rate AS price, numerator, denominator
FROM formulas.compute_charges

UNION ALL SELECT
    client, service, period_start, period_end, 'startup', NULL,
    starts, 'start', startup_fee, numerator, denominator
FROM formulas.startup_charges

UNION ALL SELECT
    client, service, period_start, period_end, 'storage', NULL,
    days, 'month', monthly_rate, numerator, denominator
FROM formulas.storage_charges

UNION ALL SELECT
    client, service, period_start, period_end, 'regional_fee', NULL,
    days, 'month', regional_fee, numerator, denominator
FROM formulas.regional_fee_charges

UNION ALL SELECT
    client, service, period_start, period_end, 'writes', NULL,
    written_gb, 'GB', per_gb_written, numerator, denominator
FROM formulas.write_charges

UNION ALL SELECT
    client, service, period_start, period_end, 'overage', NULL,
    extra_gb, 'GB', per_extra_gb, numerator, denominator
FROM formulas.overage_charges

UNION ALL SELECT
    client, service, period_start, period_end, meter, NULL,
    counted_in_tier, unit, price, numerator, denominator
FROM formulas.meter_charges

UNION ALL SELECT
    client, service, period_start, period_end, meter, NULL,
    sign(result), 'item', round(abs(result), (SELECT minor_digits FROM installation)), numerator, denominator
FROM formulas.policy_charges

UNION ALL SELECT
    client, service, period_start, period_end, 'plan', NULL,
    days, 'term', net_price, numerator, denominator
FROM formulas.plan_charges

UNION ALL SELECT
    client, service, period_start, period_end, 'licence', os,
    running_seconds, 'hour', os_hourly, numerator, denominator
FROM formulas.licence_charges

UNION ALL SELECT
    client, service, period_start, period_end, 'service_class', service_class,
    class_seconds, 'month', monthly_price, numerator, denominator
FROM formulas.class_charges;
COMMENT ON VIEW formulas.charges IS 'Every charge that is a quantity at a rate, exact and not yet rounded.';

-- Charges of one kind at one price share a line. Where a service has more than three prices for one kind, they all
-- share one, since many small lines could each round to nothing. What is free counts as no price.
-- The two steps count the prices: the first numbers them 1, 2, 3, and the second takes the highest number.
CREATE OR REPLACE VIEW formulas.grouped_charges AS
WITH numbered AS (
    SELECT
        *,
        dense_rank() OVER (PARTITION BY client, service, period_start, period_end, kind ORDER BY price) AS price_number
    FROM formulas.charges
    WHERE numerator IS DISTINCT FROM 0 -- Unlike `<> 0`, this keeps a charge that cannot be priced.
),

counted AS (
    SELECT *, max(price_number) OVER (PARTITION BY client, service, period_start, period_end, kind) AS prices
    FROM numbered
)

SELECT
    client, service, period_start, period_end, kind, item, counted, unit, price, numerator, denominator, prices,
    -- Periods that were closed before this rule existed keep a line for each price.
    prices > 3 AND rating.merges_rates(service, kind, period_start, period_end) AS is_merged
FROM counted;
COMMENT ON VIEW formulas.grouped_charges IS 'The charges that are not free, and whether their prices share one line.';

-- A line's amount is the sum of its numerators over their denominator, rounded half away from zero to the currency's
-- decimals. A line of zero is left off. One that cannot be priced, or has over 22 digits, has no amount.
CREATE OR REPLACE VIEW formulas.lines_by_rate AS
WITH line AS (
    SELECT
        client, service, period_start, period_end, kind, unit, denominator, prices, is_merged,
        min(item) AS item,
        sum(counted) AS counted,
        min(price) AS lowest_price,
        max(price) AS highest_price,
        sum(numerator) AS numerator,
        rating.rounded(sum(numerator), denominator, (SELECT minor_digits FROM installation)) AS amount
    FROM formulas.grouped_charges
    GROUP BY
        client, service, period_start, period_end, kind, unit, denominator, prices, is_merged,
        -- One line for each price and item, unless they are merged.
        CASE WHEN NOT is_merged THEN price END,
        CASE WHEN NOT is_merged THEN item END
)

SELECT
    client, service, period_start, period_end, kind, item,
    counted, unit, lowest_price, highest_price, prices, is_merged, numerator, denominator,
    CASE WHEN abs(amount) < 1e22 THEN amount END AS amount
FROM line
WHERE amount IS DISTINCT FROM 0;
COMMENT ON VIEW formulas.lines_by_rate IS 'The lines that those charges come to, each rounded once.';
