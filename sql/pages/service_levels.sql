-- Lists of classes, promises and outages. The conventions are those of client.sql.

CREATE FUNCTION pages.promises(terms catalog.class_terms) RETURNS text
LANGUAGE sql STABLE
RETURN coalesce(nullif(concat_ws(
    ', ', nullif(terms.availability_percent, 0) || '% available', terms.bandwidth_mbps || ' Mbit/s',
    terms.delay_ms || ' ms delay', terms.loss_percent || '% loss'
), ''), 'None');

CREATE FUNCTION pages.credits(terms catalog.class_terms) RETURNS text
LANGUAGE sql STABLE
RETURN concat_ws(', ', nullif(terms.credits, 'none'), nullif(terms.quality_credit_percent, 0) || '% for quality');

CREATE VIEW pages.classes AS
SELECT
    terms.service_class AS class,
    pages.promises(terms) AS promises,
    pages.credits(terms) AS credit_if_missed,
    trim_scale(terms.price * (100 + vat.percent) * 0.01) + ledger.zero() AS a_month,
    vat._country
FROM catalog_items AS item
CROSS JOIN LATERAL catalog.class_terms(rating.sheet('{1}', rating.as_of()), item.id) AS terms
CROSS JOIN pages.consumer_vat AS vat
WHERE item.section = 'service_classes' AND item.exists_from <= rating.as_of()
ORDER BY terms.price DESC, terms.service_class;

CREATE VIEW pages.offered_classes AS
SELECT
    terms.service_class AS class,
    pages.promises(terms) AS promises,
    pages.credits(terms) AS credit_if_missed,
    terms.price_list AS other_prices,
    terms.price AS a_month,
    service.client_id AS _client,
    service.id AS _service
FROM services AS service
CROSS JOIN LATERAL catalog.offered_classes(service.client_id, service.id, rating.as_of()) AS terms;

CREATE VIEW pages.promise AS
SELECT
    terms.service_class AS class,
    pages.promises(terms) AS promises,
    pages.credits(terms) AS credit_if_missed,
    terms.price AS a_month,
    service.client_id AS _client,
    service.id AS _service
FROM services AS service
CROSS JOIN LATERAL catalog.promise(service.client_id, service.id, service.city_id, rating.as_of()) AS terms;

-- What a class's own price list states.
CREATE VIEW pages.list_prices AS
SELECT item, price, value, _list
FROM pages.price_history
WHERE rating.as_of() BETWEEN _from AND _until AND _section <> 'service_classes'
ORDER BY _section, item, _term;

CREATE VIEW pages.outages AS
SELECT
    id,
    starts_at AS "from",
    ends_at AS until,
    coalesce(city, left(services, 200)) AS covers,
    CASE WHEN void_reason IS NOT NULL THEN 'void' WHEN announced_at IS NOT NULL THEN 'maintenance' END AS state,
    CASE WHEN void_reason IS NULL THEN '/outages/void?key=' || pages.encoded(id) END AS _staff_link
FROM reports.outages
ORDER BY starts_at DESC;
