-- What must hold of the catalog as a whole, from `since` on, once a file is applied.

-- `since`, and each later instant from which a price, a policy or a list could bring a fault.
CREATE FUNCTION catalog.dates_from(since timestamptz) RETURNS SETOF timestamptz
LANGUAGE sql STABLE AS $$
    SELECT since
    UNION SELECT valid_from FROM prices WHERE section IN ('meters', 'plans', 'vps', 'app') AND valid_from > since
    UNION SELECT valid_from FROM policy_versions WHERE valid_from > since
    UNION SELECT valid_from FROM price_list_versions WHERE valid_from > since
$$;

CREATE FUNCTION catalog.plan_fault(plan plans, sheet jsonb) RETURNS text
LANGUAGE sql STABLE
RETURN CASE
    WHEN (plan).billing <> 'ahead' AND (plan).kind NOT IN ('vps', 'app')
        AND rating.price(sheet, (plan).id, 'billed') = 0
        THEN 'is for a service that never runs, so by the hour it needs `billed: while_exists`'
    WHEN (plan).billing = 'spot' AND rating.plan_increment(sheet, (plan).id, (plan).kind) > 86400
        THEN 'follows the spot price, so its `increment_seconds` can be at most a day'
    -- The lines of the licence and of that meter would be of one kind.
    WHEN services.leaves_os_open((plan).name) AND EXISTS (SELECT FROM meters WHERE name = 'licence')
        THEN 'must state an `os`, since a meter is named licence'
END;

-- Where a fault is in a policy's text, `price_name` or `value_name` says where.
CREATE FUNCTION catalog.faults(since timestamptz)
RETURNS TABLE (cause text, policy text, at timestamptz, price_name text, value_name text)
LANGUAGE sql STABLE AS $$
    WITH list AS MATERIALIZED (
        SELECT list.id, list.name, at, rating.list_chain(list.id, at, heeds_windows => false) AS chain
        FROM price_lists AS list
        CROSS JOIN catalog.dates_from(since) AS at
        ORDER BY list.id, at
    ),
    priced AS MATERIALIZED (
        SELECT
            format('the meter %s%s', meter.name, CASE WHEN list.id <> 1 THEN ' in the list ' || list.name END) AS place,
            rating.aggregate_of(sheet, meter.id) AS aggregate,
            meter.kind, list.at, policy.name AS policy, policy.prices, version.price_names, version.value_names
        FROM list
        CROSS JOIN meters AS meter
        JOIN catalog_items AS item ON item.id = meter.id AND item.exists_from <= list.at
        CROSS JOIN LATERAL rating.sheet(list.chain, list.at) AS sheet
        LEFT JOIN LATERAL rating.policy(sheet, meter.id, list.at) AS policy ON true
        LEFT JOIN LATERAL (
            SELECT * FROM policy_versions WHERE function_name = policy.function_name LIMIT 1
        ) AS version ON true
    )
    SELECT
        format('price_lists.%s: `overrides` goes in a circle, or through more than 8 lists', name),
        NULL, at, NULL, NULL
    FROM list
    WHERE cardinality(chain) > 9

    UNION ALL

    SELECT place || ' takes records, so it needs a policy', NULL, at, NULL, NULL
    FROM priced
    WHERE kind = 'record' AND policy IS NULL

    UNION ALL

    SELECT format('unknown price: %s has no `%s`', place, name), policy, at, name, NULL
    FROM priced, unnest(price_names) AS name
    WHERE NOT prices ? name

    UNION ALL

    SELECT format('%s is a %s, which has only instance.volume', place, kind), policy, at, NULL, name
    FROM priced, unnest(value_names) AS name
    WHERE kind <> 'record' AND name <> 'volume'

    UNION ALL

    SELECT place || ' takes samples, so it needs an `aggregate`: max, last or p95', NULL, at, NULL, NULL
    FROM priced
    WHERE kind = 'sample' AND aggregate IS NULL

    UNION ALL

    SELECT
        format('the plan %s%s %s', plan.name, CASE WHEN list.id <> 1 THEN ' in the list ' || list.name END, fault),
        NULL, at, NULL, NULL
    FROM list
    CROSS JOIN LATERAL rating.sheet(list.chain, list.at) AS sheet
    CROSS JOIN plans AS plan
    JOIN catalog_items AS item ON item.id = plan.id AND item.exists_from <= list.at
    CROSS JOIN LATERAL catalog.plan_fault(plan, sheet) AS fault
    WHERE fault IS NOT NULL

    UNION ALL

    SELECT
        format('the plans %s have the same flavor, %s', string_agg(name, ' and ' ORDER BY name), min(flavor)),
        NULL, at, NULL, NULL
    FROM (SELECT since UNION SELECT valid_from FROM plan_flavors WHERE valid_from > since) AS change (at)
    CROSS JOIN plans
    CROSS JOIN LATERAL catalog.flavor_of(id, at) AS flavor
    WHERE flavor IS NOT NULL
    GROUP BY at, folded(flavor)
    HAVING count(*) > 1
$$;
