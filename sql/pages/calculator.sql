-- The meters that the calculator asks about.

CREATE VIEW pages.calculator_meters AS
SELECT
    format('meter_%s_%s', meter.id, key) AS field,
    format(label, name, coalesce(unit, 'units')) AS label,
    name::text AS meter,
    key
FROM meters AS meter
JOIN catalog_items AS item ON item.id = meter.id AND item.exists_from <= rating.as_of()
JOIN (VALUES
    ('counter', 'monthly', '%s: %s a month'),
    ('gauge', 'level', '%s: %s at first'),
    ('gauge', 'daily_growth', '%s: %s more each day'),
    ('switch', 'level', '%s: how many are on')
) AS asked (kind, key, label) USING (kind)
ORDER BY name, key DESC;
