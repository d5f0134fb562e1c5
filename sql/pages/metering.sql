-- Lists of events, meters, policies, price lists and agreements. The conventions are those of client.sql.

CREATE FUNCTION pages.data_text(data jsonb) RETURNS text
LANGUAGE sql IMMUTABLE
RETURN (SELECT left(string_agg(key || ' ' || value, ', ' ORDER BY key), 300) FROM jsonb_each_text(data));

CREATE VIEW pages.events AS
SELECT
    at::timestamptz AS time,
    type,
    pages.data_text(data) AS data,
    id COLLATE "default",
    CASE WHEN voided_at IS NOT NULL THEN 'void' END AS state,
    client_id AS _client,
    service_id AS _service,
    type AS _type,
    at AS _from,
    at AS _until,
    lower(concat_ws(' ', type, source, id, resource)) AS _search,
    CASE WHEN voided_at IS NULL THEN pages.void_link(service_id, source, id) END AS _staff_link
FROM usage.named_events
WHERE action NOT IN ('read', 'write')
ORDER BY at DESC, source, id;

CREATE VIEW pages.held_events AS
SELECT
    held.id COLLATE "default",
    held.source COLLATE "default",
    held.subject,
    held.type,
    held.at AS time,
    pages.data_text(held.data) AS data,
    held.reason,
    held.serial AS _serial,
    CASE
        WHEN held.serial IS NOT NULL THEN format('/events/%s/void', held.serial)
        WHEN ref.service_id IS NULL THEN NULL
        WHEN held.source <> 'import' THEN pages.void_link(ref.service_id, held.source, held.id)
        ELSE format('/services/%s/%s?key=%s', ref.service_id, held.type, pages.encoded(held.id))
    END AS _staff_link
FROM usage.held AS held
LEFT JOIN service_refs AS ref ON held.serial IS NULL AND folded(ref.ref) = folded(held.subject)
ORDER BY held.at DESC, held.source, held.id;

CREATE VIEW pages.ignored_events AS
SELECT
    id COLLATE "default",
    source COLLATE "default",
    service,
    at::timestamptz AS time,
    reason,
    pages.void_link(service_id, source, id) AS _staff_link
FROM usage.ignored
WHERE NOT is_held
ORDER BY at DESC, source, id;

CREATE VIEW pages.lost_stops AS
SELECT
    service,
    opened_at AS started,
    closed_at AS ended,
    CASE closed_by WHEN 'running_list' THEN 'the list of running instances' ELSE 'the next session' END AS ended_by,
    '/services/' || (SELECT service_id FROM service_refs WHERE folded(ref) = folded(service)) AS _link
FROM reports.lost_stops
ORDER BY closed_at DESC, service;

-- A row for a flat price, for each tier, or for each price that a policy reads.
CREATE FUNCTION pages.meter_prices(sheet jsonb, at timestamptz)
RETURNS TABLE (meter_id integer, meter text, "for" text, price numeric, "position" bigint) -- noqa: RF06
LANGUAGE sql STABLE AS $$
    SELECT meter.id, meter.name, priced.*
    FROM meters AS meter
    JOIN catalog_items AS item ON item.id = meter.id AND item.exists_from <= at
    CROSS JOIN LATERAL (SELECT 'Each ' || coalesce(nullif(concat_ws('-', unit, per), ''), 'unit') AS each_unit) AS named
    LEFT JOIN LATERAL rating.policy(sheet, meter.id, at) AS policy ON true
    CROSS JOIN LATERAL rating.price(sheet, meter.id, 'tier_mode') AS tier_mode
    CROSS JOIN LATERAL (
        SELECT format('$%s in the policy %s', key, policy.name), value::numeric, 0 FROM jsonb_each_text(policy.prices)
        UNION ALL
        SELECT 'By the policy ' || policy.name, NULL, 0 WHERE policy.prices = '{}'
        UNION ALL
        SELECT
            concat_ws(
                ' ', each_unit, CASE tier_mode WHEN 1 THEN 'of a month''s total' END,
                'over ' || lag(up_to) OVER (ORDER BY up_to), 'up to ' || up_to
            ),
            price,
            row_number() OVER (ORDER BY up_to)
        FROM jsonb_to_recordset(rating.tiers(sheet, meter.id)) AS tier (up_to numeric, price numeric)
        WHERE policy.name IS NULL
        UNION ALL
        SELECT each_unit, rating.price(sheet, meter.id, 'price'), 0 WHERE rating.has_flat_price(sheet, meter.id)
    ) AS priced
$$;

-- A policy's prices are shown as it reads them, before VAT.
CREATE VIEW pages.public_meter_prices AS
SELECT
    meter AS item,
    "for" || CASE WHEN "for" LIKE '$%' AND vat.percent > 0 THEN ', before VAT' ELSE '' END AS "for",
    CASE WHEN "for" LIKE '$%' THEN price ELSE trim_scale(price * (100 + vat.percent) * 0.01) + ledger.zero() END
        AS price,
    vat._country
FROM pages.meter_prices(rating.sheet('{1}', rating.as_of()), rating.as_of())
CROSS JOIN pages.consumer_vat AS vat
ORDER BY meter, position, "for";

-- The meters that a service has reported, or that its agent will.
CREATE VIEW pages.service_meters AS
SELECT client_id, service_id, meter_id FROM service_meters
UNION
SELECT client_id, service_id, meter_id FROM api_keys JOIN service_refs USING (service_id) WHERE revoked_at IS NULL;

CREATE VIEW pages.service_meter_prices AS
SELECT priced.meter, priced."for", priced.price, service.client_id AS _client, service.id AS _service
FROM services AS service
CROSS JOIN LATERAL rating.agreed_sheet(service.client_id, service.id, service.city_id, rating.as_of()) AS sheet
CROSS JOIN LATERAL pages.meter_prices(sheet, rating.as_of()) AS priced
WHERE priced.meter_id IN (
    SELECT meter_id FROM pages.service_meters WHERE (client_id, service_id) = (service.client_id, service.id)
)
ORDER BY priced.meter, priced.position, priced."for";

-- Each policy that prices one of a service's meters at some time in a range.
CREATE FUNCTION pages.service_policies(of_client bigint, of_service bigint, since timestamptz, until timestamptz)
RETURNS TABLE (meter_id integer, meter text, name text, full_source text, value_names text[])
LANGUAGE sql STABLE AS $$
    SELECT meter.id, meter.name, policy.name, policy.full_source, policy.value_names
    FROM services AS service
    JOIN pages.service_meters AS used ON (used.client_id, used.service_id) = (of_client, of_service)
    JOIN meters AS meter ON meter.id = used.meter_id
    CROSS JOIN LATERAL rating.cut_spans(of_client, of_service, service.city_id, true, since, until) AS span
    CROSS JOIN LATERAL rating.policy(span.prices, meter.id, span.starts_at) AS policy
    WHERE (service.client_id, service.id) = (of_client, of_service)
    GROUP BY meter.id, policy.name, policy.full_source, policy.value_names
    ORDER BY meter.name, min(span.starts_at)
$$;

CREATE VIEW pages.policies AS
SELECT DISTINCT ON (policy.name)
    policy.name::text AS policy,
    version.valid_from::timestamptz AS last_changed,
    array_to_string(version.value_names, ', ') AS reads,
    array_to_string(version.price_names, ', ') AS prices,
    '/catalog/policies?name=' || pages.encoded(policy.name) AS _link
FROM policies AS policy
JOIN policy_versions AS version ON version.item_id = policy.id
ORDER BY policy.name, version.valid_from DESC;

CREATE VIEW pages.price_lists AS
SELECT DISTINCT ON (list.name)
    list.name::text AS list,
    (SELECT name::text FROM price_lists WHERE id = version.overrides_id) AS overrides,
    (
        SELECT string_agg(format('%s to %s', pair ->> 'start', pair ->> 'end'), '; ')
        FROM jsonb_array_elements(version.windows) AS pair
    ) AS windows,
    '/catalog/price_lists?name=' || pages.encoded(list.name) AS _link
FROM price_lists AS list
JOIN price_list_versions AS version ON version.price_list_id = list.id
ORDER BY list.name, version.valid_from DESC;

CREATE VIEW pages.agreements AS
SELECT
    agreement,
    left(string_agg(coalesce(party, applies_to), ', ' ORDER BY party), 200) AS applies_to,
    valid_from AS "from",
    valid_until AS until,
    concat_ws(
        ', ', 'list ' || price_list, discount_percent || '% off', 'minimum ' || monthly_minimum,
        'upfront ' || upfront, 'grant ' || monthly_grant,
        'class ' || service_class || coalesce(' at ' || class_price, '')
    ) AS terms,
    '/catalog/agreements?name=' || pages.encoded(agreement) AS _link
FROM reports.agreements
GROUP BY agreement, valid_from, valid_until, terms
ORDER BY agreement, valid_from DESC;
