-- regional_fee = the city's regional fee * share

CREATE VIEW rating.regional_fee AS
SELECT
    part.client_id,
    part.service_id,
    part.period_start,
    part.period_end,
    part.is_closed,
    'regional_fee' AS kind,
    'Regional fee, ' || city.name AS description,
    sum(part.days) AS numerator,
    part.period_days AS denominator,
    'month' AS unit,
    fee AS unit_price,
    format('%s × %s', rating.share_text(sum(part.days), part.period_days), fee) AS working
FROM rating.shares AS part
JOIN cities AS city ON city.id = part.city_id
CROSS JOIN LATERAL rating.lists_for(part.client_id, part.service_id, part.city_id, part.starts_at) AS lists
CROSS JOIN LATERAL rating.price(lists, part.city_id, 'regional_fee', part.starts_at) AS fee
WHERE part.days > 0
GROUP BY
    part.client_id, part.service_id, part.period_start, part.period_end, part.is_closed,
    part.period_days, city.name, fee;
