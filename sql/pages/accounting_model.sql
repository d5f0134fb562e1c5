-- The published accounting model: a row for each charge that the catalog can make, with its settings at an instant.

CREATE FUNCTION pages.charges(at timestamptz)
RETURNS TABLE (
    kind text, instance text, increment text, cap_hours numeric, is_prorated boolean, is_measurable boolean
)
LANGUAGE sql STABLE AS $$
    WITH instance AS (
        SELECT kind, rating.section_item(kind) AS item
        FROM unnest('{vps, app}'::text[]) AS kind
        WHERE CASE kind WHEN 'vps' THEN EXISTS (TABLE operating_systems) ELSE EXISTS (TABLE backends) END
    ),
    charge (position, kind, instance, item, is_sold) AS (
        SELECT 1, 'compute', kind, item, true FROM instance
        UNION ALL
        SELECT 2, 'startup', kind, item, rating.price(rating.sheet('{1}', at), item, 'startup') > 0 FROM instance
        UNION ALL
        SELECT position, kind, NULL, NULL, is_sold
        FROM (VALUES
            (0, 'plan', EXISTS (SELECT FROM plans WHERE billing = 'ahead')),
            (3, 'storage', EXISTS (TABLE disk_types)),
            (3, 'regional_fee', true),
            (4, 'writes', EXISTS (TABLE tariffs)),
            (4, 'overage', EXISTS (TABLE tariffs)),
            (6, 'service_class', EXISTS (TABLE service_classes)),
            (6, 'sla_credit', EXISTS (TABLE service_classes)),
            (7, 'discount', EXISTS (SELECT FROM agreement_versions WHERE discount_percent > 0)),
            (7, 'minimum', EXISTS (SELECT FROM agreement_versions WHERE monthly_minimum > 0)),
            (7, 'upfront', EXISTS (SELECT FROM agreement_versions WHERE upfront > 0))
        ) AS other (position, kind, is_sold)
    )
    SELECT
        kind, instance, billing.duration_text(rating.increment(sheet, item)),
        nullif(rating.price(sheet, item, 'monthly_cap_hours'), 0),
        rating.price(sheet, rating.section_item('billing'), 'prorate') = 1, kind <> 'sla_credit'
    FROM charge, installation, rating.sheet('{1}', at) AS sheet
    WHERE is_sold
    ORDER BY position, kind, instance
$$;

-- The charges of plans by the hour, add-ons and pools. `rule` says how one is measured, and `names` which items have
-- it.
CREATE FUNCTION pages.item_charges(at timestamptz) RETURNS TABLE (kind text, rule text, increment text, names text[])
LANGUAGE sql STABLE AS $$
    SELECT charge.kind, rule, billing.duration_text(seconds), array_agg(named.name::text ORDER BY named.name)
    FROM rating.sheet('{1}', at) AS sheet
    CROSS JOIN rating.named_items AS named
    JOIN catalog_items AS item ON item.id = named.id AND item.exists_from <= at
    LEFT JOIN plans AS plan ON plan.id = item.id
    CROSS JOIN LATERAL (
        SELECT
            rating.price(sheet, plan.id, 'billed') = 1 AS while_exists,
            rating.plan_increment(sheet, plan.id, plan.kind) AS step
    ) AS counting
    CROSS JOIN LATERAL (VALUES
        (1, 'compute', 'while_running', step, plan.billing = 'hourly' AND NOT while_exists),
        (1, 'compute', 'while_exists', step, plan.billing = 'hourly' AND while_exists),
        (1, 'compute', 'spot', step, plan.billing = 'spot'),
        (2, 'licence', 'licence', NULL, plan.kind = 'vps' AND plan.operating_system_id IS NULL),
        (3, 'setup', 'setup', NULL, rating.price(sheet, plan.id, 'setup_fee') > 0),
        (4, 'addon', 'addon', NULL, item.section = 'addons'),
        (5, 'overage', 'pool', NULL, item.section = 'traffic_pools')
    ) AS charge (position, kind, rule, seconds, applies)
    WHERE applies
    GROUP BY position, charge.kind, rule, seconds
    ORDER BY position, rule, seconds
$$;

CREATE FUNCTION pages.metered_charges(at timestamptz)
RETURNS TABLE (
    name text, kind text, unit text, per text, scale numeric, has_checkpoint boolean,
    policy text, has_tiers boolean, is_measurable boolean, aggregate text
)
LANGUAGE sql STABLE AS $$
    SELECT
        meter.name, kind, unit, per, nullif(scale, 1), checkpoint IS NOT NULL,
        policy.name, rating.tiers(sheet, meter.id) IS NOT NULL, rating.price(sheet, meter.id, 'measurable') = 1,
        rating.aggregate_of(sheet, meter.id)
    FROM meters AS meter
    JOIN catalog_items AS item ON item.id = meter.id AND item.exists_from <= at
    CROSS JOIN rating.sheet('{1}', at) AS sheet
    LEFT JOIN LATERAL rating.policy(sheet, meter.id, at) AS policy ON true
    ORDER BY meter.name
$$;
