-- What must hold of the catalog as a whole, from `since` on, once a file is applied.

CREATE FUNCTION catalog.dates_from(since timestamptz) RETURNS SETOF timestamptz
LANGUAGE sql STABLE AS $$
    SELECT since
    UNION SELECT valid_from FROM prices WHERE section = 'meters' AND valid_from > since
    UNION SELECT valid_from FROM policy_versions WHERE valid_from > since
    UNION SELECT valid_from FROM price_list_versions WHERE valid_from > since
$$;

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
            meter.kind, list.at, policy.name AS policy, policy.prices, version.price_names, version.value_names
        FROM list
        CROSS JOIN meters AS meter
        JOIN catalog_items AS item ON item.id = meter.id AND item.exists_from <= list.at
        LEFT JOIN LATERAL rating.policy(rating.sheet(list.chain, list.at), meter.id, list.at) AS policy ON true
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
$$;
