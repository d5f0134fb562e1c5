-- A counter, gauge or switch is priced in the way that is in force at the start of the active part:
--
--   policy   its result for the period's whole quantity, `instance.volume`
--   tiers    graduated: each tier's share of the quantity at that tier's price
--            volume: the whole quantity at the price of the tier that it reaches
--   price    each span's quantity at the price then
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

-- One row for each flat price, or one for the whole period.
CREATE VIEW rating.meter_totals AS
SELECT
    span.client_id, span.service_id, span.period_start, span.period_end, span.is_closed, span.time_zone,
    span.meter_id, span.meter_name, span.priced_unit, span.terms_at, first_lists, pricing.way,
    CASE pricing.way WHEN 'price' THEN price END AS flat_price,
    coalesce(sum(span.numerator), 0) AS numerator,
    min(span.denominator) AS denominator
FROM rating.meter_quantities AS span
CROSS JOIN LATERAL rating.price(span.lists, span.meter_id, 'price', span.starts_at) AS price
CROSS JOIN LATERAL rating.lists_for(span.client_id, span.service_id, span.city_id, span.terms_at) AS first_lists
CROSS JOIN LATERAL (
    SELECT CASE WHEN policy_id > 0 THEN 'policy' WHEN tier_count > 0 THEN 'tiers' ELSE 'price' END AS way
    FROM rating.price(first_lists, span.meter_id, 'policy', span.terms_at) AS policy_id
    CROSS JOIN rating.price(first_lists, span.meter_id, 'tiers', span.terms_at) AS tier_count
) AS pricing
GROUP BY
    span.client_id, span.service_id, span.period_start, span.period_end, span.is_closed, span.time_zone,
    span.meter_id, span.meter_name, span.priced_unit, span.terms_at, first_lists, pricing.way, flat_price;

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
    WHERE way = 'price'

    UNION ALL

    SELECT
        tier.part, total.denominator, priced_unit, tier.price,
        format(
            '%s × %s%s', rating.quantity_text(tier.part, total.denominator, priced_unit), tier.price,
            ', in the tier ' || nullif(tier.bounds, '')
        )
    FROM rating.stated(first_lists, meter_id, 'tiers', terms_at) AS stated
    CROSS JOIN rating.price(first_lists, meter_id, 'tier_mode', terms_at) AS tier_mode
    CROSS JOIN LATERAL rating.tiered(stated.tiers, tier_mode = 1, total.numerator, total.denominator) AS tier
    WHERE way = 'tiers'

    UNION ALL

    SELECT
        sign(result.amount), 1, 'item', rating.policy_price(result.amount),
        format(
            '%s by the policy %s%s',
            rating.quantity_text(total.numerator, total.denominator, priced_unit), policy.name, ': ' || result.fault
        )
    FROM rating.policy(first_lists, meter_id, terms_at) AS policy
    CROSS JOIN LATERAL rating.run_policy(
        policy.function_name,
        policy.prices,
        ARRAY[jsonb_build_object('volume', div(total.numerator * 1e80, total.denominator) * 1e-80)],
        ARRAY[terms_at AT TIME ZONE time_zone]
    ) AS result
    WHERE way = 'policy'
) AS line
WHERE total.numerator > 0;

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
    1 AS denominator,
    'item' AS unit,
    rating.policy_price(sum(result.amount)) AS unit_price,
    format(
        '%s record%s by the policy %s%s',
        sum(found.count), CASE WHEN sum(found.count) > 1 THEN 's' END,
        string_agg(DISTINCT policy.name, ' and '), ': ' || min(result.fault)
    ) AS working
FROM rating.meter_spans AS span
CROSS JOIN LATERAL (
    SELECT count(*), array_agg(record) AS records, array_agg(at AT TIME ZONE span.time_zone) AS local_times
    FROM events
    WHERE (client_id, service_id, meter_id) = (span.client_id, span.service_id, span.meter_id)
        AND at >= span.starts_at AND at < span.ends_at AND voided_at IS NULL
    HAVING count(*) > 0
) AS found
LEFT JOIN LATERAL rating.policy(span.lists, span.meter_id, span.starts_at) AS policy ON true
CROSS JOIN LATERAL rating.run_policy(policy.function_name, policy.prices, found.records, found.local_times) AS result
WHERE span.meter_kind = 'record'
GROUP BY span.client_id, span.service_id, span.period_start, span.period_end, span.is_closed, span.meter_name;
