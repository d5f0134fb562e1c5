-- One line per service, period, kind and distinct rate:
-- amount = numerator * unit price / denominator, rounded once to the currency's minor unit.
-- Lines of zero are left off. `quantity` is for reading only; no amount depends on it.

CREATE VIEW rating.lines AS
SELECT *
FROM (
    SELECT
        client_id,
        service_id,
        period_start,
        period_end,
        is_closed,
        kind,
        description,
        working,
        trim_scale(rating.rounded(numerator, denominator, 9)) AS quantity,
        unit,
        trim_scale(unit_price) + (SELECT round(0, minor_digits) FROM installation) AS unit_price,
        rating.rounded(numerator * unit_price, denominator, (SELECT minor_digits FROM installation)) AS amount
    FROM (
        SELECT * FROM rating.compute
        UNION ALL SELECT * FROM rating.startup
        UNION ALL SELECT * FROM rating.storage
        UNION ALL SELECT * FROM rating.writes
        UNION ALL SELECT * FROM rating.overage
        UNION ALL SELECT * FROM rating.regional_fee
    ) AS charge
) AS line
WHERE amount <> 0;

-- The order of a service's lines on a bill.
CREATE FUNCTION rating.kind_order(kind text) RETURNS integer
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN array_position(ARRAY['compute', 'startup', 'storage', 'writes', 'overage', 'regional_fee'], kind);
