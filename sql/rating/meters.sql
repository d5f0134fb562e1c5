-- A counter, gauge or switch is priced in the way that is in force at the start of the active part:
--
--   policy   its result for the period's whole quantity, `instance.volume`
--   tiers    graduated: each tier's share of the quantity at that tier's price
--            volume: the whole quantity at the price of the tier that it reaches
--   price    each span's quantity at the price then, or at the first price where the span has tiers or a policy
--
-- A record meter's line is the exact sum of what its policy gives for each record.

CREATE FUNCTION rating.quantity_text(numerator numeric, denominator numeric, unit text) RETURNS text
LANGUAGE sql STABLE PARALLEL SAFE
RETURN trim_scale(rating.rounded(numerator, denominator, 9)) || ' ' || unit;

-- The part of the numerator that falls to each distinct price. A tier includes its upper bound.
CREATE FUNCTION rating.tiered(tiers jsonb, is_volume boolean, numerator numeric, denominator numeric)
RETURNS TABLE (part numeric, price numeric, bounds text)
LANGUAGE sql STABLE PARALLEL SAFE ROWS 2 AS $$
    SELECT
        sum(CASE WHEN is_volume THEN numerator ELSE least(numerator, up_to * denominator) - above * denominator END),
        price,
        string_agg(concat_ws(' ', 'over ' || nullif(above, 0), 'up to ' || up_to), ' and ' ORDER BY above)
    FROM (
        SELECT up_to, price, lag(up_to, 1, 0) OVER (ORDER BY up_to) AS above
        FROM jsonb_to_recordset(tiers) AS tier (up_to numeric, price numeric)
    ) AS tier
    WHERE numerator > above * denominator AND (NOT is_volume OR coalesce(numerator <= up_to * denominator, true))
    GROUP BY price
$$;

CREATE FUNCTION rating.has_flat_price(sheet jsonb, meter integer) RETURNS boolean
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN rating.price(sheet, meter, 'policy') = 0 AND rating.tiers(sheet, meter) IS NULL;

-- One row for each flat price, or one with none for the whole period.
CREATE VIEW rating.meter_totals AS
SELECT
    client_id, service_id, city_id, period_start, period_end, is_closed, time_zone,
    meter_id, meter_name, priced_unit, terms_at, flat_price,
    sum(numerator) AS numerator,
    min(denominator) AS denominator
FROM rating.meter_quantities AS span
CROSS JOIN LATERAL (
    SELECT CASE
        WHEN span.starts_at = span.terms_at THEN span.prices
        ELSE rating.agreed_sheet(span.client_id, span.service_id, span.city_id, span.terms_at)
    END AS first_prices
    LIMIT 1
) AS terms
CROSS JOIN LATERAL (
    SELECT CASE WHEN rating.has_flat_price(first_prices, meter_id) THEN rating.price(
        CASE WHEN rating.has_flat_price(span.prices, meter_id) THEN span.prices ELSE first_prices END, meter_id, 'price'
    ) END AS flat_price
) AS pricing
GROUP BY
    client_id, service_id, city_id, period_start, period_end, is_closed, time_zone,
    meter_id, meter_name, priced_unit, terms_at, flat_price;

CREATE FUNCTION rating.by_tiers_or_policy(total rating.meter_totals)
RETURNS TABLE (numerator numeric, denominator numeric, unit text, unit_price numeric, working text)
LANGUAGE plpgsql STABLE PARALLEL SAFE ROWS 1 AS $$
DECLARE
    sheet jsonb := rating.agreed_sheet(total.client_id, total.service_id, total.city_id, total.terms_at);
BEGIN
    IF rating.price(sheet, total.meter_id, 'policy') = 0 THEN
        RETURN QUERY
        SELECT tier.part, total.denominator, total.priced_unit, tier.price, format(
            '%s × %s%s', rating.quantity_text(tier.part, total.denominator, total.priced_unit), tier.price,
            ', in the tier ' || nullif(tier.bounds, '')
        )
        FROM rating.tiered(
            rating.tiers(sheet, total.meter_id), rating.price(sheet, total.meter_id, 'tier_mode') = 1,
            total.numerator, total.denominator
        ) AS tier;
    ELSE
        RETURN QUERY
        SELECT sign(result.amount), 1::numeric, 'item', rating.policy_price(result.amount), format(
            '%s by the policy %s%s', rating.quantity_text(total.numerator, total.denominator, total.priced_unit),
            policy.name, ': ' || result.fault
        )
        FROM rating.policy(sheet, total.meter_id, total.terms_at) AS policy
        CROSS JOIN LATERAL rating.run_policy(
            policy.function_name,
            policy.prices,
            ARRAY[jsonb_build_object('volume', div(total.numerator * 1e80, total.denominator) * 1e-80)],
            ARRAY[total.terms_at AT TIME ZONE total.time_zone]
        ) AS result;
    END IF;
END $$;

CREATE VIEW rating.metered AS
SELECT
    total.client_id,
    total.service_id,
    total.period_start,
    total.period_end,
    total.is_closed,
    total.meter_name AS kind,
    total.meter_name AS description,
    line.*
FROM rating.meter_totals AS total
CROSS JOIN LATERAL (
    SELECT
        total.numerator, total.denominator, total.priced_unit AS unit, flat_price AS unit_price,
        rating.quantity_text(total.numerator, total.denominator, priced_unit) || ' × ' || flat_price AS working
    WHERE flat_price IS NOT NULL
    UNION ALL
    SELECT * FROM rating.by_tiers_or_policy(total) WHERE flat_price IS NULL
) AS line
WHERE total.numerator > 0;

-- No row where the span has no record.
CREATE FUNCTION rating.priced_records(span rating.meter_spans)
RETURNS TABLE (records bigint, policy_name text, amount numeric, fault text)
LANGUAGE plpgsql STABLE PARALLEL SAFE ROWS 1 AS $$
BEGIN
    RETURN QUERY
    SELECT counted.count, policy.name, result.amount, result.fault
    FROM (
        SELECT count(*), array_agg(record) AS records, array_agg(at AT TIME ZONE span.time_zone) AS local_times
        FROM store.of_meter(span.client_id, span.service_id, span.meter_id, span.starts_at, span.ends_at)
        HAVING count(*) > 0
    ) AS counted
    LEFT JOIN LATERAL rating.policy(span.prices, span.meter_id, span.starts_at) AS policy ON true
    CROSS JOIN LATERAL rating.run_policy(policy.function_name, policy.prices, counted.records, counted.local_times)
        AS result;
END $$;

CREATE VIEW rating.recorded AS
SELECT
    span.client_id,
    span.service_id,
    span.period_start,
    span.period_end,
    span.is_closed,
    span.meter_name AS kind,
    span.meter_name AS description,
    CASE WHEN count(result.fault) = 0 THEN sign(sum(result.amount)) END AS numerator,
    1::numeric AS denominator,
    'item' AS unit,
    rating.policy_price(sum(result.amount)) AS unit_price,
    format(
        '%s record%s by the policy %s%s',
        sum(result.records), CASE WHEN sum(result.records) > 1 THEN 's' END,
        string_agg(DISTINCT result.policy_name, ' and '), ': ' || min(result.fault)
    ) AS working
FROM rating.meter_spans AS span
CROSS JOIN LATERAL rating.priced_records(span) AS result
WHERE span.meter_kind = 'record'
GROUP BY span.client_id, span.service_id, span.period_start, span.period_end, span.is_closed, span.meter_name;
