-- A price holds from its date until the next one stated. One that was never stated is 0.

CREATE VIEW rating.named_items AS
SELECT id, section, name FROM cities
UNION ALL SELECT id, section, name FROM disk_types
UNION ALL SELECT id, section, name FROM tariffs
UNION ALL SELECT id, section, name FROM gpus
UNION ALL SELECT id, section, name FROM operating_systems
UNION ALL SELECT id, section, name FROM backends
UNION ALL SELECT id, section, name FROM meters;

-- From the first of `lists` that states the term. No row where none does.
CREATE FUNCTION rating.stated(lists integer[], item integer, price_term text, at timestamptz)
RETURNS TABLE (value numeric, tiers jsonb)
LANGUAGE sql STABLE PARALLEL SAFE AS $$
    SELECT latest.*
    FROM unnest(lists) WITH ORDINALITY AS list (id, position)
    CROSS JOIN LATERAL (
        SELECT value, tiers
        FROM prices
        WHERE price_list_id = list.id AND item_id = item AND term = price_term AND valid_from <= at
        ORDER BY valid_from DESC
        LIMIT 1
    ) AS latest
    WHERE latest.value IS NOT NULL
    ORDER BY list.position
    LIMIT 1
$$;

-- Always one row. Returning a set lets the planner inline it as an index lookup.
CREATE FUNCTION rating.price(lists integer[], item integer, price_term text, at timestamptz) RETURNS SETOF numeric
LANGUAGE sql STABLE PARALLEL SAFE AS $$
    SELECT coalesce(max(value), 0) FROM rating.stated(lists, item, price_term, at)
$$;

-- The item of a section that has no names. The first migration of the catalog fixes these ids.
CREATE FUNCTION rating.section_item(section text) RETURNS integer
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN CASE section WHEN 'billing' THEN 1 WHEN 'vps' THEN 2 WHEN 'app' THEN 3 END;
