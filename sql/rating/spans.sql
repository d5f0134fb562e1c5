-- An instance's parts, cut wherever a price changes. Usage is summed per span and priced once.
-- A plan has none: its price covers running time.

CREATE VIEW rating.spans AS
SELECT
    part.client_id,
    part.service_id,
    part.service_kind,
    part.configuration_id,
    part.period_start,
    part.period_end,
    part.is_closed,
    span.starts_at,
    span.ends_at,
    span.prices,
    part.city_id,
    part.has_agreements,
    rating.section_item(part.service_kind) AS kind_item
FROM rating.parts AS part
CROSS JOIN LATERAL rating.price_spans(
    part.client_id, part.service_id, part.city_id, part.has_agreements, part.starts_at, part.ends_at,
    CASE WHEN part.is_steady THEN part.prices END
) AS span
WHERE part.service_kind IN ('vps', 'app') AND part.plan_id IS NULL;
