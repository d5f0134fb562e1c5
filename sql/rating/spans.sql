-- An instance's parts, cut wherever a price changes. Usage is summed per span and priced once.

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
    rating.section_item(part.service_kind) AS kind_item
FROM rating.parts AS part
CROSS JOIN LATERAL (
    SELECT at AS starts_at, lead(at, 1, part.ends_at) OVER (ORDER BY at) AS ends_at
    FROM unnest(part.starts_at || ARRAY(
        SELECT DISTINCT valid_from::timestamptz
        FROM prices
        WHERE valid_from > part.starts_at AND valid_from < part.ends_at
    )) AS cut (at)
) AS span
WHERE part.service_kind IN ('vps', 'app');
