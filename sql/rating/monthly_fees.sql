-- storage      = (tariff monthly + disk monthly + capacity GB * per_gb_month) * share
-- regional_fee = the city's regional fee * share
--
-- A plan's price covers both.

CREATE VIEW rating.monthly_rates AS
SELECT
    part.*,
    fee.*,
    -- Here, and not among the fees, so that a sum looks up no names.
    CASE fee.kind
        WHEN 'storage' THEN format('Storage, %s GB on %s', capacity_gb, disk_type)
        ELSE 'Regional fee, ' || (SELECT name FROM cities WHERE id = city_id)
    END AS description,
    CASE fee.kind
        WHEN 'storage' THEN format(
            '(%s %s + %s %s + %s GB × %s)',
            tariff_monthly, (SELECT name FROM tariffs WHERE id = tariff_id), disk_monthly, disk_type,
            capacity_gb, per_gb_month
        )
        ELSE regional_fee::text
    END AS rate_working
FROM rating.shares AS part
CROSS JOIN LATERAL (
    SELECT
        rating.price(prices, tariff_id, 'monthly') AS tariff_monthly,
        rating.price(prices, disk_type_id, 'monthly') AS disk_monthly,
        rating.price(prices, disk_type_id, 'per_gb_month') AS per_gb_month,
        rating.price(prices, city_id, 'regional_fee') AS regional_fee,
        (SELECT name FROM disk_types WHERE id = disk_type_id) AS disk_type
    LIMIT 1
) AS price
CROSS JOIN LATERAL (VALUES
    ('storage', tariff_monthly + disk_monthly + capacity_gb * per_gb_month),
    ('regional_fee', regional_fee)
) AS fee (kind, monthly_rate)
WHERE fee.monthly_rate > 0 AND part.plan_id IS NULL;

CREATE VIEW rating.monthly_fees AS
SELECT
    client_id,
    service_id,
    period_start,
    period_end,
    is_closed,
    kind,
    min(description) AS description,
    sum(days)::numeric AS numerator,
    period_days::numeric AS denominator,
    'month' AS unit,
    monthly_rate AS unit_price,
    rating.share_text(sum(days), period_days) || ' × ' || min(rate_working) AS working
FROM rating.monthly_rates
WHERE days > 0
GROUP BY client_id, service_id, period_start, period_end, is_closed, period_days, kind, monthly_rate;
