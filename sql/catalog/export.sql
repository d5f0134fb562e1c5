-- The catalog as it stands at an instant, in the shape of its file. Numbers are text.

-- Each instant from which the catalog states something.
CREATE VIEW catalog.statements AS
SELECT valid_from FROM prices
UNION ALL SELECT valid_from FROM price_list_versions
UNION ALL SELECT valid_from FROM policy_versions
UNION ALL SELECT valid_from FROM seller_details
UNION ALL SELECT valid_from FROM number_patterns
UNION ALL SELECT valid_from FROM vat_rates
UNION ALL SELECT valid_from FROM promotion_versions
UNION ALL SELECT valid_from FROM plan_flavors
UNION ALL SELECT exists_from FROM catalog_items WHERE isfinite(exists_from);

-- One item's own entries in one list.
CREATE FUNCTION catalog.entries(list integer, item integer, at timestamptz) RETURNS jsonb
LANGUAGE sql STABLE AS $$
    WITH entry AS (
        SELECT term, stated.*, catalog.shown(term, stated.value, stated.tiers, chosen.name) AS shown
        FROM (SELECT DISTINCT term FROM prices WHERE (price_list_id, item_id) = (list, item)) AS named
        CROSS JOIN LATERAL catalog.stated(list, item, term, at) AS stated
        LEFT JOIN (SELECT term AS of_term, id, name FROM catalog.choices) AS chosen
            ON (of_term, chosen.id) = (term, stated.value)
    ),
    tiered AS (SELECT EXISTS (SELECT FROM entry WHERE term = 'tiers' AND value > 0) AS has_tiers)

    SELECT jsonb_strip_nulls(
        coalesce(jsonb_object_agg(term, coalesce(tiers, to_jsonb(shown))) FILTER (WHERE NOT is_for_policy), '{}')
        || jsonb_build_object('prices', jsonb_object_agg(ltrim(term, '$'), shown) FILTER (WHERE is_for_policy))
    )
    FROM entry
    CROSS JOIN tiered
    -- Beside tiers, a price is only what a list's policy reads as $price.
    CROSS JOIN LATERAL (SELECT term LIKE '$%' OR term = 'price' AND has_tiers AS is_for_policy) AS placed
    -- Leaves out what stating the others implies.
    WHERE CASE term
        WHEN 'tiers' THEN has_tiers
        WHEN 'policy' THEN value > 0 OR list <> 1 AND NOT has_tiers
        ELSE true
    END
$$;

CREATE FUNCTION catalog.priced_sections(list integer, at timestamptz) RETURNS jsonb
LANGUAGE sql STABLE AS $$
    WITH item AS (
        SELECT
            item.section,
            named.name,
            catalog.entries(list, item.id, at) || CASE WHEN list <> 1 THEN '{}' ELSE jsonb_strip_nulls(
                jsonb_build_object(
                    'country', city.country, 'kind', meter.kind, 'unit', meter.unit, 'per', meter.per,
                    'scale', nullif(meter.scale, 1)::text, 'checkpoint', meter.checkpoint,
                    'spot', CASE plan.billing WHEN 'spot' THEN 'true' END, 'flavor', catalog.flavor_of(plan.id, at)
                )
                || coalesce(catalog.plan_shape(plan) - 'billing', '{}')
            ) END AS entries
        FROM catalog_items AS item
        LEFT JOIN rating.named_items AS named USING (id)
        LEFT JOIN cities AS city USING (id)
        LEFT JOIN meters AS meter USING (id)
        LEFT JOIN services.plan_sizes AS plan USING (id)
        WHERE item.exists_from <= at AND item.section <> 'policies'
    )
    SELECT coalesce(jsonb_object_agg(key, value), '{}')
    FROM (
        SELECT section AS key, jsonb_object_agg(name, entries) AS value
        FROM item
        WHERE name IS NOT NULL AND (list = 1 OR entries <> '{}')
        GROUP BY section

        UNION ALL SELECT section, entries FROM item WHERE section IN ('vps', 'app') AND entries <> '{}'
        UNION ALL SELECT key, value FROM item, jsonb_each(entries) WHERE section = 'billing'
    ) AS section
$$;

-- An instant as the file writes it: as a date where it is a local midnight.
CREATE FUNCTION catalog.moment(at timestamptz) RETURNS text
LANGUAGE sql STABLE
RETURN CASE
    WHEN rating.midnight(rating.today(at), rating.time_zone()) = at THEN rating.today(at)::text
    ELSE rating.in_utc(at)
END;

-- Each agreement's version in force, or else its first, unless that has ended.
CREATE FUNCTION catalog.agreements(at timestamptz) RETURNS jsonb
LANGUAGE sql STABLE AS $$
    SELECT jsonb_object_agg(agreement.name, coalesce(parties.named, '{"everyone": "true"}') || jsonb_build_object(
        'from', catalog.moment(version.valid_from),
        'until', catalog.moment(version.until),
        'price_list', (SELECT name FROM price_lists WHERE id = version.price_list_id),
        'discount_percent', version.discount_percent::text,
        'monthly_minimum', version.monthly_minimum::text,
        'upfront', version.upfront::text,
        'monthly_grant', version.monthly_grant::text,
        'grant_months', version.grant_months::text,
        'service_class', (SELECT name FROM service_classes WHERE id = version.service_class_id),
        'class_price', version.class_price::text,
        'service_classes', (
            SELECT coalesce(jsonb_agg(name ORDER BY name), '[]') FROM service_classes
            WHERE id = ANY (version.allowed_class_ids)
            HAVING version.allowed_class_ids IS NOT NULL
        )
    ))
    FROM agreements AS agreement
    CROSS JOIN LATERAL (
        SELECT * FROM agreement_versions
        WHERE agreement_id = agreement.id
        ORDER BY valid_from > at, greatest(valid_from - at, at - valid_from)
        LIMIT 1
    ) AS version
    CROSS JOIN LATERAL (
        SELECT jsonb_object_agg(kind, names) AS named
        FROM (
            SELECT party.kind, jsonb_agg(party.name ORDER BY party.name) AS names
            FROM agreement_parties AS own
            JOIN catalog.parties AS party ON (party.rank, party.id) = (own.rank, own.party_id)
            WHERE (own.agreement_id, own.valid_from) = (agreement.id, version.valid_from) AND party.name IS NOT NULL
            GROUP BY party.kind
        ) AS by_kind
    ) AS parties
    WHERE coalesce(version.until > greatest(at, version.valid_from), true)
$$;

CREATE FUNCTION catalog.promotion(version promotion_versions) RETURNS jsonb
LANGUAGE sql STABLE
RETURN jsonb_strip_nulls(jsonb_build_object(
    'credit', (version).credit::text,
    'credit_months', (version).credit_months::text,
    'discount_percent', (version).discount_percent::text,
    'months', (version).months::text,
    'plans', (SELECT jsonb_agg(name ORDER BY name) FROM plans WHERE ARRAY[id] <@ (version).plan_ids),
    'max_uses', (version).max_uses::text,
    'until', catalog.moment((version).until),
    'new_clients_only', nullif((version).new_clients_only, false)::text,
    'retired', nullif((version).retired, false)::text
));

CREATE FUNCTION catalog.texts(at timestamptz) RETURNS jsonb
LANGUAGE sql STABLE AS $$
    WITH by_section AS (
        SELECT language, section, jsonb_object_agg(name, jsonb_build_object('title', title, 'description', description))
        FROM item_texts
        JOIN catalog_items AS item ON item.id = item_id AND item.exists_from <= at
        JOIN rating.named_items USING (id, section)
        WHERE coalesce(title, description) IS NOT NULL
        GROUP BY language, section
    ),
    by_language AS (
        SELECT language, jsonb_object_agg(section, items) AS sections
        FROM by_section AS texts (language, section, items)
        GROUP BY language
    )
    SELECT jsonb_object_agg(language, sections) FROM by_language
$$;

-- The whole catalog. It is dated from the latest change up to `wanted_at`, as all of it has held since then.
CREATE FUNCTION catalog.export(wanted_at timestamptz) RETURNS jsonb
LANGUAGE sql STABLE AS $$
    SELECT jsonb_strip_nulls(catalog.priced_sections(1, at) || jsonb_build_object(
        'effective_from', catalog.moment(at),
        'currency', currency,
        'time_zone', time_zone,
        'seller', (
            SELECT jsonb_object_agg(key, nullif(value, '') ORDER BY valid_from)
            FROM seller_details
            WHERE valid_from <= at
        ),
        'numbers', (
            SELECT jsonb_object_agg(kind, pattern ORDER BY valid_from) FROM number_patterns WHERE valid_from <= at
        ),
        'vat', (
            SELECT jsonb_object_agg(country, percent::text ORDER BY valid_from) FROM vat_rates WHERE valid_from <= at
        ),
        'policies', (
            SELECT jsonb_agg(stated_source ORDER BY item_id)
            FROM (
                SELECT DISTINCT ON (item_id) item_id, stated_source
                FROM policy_versions
                WHERE valid_from <= at AND stated_source IS NOT NULL
                ORDER BY item_id, valid_from DESC
            ) AS latest
        ),
        'price_lists', (
            SELECT jsonb_object_agg(list.name, catalog.priced_sections(list.id, at) || jsonb_build_object(
                'overrides', (SELECT name FROM price_lists WHERE id = version.overrides_id),
                'windows', nullif(version.windows, '[]')
            ) ORDER BY version.valid_from)
            FROM price_lists AS list
            JOIN price_list_versions AS version ON version.price_list_id = list.id AND version.valid_from <= at
        ),
        'agreements', catalog.agreements(greatest(at, wanted_at)),
        'promotions', (
            SELECT jsonb_object_agg(code, catalog.promotion(version) ORDER BY valid_from)
            FROM promotions
            JOIN promotion_versions AS version ON promotion_id = id AND valid_from <= at
        ),
        'texts', catalog.texts(at)
    ))
    FROM installation
    CROSS JOIN (
        SELECT coalesce(max(valid_from) FILTER (WHERE valid_from <= wanted_at), min(valid_from), wanted_at) AS at
        FROM catalog.statements
    ) AS dated
$$;
