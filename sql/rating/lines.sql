-- One line per service, period, kind and distinct rate:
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
FROM rating.charges
CROSS JOIN LATERAL (
    SELECT rating.rounded(numerator * unit_price, denominator, (SELECT minor_digits FROM installation)) AS amount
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
