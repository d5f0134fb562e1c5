-- What the bills are made from: clients, services, prices and usage.

CREATE OR REPLACE VIEW reports.clients AS
SELECT
    users.email::text AS client,
    client.name::text,
    client.phone::text,
    client.address,
    status.country,
    status.vat_id::text,
    status.vat_id_state,
    client.cycle,
    rating.group_of(client.id, now()) AS "group",
    client.payment,
    clients.standing(client) AS standing,
    client.charging_stopped_because,
    client.credit_limit,
    clients.public_id(client.id) AS client_id,
    client.external_id::text
FROM clients AS client
JOIN users USING (id)
CROSS JOIN LATERAL (
    SELECT * FROM tax_statuses WHERE client_id = client.id AND valid_from <= now() ORDER BY valid_from DESC LIMIT 1
) AS status
ORDER BY users.email;
COMMENT ON VIEW reports.clients IS 'Clients, with today''s country and VAT status.';

CREATE OR REPLACE VIEW reports.services AS
SELECT
    service.ref::text AS service,
    users.email::text AS client,
    service.service_kind AS kind,
    city.name::text AS city,
    service.started_at::timestamptz,
    service.cancelled_at::timestamptz,
    size.starts_at::timestamptz AS configured_from,
    size.disk_type,
    size.tariff,
    size.capacity_gb,
    size.vcpus,
    size.ram_gb,
    size.os,
    size.gpus,
    size.backend,
    size.max_instances,
    size.plan,
    service.billed_until::timestamptz
FROM services.directory AS service
JOIN services.known_configurations AS size USING (client_id, service_id)
JOIN users ON users.id = service.client_id
JOIN cities AS city ON city.id = service.city_id
ORDER BY service.ref, size.starts_at;
COMMENT ON VIEW reports.services IS 'Services: one row for the first configuration, and one for each resize.';

CREATE OR REPLACE VIEW reports.prices AS
SELECT
    list.name::text AS price_list,
    price.section,
    item.name::text AS item,
    price.term,
    CASE WHEN price.term NOT IN ('tiers', 'tier_mode', 'policy', 'credits', 'price_list') THEN price.value END AS value,
    price.valid_from::timestamptz,
    lead(price.valid_from::timestamptz) OVER (
        PARTITION BY price.price_list_id, price.item_id, price.term ORDER BY price.valid_from
    ) AS valid_until,
    catalog.shown(price.term, price.value, price.tiers, chosen.name) AS stated
FROM prices AS price
JOIN price_lists AS list ON list.id = price.price_list_id
LEFT JOIN rating.named_items AS item ON item.id = price.item_id
LEFT JOIN catalog.choices AS chosen ON (chosen.term, chosen.id) = (price.term, price.value)
ORDER BY list.name, price.section, item.name, price.term, price.valid_from;
COMMENT ON VIEW reports.prices IS 'Every price and dated setting ever stated.';
COMMENT ON COLUMN reports.prices.stated IS 'The value as text, which tiers and policies also have.';

CREATE OR REPLACE VIEW reports.agreements AS
SELECT
    agreement.name::text AS agreement,
    party.kind AS applies_to,
    party.name AS party,
    span.valid_from::timestamptz,
    nullif(span.valid_until, 'infinity') AS valid_until,
    list.name::text AS price_list,
    span.discount_percent,
    span.monthly_minimum,
    span.upfront,
    span.monthly_grant,
    span.grant_months,
    (SELECT name::text FROM service_classes WHERE id = span.service_class_id) AS service_class,
    span.class_price
FROM agreement_spans AS span
JOIN agreements AS agreement ON agreement.id = span.agreement_id
JOIN catalog.parties AS party ON (party.rank, party.id) = (span.rank, span.party_id)
LEFT JOIN price_lists AS list ON list.id = span.price_list_id
WHERE span.valid_from < span.valid_until
ORDER BY agreement.name, span.valid_from, span.rank, party.name;
COMMENT ON VIEW reports.agreements IS 'Every version of each agreement, with a row for each party.';

CREATE OR REPLACE VIEW reports.sessions AS
SELECT ref.ref::text AS service, opened_at, closed_at, void_reason
FROM usage.all_sessions
JOIN service_refs AS ref USING (client_id, service_id)
ORDER BY ref.ref, opened_at, void_reason NULLS LAST;
COMMENT ON VIEW reports.sessions IS 'Sessions. One with a void_reason no longer counts.';

CREATE OR REPLACE VIEW reports.transfers AS
SELECT id, ref.ref::text AS service, at, direction, bytes, file_name, void_reason
FROM usage.all_transfers
JOIN service_refs AS ref USING (client_id, service_id)
ORDER BY ref.ref, at, id, voided_at;
COMMENT ON VIEW reports.transfers IS 'Transfers. One with a void_reason no longer counts.';

CREATE OR REPLACE VIEW reports.orders AS
SELECT
    ref::text AS service,
    users.email::text AS client,
    kind,
    city.name::text AS city,
    size ->> 'plan' AS plan,
    ordered_at,
    expires_at,
    state,
    ended_at,
    failure
FROM orders
JOIN users ON users.id = owner_id
JOIN cities AS city ON city.id = city_id
ORDER BY orders.id;
COMMENT ON VIEW reports.orders IS 'Orders that waited for the platform, and how each ended.';
