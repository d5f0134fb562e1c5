-- The classes that a service could be quoted for, on the terms of that instant.

CREATE TYPE catalog.class_terms AS (
    class_id integer, service_class text, price numeric, price_list text, availability_percent numeric,
    bandwidth_mbps numeric, delay_ms numeric, loss_percent numeric, credits text, quality_credit_percent numeric
);

CREATE FUNCTION catalog.class_terms(sheet jsonb, class integer) RETURNS catalog.class_terms
LANGUAGE sql STABLE AS $$
    SELECT
        id, name::text,
        round(rating.price(sheet, id, 'monthly'), scale(ledger.zero())),
        (SELECT name::text FROM price_lists WHERE price_lists.id = rating.price(sheet, class, 'price_list')),
        rating.price(sheet, id, 'availability_percent'),
        nullif(rating.price(sheet, id, 'bandwidth_mbps'), 0),
        nullif(rating.price(sheet, id, 'delay_ms'), 0),
        nullif(rating.price(sheet, id, 'loss_percent'), 0),
        catalog.shown('credits', 0, rating.tiers(sheet, id, 'credits'), NULL),
        rating.price(sheet, id, 'quality_credit_percent')
    FROM service_classes
    WHERE id = class
$$;

CREATE FUNCTION catalog.offered_classes(of_client bigint, of_service bigint, at timestamptz)
RETURNS SETOF catalog.class_terms
LANGUAGE sql STABLE AS $$
    SELECT terms.*
    FROM services AS service
    JOIN catalog_items AS item ON item.section = 'service_classes' AND item.exists_from <= at
    CROSS JOIN LATERAL rating.agreed_sheet(of_client, of_service, city_id, at) AS sheet
    CROSS JOIN LATERAL catalog.class_terms(sheet, item.id) AS terms
    WHERE (service.client_id, service.id) = (of_client, of_service)
        AND rating.price(sheet, item.id, 'retired') = 0
        AND coalesce((
            SELECT item.id = ANY (allowed_class_ids)
            FROM rating.coverage(of_client, of_service, city_id)
            WHERE allowed_class_ids IS NOT NULL AND valid_from <= at AND at < valid_until
            ORDER BY rank
            LIMIT 1
        ), true)
    ORDER BY terms.price DESC, terms.service_class
$$;

-- The class that a service has at an instant, at its agreed price. No row where it has none.
CREATE FUNCTION catalog.promise(of_client bigint, of_service bigint, of_city integer, at timestamptz)
RETURNS SETOF catalog.class_terms
LANGUAGE sql STABLE AS $$
    SELECT
        terms.class_id, service_class, coalesce(span.agreed_price, price), price_list, availability_percent,
        bandwidth_mbps, delay_ms, loss_percent, credits, quality_credit_percent
    FROM rating.class_spans(of_client, of_service, of_city, at, at + interval '1 microsecond') AS span
    CROSS JOIN LATERAL catalog.class_terms(rating.agreed_sheet(of_client, of_service, of_city, at), span.class_id)
        AS terms
$$;

-- How a class is negotiated. The floor, as a share of the list price, rises in a line with the city's load.
CREATE FUNCTION catalog.negotiation(of_client bigint, of_service bigint, class integer, at timestamptz)
RETURNS TABLE (floor_share numeric, rounds_left integer, quote_hours integer)
LANGUAGE sql STABLE AS $$
    SELECT
        least(1, (idle + (greatest(idle, busy) - idle) * coalesce(load, 0)) * 0.01),
        greatest(0, rounds - (
            SELECT coalesce(sum(rounds_used), 0) FROM quotes
            WHERE (client_id, service_class_id) = (of_client, class) AND expires_at > at - interval '30 days'
        ))::integer,
        quote_hours::integer
    FROM services AS service
    LEFT JOIN city_loads USING (city_id)
    CROSS JOIN LATERAL rating.agreed_sheet(of_client, of_service, city_id, at) AS sheet
    CROSS JOIN LATERAL (
        SELECT
            min(value) FILTER (WHERE term = 'floor_percent') AS idle,
            min(value) FILTER (WHERE term = 'busy_floor_percent') AS busy,
            min(value) FILTER (WHERE term = 'rounds') AS rounds,
            min(value) FILTER (WHERE term = 'quote_hours') AS quote_hours
        FROM price_terms
        CROSS JOIN LATERAL coalesce(rating.stated(sheet, class, term)::numeric, unstated_value) AS value
        WHERE term IN ('floor_percent', 'busy_floor_percent', 'rounds', 'quote_hours')
    ) AS terms
    WHERE (service.client_id, service.id) = (of_client, of_service)
$$;
