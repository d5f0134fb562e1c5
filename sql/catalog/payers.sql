-- Who pays one of the catalog's own prices.

-- The items that a service's configurations have named, and the meters, add-ons and pools that it has had.
CREATE VIEW catalog.service_items AS
SELECT service.client_id, service.id AS service_id, size.starts_at, size.plan, size.plan_price, item.*
FROM services AS service
JOIN services.known_configurations AS size ON (size.client_id, size.service_id) = (service.client_id, service.id)
CROSS JOIN LATERAL (
    SELECT 'cities' AS section, name::text FROM cities WHERE id = service.city_id
    UNION ALL
    SELECT 'gpus', name FROM services.gpu_names(size.gpus) AS name
    UNION ALL
    SELECT 'meters', name FROM service_meters JOIN meters ON meters.id = meter_id
    WHERE (client_id, service_id) = (service.client_id, service.id)
    UNION ALL
    SELECT 'addons', name FROM rating.addon_times(service.client_id, service.id) JOIN addons ON addons.id = addon_id
    UNION ALL
    SELECT 'traffic_pools', pool.name
    FROM tariffs
    JOIN prices ON (item_id, term) = (tariffs.id, 'pool')
    JOIN traffic_pools AS pool ON pool.id = prices.value
    WHERE tariffs.name = size.tariff
    UNION ALL
    SELECT * FROM unnest(
        ARRAY['disk_types', 'tariffs', 'operating_systems', 'backends', 'plans', service.kind, 'billing'],
        ARRAY[size.disk_type, size.tariff, size.os, size.backend, size.plan, '', '']
    )
) AS item;

-- The clients with a service that is charged this price at that instant or later.
CREATE FUNCTION catalog.clients_paying(of_item integer, of_term text, at timestamptz)
RETURNS TABLE (client_id bigint, section text, item text)
LANGUAGE sql STABLE AS $$
    SELECT DISTINCT used.client_id, item.section, named.name::text
    FROM catalog_items AS item
    LEFT JOIN rating.named_items AS named USING (id, section)
    JOIN catalog.service_items AS used
        ON used.section = item.section AND folded(used.name) = folded(coalesce(named.name, ''))
    JOIN rating.service_lives AS life USING (client_id, service_id)
    WHERE item.id = of_item AND coalesce(life.cancelled_at > at, true)
        -- A billed term keeps its price, so a plan that ends with it never pays another.
        AND NOT (item.section = 'plans' AND EXISTS (
            SELECT FROM billed_terms AS term
            WHERE (term.client_id, term.service_id) = (used.client_id, used.service_id)
                AND rating.midnight(term.term_end, rating.time_zone()) >= life.cancelled_at
        ))
        -- A size that a resize has replaced by then is no longer paid for.
        AND NOT EXISTS (
            SELECT FROM configurations AS later
            WHERE (later.client_id, later.service_id) = (used.client_id, used.service_id)
                AND later.voided_at IS NULL AND later.starts_at > used.starts_at AND later.starts_at <= at
        )
        AND CASE
            WHEN of_term = 'per_gb_written' THEN life.service_kind = 'storage'
            WHEN of_term = 'refund_unused' THEN services.is_paid_ahead(used.plan)
            -- These change nothing for a service that carries on as it is.
            WHEN of_term IN ('setup_fee', 'standalone', 'retired') THEN false
            WHEN item.section = 'addons' THEN named.name = ANY (services.addons_at(used.client_id, used.service_id, at))
            WHEN of_term = 'price' AND item.section = 'plans' THEN used.plan_price IS NULL
            WHEN item.section = 'operating_systems' AND services.leaves_os_open(used.plan) THEN true
            -- A plan takes the place of every other price but those of traffic and meters.
            WHEN used.plan IS NOT NULL
                THEN item.section IN ('plans', 'meters') OR of_term IN (
                    'included_tb', 'per_extra_gb', 'counts', 'pool', 'accrual_hours'
                )
            ELSE true
        END
        -- An agreed price list that states the price shields them from the catalog's.
        AND rating.stated(
            rating.sheet(array_remove(
                rating.list_chain(rating.agreed_list(used.client_id, used.service_id, life.city_id, at), at, false), 1
            ), at),
            of_item, of_term
        ) IS NULL
$$;
