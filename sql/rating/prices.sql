-- A price holds from its date until the next one stated. One that was never stated is 0.

CREATE VIEW rating.named_items AS
SELECT id, section, name FROM cities
UNION ALL SELECT id, section, name FROM disk_types
UNION ALL SELECT id, section, name FROM tariffs
UNION ALL SELECT id, section, name FROM gpus
UNION ALL SELECT id, section, name FROM operating_systems
UNION ALL SELECT id, section, name FROM backends
UNION ALL SELECT id, section, name FROM meters
UNION ALL SELECT id, section, name FROM service_classes
UNION ALL SELECT id, section, name FROM plans
UNION ALL SELECT id, section, name FROM traffic_pools
UNION ALL SELECT id, section, name FROM addons;

-- All that these lists state at an instant. Where several state a price, the first counts.
CREATE FUNCTION rating.sheet(lists integer[], at timestamptz) RETURNS jsonb
LANGUAGE plpgsql STABLE PARALLEL SAFE AS $$
DECLARE
    sheet jsonb := '{}';
    list integer;
BEGIN
    FOREACH list IN ARRAY lists LOOP
        sheet := coalesce((
            SELECT prices FROM price_sheets
            WHERE price_list_id = list AND valid_from <= at
            ORDER BY valid_from DESC
            LIMIT 1
        ), '{}') || sheet;
    END LOOP;
    RETURN sheet;
END $$;

-- A term's value on a sheet, or null where the sheet does not have it.
CREATE FUNCTION rating.stated(sheet jsonb, item integer, term text) RETURNS jsonb
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN sheet -> (item::text || term);

CREATE FUNCTION rating.price(sheet jsonb, item integer, term text) RETURNS numeric
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN coalesce(rating.stated(sheet, item, term)::numeric, 0);

-- An item's tiers, or null where it has none.
CREATE FUNCTION rating.tiers(sheet jsonb, item integer, term text DEFAULT 'tiers') RETURNS jsonb
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN nullif(rating.stated(sheet, item, term), '0');

-- The item of a section that has no names. The first migration of the catalog fixes these ids.
CREATE FUNCTION rating.section_item(section text) RETURNS integer
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN CASE section WHEN 'billing' THEN 1 WHEN 'vps' THEN 2 WHEN 'app' THEN 3 END;
