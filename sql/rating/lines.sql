-- One line per service, period, kind and distinct rate, or one for all where there are many rates:
-- amount = numerator * unit price / denominator, rounded once to the currency's minor unit.
-- Lines of zero are left off. `quantity` is for reading only; no amount depends on it.
-- A line that cannot be priced has no amount, and its working says why. Its invoice waits.

-- Their columns have the very same types, or PostgreSQL would build texts that a sum does not read.
CREATE VIEW rating.charges AS
SELECT * FROM rating.running_charges
UNION ALL SELECT * FROM rating.monthly_fees
UNION ALL SELECT * FROM rating.traffic_charges
UNION ALL SELECT * FROM rating.metered
UNION ALL SELECT * FROM rating.recorded;

-- Each charge, or the cheapest of many in place of them all. Its cost is over the same denominator as its quantity.
CREATE VIEW rating.merged_charges AS
SELECT
    client_id,
    service_id,
    period_start,
    period_end,
    is_closed,
    kind,
    description,
    denominator,
    unit,
    CASE WHEN is_merged THEN all_numerators ELSE numerator END AS numerator,
    CASE WHEN is_merged THEN all_costs ELSE numerator * unit_price END AS cost,
    CASE WHEN is_merged THEN rating.average_rate(all_costs, all_numerators) ELSE unit_price END AS unit_price,
    CASE
        WHEN NOT is_merged THEN working
        WHEN kind = 'compute'
            THEN rating.many_rates_text(rating.duration_text(all_numerators), rates, lowest, highest)
        ELSE rating.many_rates_text(rating.quantity_text(all_numerators, denominator, unit), rates, lowest, highest)
    END AS working
FROM (
    SELECT
        *,
        rating.has_many_rates(count(*) OVER same_kind, rating.rules(client_id, period_end)) AS is_merged,
        count(*) OVER same_kind AS rates,
        sum(numerator) OVER same_kind AS all_numerators,
        sum(numerator * unit_price) OVER same_kind AS all_costs,
        min(unit_price) OVER same_kind AS lowest,
        max(unit_price) OVER same_kind AS highest
    FROM rating.charges
    WHERE (numerator * unit_price) IS DISTINCT FROM 0
    WINDOW same_kind AS (PARTITION BY client_id, service_id, period_end, kind)
) AS charge
WHERE NOT is_merged OR unit_price = lowest;

CREATE VIEW rating.lines AS
SELECT
    client_id,
    service_id,
    NULL::integer AS agreement_id,
    period_start,
    period_end,
    is_closed,
    kind,
    description,
    CASE WHEN abs(amount) >= 1e22 THEN working || ': the amount is too large' ELSE working END AS working,
    trim_scale(rating.rounded(numerator, denominator, 9)) AS quantity,
    unit,
    trim_scale(unit_price) + (SELECT round(0, minor_digits) FROM installation) AS unit_price,
    CASE WHEN abs(amount) < 1e22 THEN amount END AS amount
FROM rating.merged_charges
CROSS JOIN LATERAL (
    SELECT rating.rounded(cost, denominator, (SELECT minor_digits FROM installation)) AS amount
    LIMIT 1 -- Computed once, not again wherever it is used.
) AS exact
WHERE amount IS DISTINCT FROM 0;

-- The order of lines on a bill. Meters follow, by name, and then a service's credit.
CREATE FUNCTION rating.kind_order(kind text) RETURNS text
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN coalesce(
    array_position(
        ARRAY['plan', 'compute', 'startup', 'storage', 'writes', 'overage', 'regional_fee', 'discount', 'minimum'], kind
    )::text,
    CASE kind WHEN 'sla_credit' THEN '999' ELSE '990' END || kind
);
