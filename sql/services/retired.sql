-- A retired item goes on for the services that have it, but nothing new can be put on it.

-- The catalog items that a configuration names, with the column that names each.
CREATE FUNCTION services.items_of(size services.configuration) RETURNS TABLE (column_name text, section text, name text)
LANGUAGE sql IMMUTABLE AS $$
    SELECT *
    FROM (
        VALUES
            ('plan', 'plans', size.plan), ('disk_type', 'disk_types', size.disk_type),
            ('tariff', 'tariffs', size.tariff),
            ('os', 'operating_systems', size.os), ('backend', 'backends', size.backend)
        UNION
        SELECT 'gpus', 'gpus', name FROM services.gpu_names(size.gpus) AS name
    ) AS item (column_name, section, name)
    WHERE name IS NOT NULL
$$;

-- `sheet` has the client's prices, since a price list can retire an item, or keep it on sale.
-- A tariff goes with its pool.
CREATE FUNCTION services.retired_fault(sheet jsonb, in_section text, item_name text) RETURNS text
LANGUAGE sql STABLE
RETURN (
    SELECT format('%s is no longer sold', name)
    FROM rating.named_items
    WHERE section = in_section AND folded(name) = folded(item_name)
        AND 1 IN (
            rating.price(sheet, id, 'retired'), rating.price(sheet, rating.price(sheet, id, 'pool')::integer, 'retired')
        )
);
