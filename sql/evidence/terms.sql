-- The prices, policies and settings that a document used: only of its own services' items and lists, and only
-- up to its last period's end, before which none can change.

CREATE FUNCTION evidence.own_item_ids(scope evidence.scope) RETURNS integer[]
LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN (
        SELECT array_agg(DISTINCT item.id)
        FROM evidence.services(scope) AS service
        CROSS JOIN LATERAL (
            VALUES (service.city_id), (rating.section_item('billing')), (rating.section_item(service.kind))
            UNION ALL SELECT service_class_id FROM evidence.coverage(scope, service)
            UNION ALL SELECT addon_id FROM evidence.addon_switches(scope, service.id)
            UNION ALL
            SELECT meter_id FROM service_meters AS used
            WHERE (client_id, service_id) = (service.client_id, service.id)
                AND EXISTS (SELECT FROM evidence.events(scope, service.id) WHERE meter_id = used.meter_id)
            UNION ALL
            SELECT named.id
            FROM evidence.configurations(scope, service.id) AS size
            JOIN rating.named_items AS named
                ON (section, name) IN (
                    ('disk_types', disk_type), ('tariffs', tariff), ('operating_systems', os), ('backends', backend)
                ) OR section = 'gpus' AND name IN (SELECT services.gpu_names(size.gpus))
        ) AS item (id)
    );
END $$;

CREATE FUNCTION evidence.list_ids(scope evidence.scope) RETURNS integer[]
LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN (
        WITH RECURSIVE list (id) AS (
            SELECT price_list_id FROM evidence.services(scope) AS service, evidence.coverage(scope, service)
            UNION
            SELECT overrides_id FROM list JOIN price_list_versions ON price_list_id = id
            WHERE valid_from < upper(scope.during)
        )

        SELECT array_agg(id) || 1 FROM list
    );
END $$;

-- The services' own items, their tariffs' pools, and their plans where these have prices that are not fixed with a
-- term.
CREATE FUNCTION evidence.item_ids(scope evidence.scope, list_ids integer[]) RETURNS integer[]
LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN (
        SELECT own || ARRAY(
            SELECT plan_id FROM evidence.plans_in_arrears(scope)
            UNION
            SELECT value::integer FROM prices
            WHERE price_list_id = ANY (list_ids) AND item_id = ANY (own) AND term = 'pool'
                AND valid_from < upper(scope.during)
        )
        FROM evidence.own_item_ids(scope) AS own
    );
END $$;

CREATE FUNCTION evidence.prices(scope evidence.scope, list integer, item_ids integer[]) RETURNS jsonb
LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN (
        WITH history AS (
            SELECT price.section, item_id, price.term, jsonb_agg(jsonb_build_array(rating.in_utc(valid_from), CASE
                WHEN value IS NULL THEN NULL
                WHEN price.term = 'policy'
                    THEN jsonb_build_object('policy', (SELECT name FROM policies WHERE id = value))
                WHEN price.term = 'pool' AND value > 0
                    THEN jsonb_build_object('pool', (SELECT name FROM traffic_pools WHERE id = value))
                ELSE coalesce(tiers, to_jsonb(value::text))
            END) ORDER BY valid_from) AS written
            FROM prices AS price
            JOIN price_terms AS known ON (known.section, known.term) = (price.section, term_family)
            WHERE price_list_id = list AND item_id = ANY (item_ids) AND valid_from < upper(scope.during)
                AND NOT is_secret AND price.term NOT IN ('price_list', 'standalone', 'retired')
            GROUP BY price.section, item_id, price.term
        ),
        item AS (
            SELECT section, item_id, jsonb_object_agg(term, written) AS written FROM history GROUP BY section, item_id
        ),
        section AS (
            SELECT item.section, jsonb_object_agg(coalesce(named.name, ''), written) AS written
            FROM item
            LEFT JOIN rating.named_items AS named ON named.id = item_id
            GROUP BY item.section
        )

        SELECT coalesce(jsonb_object_agg(section, written), '{}') FROM section
    );
END $$;

-- Each change of the zone's offset from UTC, in seconds, so that a verifier needs no zone data of its own.
CREATE FUNCTION evidence.utc_offsets(since timestamptz, until timestamptz, zone text) RETURNS jsonb[]
LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN (
        WITH day AS (
            SELECT at, at AT TIME ZONE zone - at AT TIME ZONE 'UTC' AS shift
            FROM generate_series(
                date_trunc('day', since, 'UTC') - interval '48 hours', until + interval '48 hours', '24 hours'
            ) AS at
        )

        SELECT array_agg(jsonb_build_array(rating.in_utc(changed_at), extract(epoch FROM shift)::integer) ORDER BY at)
        FROM (SELECT *, lag(shift) OVER (ORDER BY at) AS earlier FROM day) AS day
        CROSS JOIN LATERAL (
            SELECT min(moment) AS changed_at
            FROM generate_series(at - interval '24 hours', at, '30 seconds') AS moment
            WHERE moment AT TIME ZONE zone - moment AT TIME ZONE 'UTC' = shift AND shift IS DISTINCT FROM earlier
        ) AS change
        WHERE shift IS DISTINCT FROM earlier
    );
END $$;

CREATE FUNCTION evidence.supply(of_client bigint, period_end date, document_id bigint) RETURNS jsonb
LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN (
        SELECT jsonb_build_object(
            'charges_vat', EXISTS (SELECT FROM vat_rates WHERE valid_from <= at),
            'buyer_country', territory.of_buyer,
            'has_valid_vat_id', buyer.vat_id_state = 'valid',
            'seller_country', territory.of_seller,
            'are_both_in_eu', (
                SELECT count(*) = 2 FROM eu_vat_area
                WHERE country IN (territory.of_buyer, territory.of_seller) AND during @> period_end - 1
            ),
            'taxes_at_origin', coalesce(seller.eu_consumer_vat = 'origin', false),
            'rates', (
                SELECT coalesce(jsonb_object_agg(vat_country, vat_percent::text), '{}')
                FROM rating.vat_for(of_client, period_end, buyer.country, buyer.vat_id_state)
                WHERE vat_category IN ('S', 'Z')
            )
        )
        FROM (SELECT rating.midnight(period_end, rating.time_zone()) - interval '1 microsecond' AS at) AS supplied
        CROSS JOIN LATERAL rating.buyer(of_client, period_end, document_id) AS buyer
        LEFT JOIN LATERAL rating.seller(at) AS seller ON true
        CROSS JOIN LATERAL (
            SELECT
                rating.vat_territory(buyer.country, rules) AS of_buyer,
                rating.vat_territory(seller.country, rules) AS of_seller
            FROM rating.rules(of_client, period_end) AS rules
        ) AS territory
    );
END $$;

CREATE FUNCTION evidence.terms(scope evidence.scope, document_id bigint) RETURNS jsonb
LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN (
        SELECT jsonb_build_object(
            'time_zone', rating.time_zone(),
            'utc_offsets', coalesce((
                SELECT evidence.utc_offsets(least(min(since), lower(scope.during)), max(until), rating.time_zone())
                FROM (
                    SELECT started_at AS since, upper(scope.during) AS until FROM evidence.services(scope)
                    UNION ALL
                    SELECT started_at, rating.midnight(term_end, rating.time_zone())
                    FROM evidence.billed_terms(scope) AS term
                    JOIN services ON (services.client_id, services.id) = (term.client_id, term.service_id)
                ) AS covered
            ), '{}'),
            'cycle', coalesce((SELECT cycle FROM clients WHERE id = scope.client_id AND NOT isempty(scope.during)), ''),
            'vat', (
                SELECT coalesce(jsonb_object_agg(period_end, evidence.supply(client_id, period_end, document_id)), '{}')
                FROM (
                    SELECT DISTINCT client_id, period_end FROM invoice_lines
                    WHERE (client_id, invoice) = (scope.client_id, scope.number)
                        AND period_end = ANY (scope.period_ends) AND NOT billing.is_ahead(kind, wording)
                ) AS supplied
            ),
            'price_lists', (
                SELECT jsonb_object_agg(list.name, jsonb_build_object(
                    'overrides', ARRAY(
                        SELECT jsonb_build_array(rating.in_utc(valid_from), name)
                        FROM price_list_versions JOIN price_lists ON id = overrides_id
                        WHERE price_list_id = list.id AND valid_from < upper(scope.during)
                        ORDER BY valid_from
                    ),
                    'holds', ARRAY(
                        SELECT jsonb_build_array(rating.in_utc(valid_from), holds) FROM price_list_edges
                        WHERE price_list_id = list.id AND valid_from < upper(scope.during)
                        ORDER BY valid_from
                    ),
                    'prices', evidence.prices(scope, list.id, item_ids)
                ))
                FROM price_lists AS list
                WHERE list.id = ANY (list_ids)
            ),
            'meters', (
                SELECT coalesce(jsonb_object_agg(name, jsonb_strip_nulls(jsonb_build_object(
                    'kind', kind, 'unit', unit, 'scale', scale::text, 'per', per, 'checkpoint', checkpoint,
                    'exists_from', rating.in_utc(exists_from)
                ))), '{}')
                FROM meters JOIN catalog_items USING (id)
                WHERE id = ANY (item_ids)
            ),
            'policies', ARRAY(
                SELECT jsonb_build_object('name', name, 'from', rating.in_utc(valid_from), 'source', full_source)
                FROM policy_versions JOIN policies ON id = item_id
                WHERE valid_from < upper(scope.during) AND id IN (
                    SELECT value FROM prices
                    WHERE price_list_id = ANY (list_ids) AND item_id = ANY (item_ids) AND term = 'policy'
                        AND valid_from < upper(scope.during)
                )
                ORDER BY name, valid_from
            )
        ) || evidence.hosting(scope, item_ids)
        FROM evidence.list_ids(scope) AS list_ids, evidence.item_ids(scope, list_ids) AS item_ids
    );
END $$;
