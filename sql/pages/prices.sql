-- Prices as the pages list them.

CREATE VIEW pages.price_history AS
SELECT
    coalesce(item, nullif(upper(section), 'BILLING'), 'All services') AS item,
    replace(term, '_', ' ') AS price,
    nullif(price_list, 'default') AS list,
    valid_from AS "from",
    valid_until AS until,
    stated AS value,
    value AS _number,
    price_list AS _list,
    section AS _section,
    coalesce(item, '') AS _item,
    term AS _term,
    valid_from AS _from,
    coalesce(valid_until - interval '1 microsecond', 'infinity') AS _until,
    folded(concat_ws(' ', price_list, section, item, replace(term, '_', ' '))) AS _search
FROM reports.prices
-- That a meter has no tiers or no policy goes without saying.
WHERE stated <> 'none'
ORDER BY valid_from DESC, section, item, term;

CREATE VIEW pages.scheduled_prices AS
SELECT
    valid_from::timestamptz AS "from",
    coalesce(item, section) AS item,
    replace(term, '_', ' ') AS price,
    (SELECT nullif(name::text, 'default') FROM price_lists WHERE id = price_list_id) AS list,
    catalog.shown(term, value, tiers, (
        SELECT name FROM catalog.choices AS choice WHERE (choice.term, choice.id) = (change.term, change.value)
    )) AS value,
    rating.in_utc(valid_from) AS _at,
    folded(concat_ws(' ', section, item)) AS _search
FROM catalog.price_changes AS change
WHERE valid_from > rating.as_of()
ORDER BY valid_from, section, item, term;

CREATE VIEW pages.current_prices AS
SELECT *
FROM pages.price_history
WHERE rating.as_of() BETWEEN _from AND _until AND _list = 'default'
ORDER BY _section, item, _term;

-- The catalog items that each service has ever used.
CREATE VIEW pages.service_items AS
SELECT DISTINCT service.client_id, service.id AS service_id, item.section, item.name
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
    SELECT * FROM unnest(
        ARRAY['disk_types', 'tariffs', 'operating_systems', 'backends', 'plans', service.kind, 'billing'],
        ARRAY[size.disk_type, size.tariff, size.os, size.backend, size.plan, '', '']
    )
) AS item;

-- The catalog's own prices, and those of each list that the service's agreements have led to.
CREATE VIEW pages.service_prices AS
SELECT price.*, item.client_id AS _client, item.service_id AS _service
FROM pages.service_items AS item
JOIN services AS service ON (service.client_id, service.id) = (item.client_id, item.service_id)
JOIN pages.price_history AS price ON (price._section, price._item) = (item.section, item.name)
WHERE price._section <> 'billing' AND (price._list = 'default' OR EXISTS (
    SELECT FROM rating.coverage(service.client_id, service.id, service.city_id) AS agreed
    JOIN price_lists AS list ON list.name = price._list
    WHERE agreed.valid_from <= price._until AND price._from < agreed.valid_until AND list.id = any(
        rating.list_chain(agreed.price_list_id, greatest(agreed.valid_from, price._from), heeds_windows => false)
    )
))
ORDER BY price._section, price.item, price._term, price._from;

-- What a consumer pays in each country that has a rate; `_country` is empty for prices before VAT.
CREATE VIEW pages.consumer_vat AS
SELECT listed.country AS _country, rate.percent
FROM (SELECT DISTINCT country FROM vat_rates WHERE valid_from <= rating.as_of()) AS listed
CROSS JOIN rating.seller(rating.as_of()) AS seller
CROSS JOIN LATERAL (
    SELECT percent
    FROM vat_rates
    WHERE valid_from <= rating.as_of() AND country = CASE
        WHEN seller.eu_consumer_vat = 'origin'
            AND listed.country IN (SELECT country FROM eu_vat_area WHERE upper_inf(during))
            THEN seller.country
        ELSE listed.country
    END
    ORDER BY valid_from DESC
    LIMIT 1
) AS rate
UNION ALL
SELECT '', 0;

CREATE VIEW pages.price_list AS
SELECT
    price.item,
    CASE price._term
        WHEN 'regional_fee' THEN 'Regional fee, a month'
        WHEN 'monthly' THEN 'A month'
        WHEN 'hourly' THEN 'An hour'
        WHEN 'per_gb_month' THEN 'A GB of capacity, a month'
        WHEN 'per_gb_written' THEN 'A GB written to a storage service'
        WHEN 'included_tb' THEN 'Traffic included each month, in TB'
        WHEN 'per_extra_gb' THEN 'A GB of further traffic'
        WHEN 'startup' THEN 'Each start'
        WHEN 'per_vcpu_hour' THEN 'A vCPU, an hour'
        WHEN 'per_ram_gb_hour' THEN 'A GB of RAM, an hour'
        WHEN 'per_instance_hour' THEN 'An instance, an hour'
        WHEN 'increment_seconds' THEN 'Billed in steps of, in seconds'
        WHEN 'monthly_cap_hours' THEN 'Most hours billed in a month'
    END AS "for",
    CASE
        WHEN price._term IN ('included_tb', 'increment_seconds', 'monthly_cap_hours') THEN price._number
        ELSE trim_scale(price._number * (100 + vat.percent) * 0.01) + ledger.zero()
    END AS price,
    price._section,
    vat._country
FROM pages.current_prices AS price
CROSS JOIN pages.consumer_vat AS vat
WHERE (price._term, price._number) <> ('monthly_cap_hours', 0) AND price._section NOT IN ('service_classes', 'plans')
ORDER BY price.item, price._term;

CREATE VIEW pages.plans AS
SELECT
    plan.name::text AS plan,
    about.*,
    plan.name || ': ' || about.holds || ', for ' || about.term AS _label,
    plan.kind AS _kind,
    plan.months AS _months,
    rating.price(rating.sheet('{1}', rating.as_of()), plan.id, 'price') AS _price
FROM services.plan_sizes AS plan
JOIN catalog_items AS item ON item.id = plan.id AND item.exists_from <= rating.as_of()
CROSS JOIN LATERAL services.configuration_of(plan.size) AS parts
CROSS JOIN LATERAL (
    SELECT
        coalesce(
            nullif(concat_ws(', ', pages.parts_in_words(parts), 'traffic ' || parts.tariff), ''), 'metered use'
        ) AS holds,
        CASE plan.months WHEN 1 THEN '1 month' ELSE plan.months || ' months' END AS term
) AS about
ORDER BY plan.months, _price, plan.name;

CREATE VIEW pages.plan_prices AS
SELECT plan, holds, term, round(_price * (100 + vat.percent) * 0.01, scale(ledger.zero())) AS price, vat._country
FROM pages.plans
CROSS JOIN pages.consumer_vat AS vat
ORDER BY length(term), term, _price, plan;

CREATE VIEW pages.catalog_items AS
SELECT
    coalesce(named.name, nullif(upper(item.section), 'BILLING'), 'All services') AS item,
    replace(item.section, '_', ' ') AS section,
    (
        SELECT string_agg(price || ' ' || value, ', ')
        FROM pages.current_prices
        WHERE (_section, _item) = (item.section, coalesce(named.name, ''))
    ) AS prices_now,
    item.section AS _section,
    named.name::text AS _name,
    (SELECT country FROM cities WHERE id = item.id) AS _country,
    item.exists_from <= rating.as_of() AS _exists,
    folded(concat_ws(' ', item.section, named.name)) AS _search,
    format('/catalog/%s?name=%s', item.section, pages.encoded(named.name)) AS _link
FROM catalog_items AS item
LEFT JOIN rating.named_items AS named ON named.id = item.id
WHERE item.section <> 'policies'
ORDER BY item.section, named.name;

CREATE VIEW pages.vat_rates AS
SELECT
    countries.name::text AS country,
    valid_from::timestamptz AS "from",
    percent,
    folded(countries.name) AS _search,
    '/catalog/vat?name=' || code AS _link
FROM vat_rates
JOIN countries ON code = vat_rates.country
ORDER BY countries.name, valid_from DESC;

CREATE VIEW pages.countries AS
SELECT name::text, code FROM countries ORDER BY name;
