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
    client.group_name::text AS "group",
    client.payment,
    ledger.standing(client) AS standing,
    client.charging_stopped_because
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
    size.max_instances
FROM import.known_services AS service
JOIN import.known_configurations AS size USING (client_id, service_id)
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
    price.value,
    price.valid_from::timestamptz,
    lead(price.valid_from::timestamptz) OVER (
        PARTITION BY price.price_list_id, price.item_id, price.term ORDER BY price.valid_from
    ) AS valid_until
FROM prices AS price
JOIN price_lists AS list ON list.id = price.price_list_id
LEFT JOIN rating.named_items AS item ON item.id = price.item_id
ORDER BY list.name, price.section, item.name, price.term, price.valid_from;
COMMENT ON VIEW reports.prices IS 'Every price and dated setting ever stated.';

CREATE OR REPLACE VIEW reports.sessions AS
SELECT ref.ref::text AS service, opened_at::timestamptz, closed_at::timestamptz, void_reason
FROM sessions
JOIN service_refs AS ref USING (client_id, service_id)
ORDER BY ref.ref, opened_at, voided_at;
COMMENT ON VIEW reports.sessions IS 'Sessions. One with a void_reason no longer counts.';

CREATE OR REPLACE VIEW reports.transfers AS
SELECT id::text, ref.ref::text AS service, at::timestamptz, direction, bytes, file_name, void_reason
FROM transfers
JOIN service_refs AS ref USING (client_id, service_id)
ORDER BY ref.ref, at, id, voided_at;
COMMENT ON VIEW reports.transfers IS 'Transfers. One with a void_reason no longer counts.';
