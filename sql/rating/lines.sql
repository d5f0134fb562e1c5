-- One line per service, period, kind and distinct rate:
-- amount = numerator * unit price / denominator, rounded once to the currency's minor unit.
-- Lines of zero are left off. `quantity` is for reading only; no amount depends on it.
-- A line that cannot be priced has no amount, and its working says why. Its invoice waits.

CREATE VIEW rating.lines AS
SELECT *
FROM (
    SELECT
        client_id,
        service_id,
        NULL::integer AS agreement_id,
        period_start,
        period_end,
        is_closed,
        kind,
        description,
        CASE WHEN is_too_large THEN working || ': the amount is too large' ELSE working END AS working,
        trim_scale(rating.rounded(numerator, denominator, 9)) AS quantity,
        unit,
        trim_scale(unit_price) + (SELECT round(0, minor_digits) FROM installation) AS unit_price,
        CASE WHEN NOT is_too_large THEN
            rating.rounded(numerator * unit_price, denominator, (SELECT minor_digits FROM installation))
        END AS amount
    FROM (
        SELECT * FROM rating.compute
        UNION ALL SELECT * FROM rating.startup
        UNION ALL SELECT * FROM rating.storage
        UNION ALL SELECT * FROM rating.writes
        UNION ALL SELECT * FROM rating.overage
        UNION ALL SELECT * FROM rating.regional_fee
        UNION ALL SELECT * FROM rating.metered
        UNION ALL SELECT * FROM rating.recorded
    ) AS charge
    CROSS JOIN LATERAL (SELECT abs(numerator * unit_price) >= denominator * 1e22 AS is_too_large) AS bound
) AS line
WHERE amount IS DISTINCT FROM 0;

-- The order of lines on a bill. Meters follow, by name.
CREATE FUNCTION rating.kind_order(kind text) RETURNS text
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN coalesce(
    array_position(
        ARRAY['compute', 'startup', 'storage', 'writes', 'overage', 'regional_fee', 'discount', 'minimum'], kind
    )::text,
    '9' || kind
);
