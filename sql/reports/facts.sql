-- What the bills are made from: clients, services, prices and usage.

CREATE OR REPLACE VIEW reports.clients AS
SELECT
    client.email::text AS client,
    client.name::text,
    client.phone::text,
    clients.address_in(client, status.country) AS address,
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
    client.external_id::text,
    client.street,
    client.postcode::text,
    client.city::text,
    client.buyer_reference::text,
    client.e_invoice,
    client.peppol_id,
    client.payment_days
FROM clients AS client
CROSS JOIN LATERAL (
    SELECT * FROM tax_statuses WHERE client_id = client.id AND valid_from <= now() ORDER BY valid_from DESC LIMIT 1
) AS status
ORDER BY client.email;
COMMENT ON VIEW reports.clients IS 'Clients, with today''s country and VAT status.';
COMMENT ON COLUMN reports.clients.client IS 'The client''s email.';
COMMENT ON COLUMN reports.clients.name IS 'Their name, as on new invoices.';
COMMENT ON COLUMN reports.clients.phone IS 'Their phone number.';
COMMENT ON COLUMN reports.clients.address IS 'Their postal address, whole.';
COMMENT ON COLUMN reports.clients.country IS 'The ISO 3166 code of their country.';
COMMENT ON COLUMN reports.clients.vat_id IS 'The VAT id that they gave.';
COMMENT ON COLUMN reports.clients.vat_id_state IS 'Either unchecked, valid or invalid.';
COMMENT ON COLUMN reports.clients.cycle IS 'Either calendar or anniversary.';
COMMENT ON COLUMN reports.clients."group" IS 'The group that agreements know them by.';
COMMENT ON COLUMN reports.clients.payment IS 'Either postpaid or prepaid.';
COMMENT ON COLUMN reports.clients.standing IS 'Whether they are active, or why not.';
COMMENT ON COLUMN reports.clients.charging_stopped_because IS
    'Why their card is not charged automatically. Null where it is.';
COMMENT ON COLUMN reports.clients.credit_limit IS 'How much a postpaid client may owe. Null for no limit.';
COMMENT ON COLUMN reports.clients.client_id IS 'Their id, which stays the same when their email changes.';
COMMENT ON COLUMN reports.clients.external_id IS 'Their id in your own system.';
COMMENT ON COLUMN reports.clients.street IS 'Their street. Null where their address is free text.';
COMMENT ON COLUMN reports.clients.postcode IS 'Their postcode.';
COMMENT ON COLUMN reports.clients.city IS 'Their city.';
COMMENT ON COLUMN reports.clients.buyer_reference IS 'The order reference on their invoices.';
COMMENT ON COLUMN reports.clients.e_invoice IS 'The XML that their mail carries: ubl, xrechnung or peppol.';
COMMENT ON COLUMN reports.clients.peppol_id IS 'Their Peppol address, where it is not their VAT id.';
COMMENT ON COLUMN reports.clients.payment_days IS 'Their days to pay an invoice. Null where the seller''s hold.';

CREATE OR REPLACE VIEW reports.services AS
SELECT
    service.ref::text AS service,
    clients.email::text AS client,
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
    service.billed_until::timestamptz,
    size.plan_price,
    member.project
FROM services.directory AS service
JOIN services.known_configurations AS size USING (client_id, service_id)
LEFT JOIN services.projects_of_services AS member USING (client_id, service_id)
JOIN clients ON clients.id = service.client_id
JOIN cities AS city ON city.id = service.city_id
ORDER BY service.ref, size.starts_at;
COMMENT ON VIEW reports.services IS 'Services: one row for the first configuration, and one for each resize.';
COMMENT ON COLUMN reports.services.service IS 'The service''s ref.';
COMMENT ON COLUMN reports.services.client IS 'The client''s email.';
COMMENT ON COLUMN reports.services.kind IS 'Either vps, app, storage or metered.';
COMMENT ON COLUMN reports.services.city IS 'The location of the service.';
COMMENT ON COLUMN reports.services.started_at IS 'When the service began.';
COMMENT ON COLUMN reports.services.cancelled_at IS 'When it ends. Null while it is not cancelled.';
COMMENT ON COLUMN reports.services.configured_from IS 'When this size began.';
COMMENT ON COLUMN reports.services.disk_type IS 'The name of its disk type.';
COMMENT ON COLUMN reports.services.tariff IS 'The name of its traffic tariff.';
COMMENT ON COLUMN reports.services.capacity_gb IS 'The size of its disk, in GB.';
COMMENT ON COLUMN reports.services.vcpus IS 'How many vCPUs a VPS has.';
COMMENT ON COLUMN reports.services.ram_gb IS 'The memory of a VPS, in GB.';
COMMENT ON COLUMN reports.services.os IS 'The operating system of a VPS.';
COMMENT ON COLUMN reports.services.gpus IS 'The GPUs of a VPS, joined by +.';
COMMENT ON COLUMN reports.services.backend IS 'What an APP runs on.';
COMMENT ON COLUMN reports.services.max_instances IS 'How many instances an APP may run at once.';
COMMENT ON COLUMN reports.services.plan IS 'The plan''s name. Null without one.';
COMMENT ON COLUMN reports.services.billed_until IS 'Up to when another system billed it, if one did.';
COMMENT ON COLUMN reports.services.plan_price IS 'Its own price for a term. Null where it pays the catalog''s.';
COMMENT ON COLUMN reports.services.project IS 'The project that it is in now.';

CREATE OR REPLACE VIEW reports.prices AS
SELECT
    list.name::text AS price_list,
    price.section,
    item.name::text AS item,
    price.term,
    CASE
        WHEN price.term NOT IN (
            'tiers', 'tier_mode', 'policy', 'credits', 'price_list', 'pool', 'billed', 'counts', 'aggregate'
        ) THEN price.value
    END AS value,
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
COMMENT ON COLUMN reports.prices.price_list IS 'The list that states it. The general prices are default.';
COMMENT ON COLUMN reports.prices.section IS 'The section of the catalog, such as gpus.';
COMMENT ON COLUMN reports.prices.item IS 'The item''s name. Null in a section without items.';
COMMENT ON COLUMN reports.prices.term IS 'Which of the item''s prices or settings it is.';
COMMENT ON COLUMN reports.prices.value IS 'The value as a number, before VAT. Null for tiers and choices.';
COMMENT ON COLUMN reports.prices.valid_from IS 'When it takes effect.';
COMMENT ON COLUMN reports.prices.valid_until IS 'When the next one does. Null for the latest.';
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
COMMENT ON COLUMN reports.agreements.agreement IS 'The agreement''s name.';
COMMENT ON COLUMN reports.agreements.applies_to IS 'What kind of party it names, such as a client or a group.';
COMMENT ON COLUMN reports.agreements.party IS 'That party''s email, ref or name. Null where it is for everyone.';
COMMENT ON COLUMN reports.agreements.valid_from IS 'When this version begins.';
COMMENT ON COLUMN reports.agreements.valid_until IS 'When this version ends. Null where it has no end.';
COMMENT ON COLUMN reports.agreements.price_list IS 'The price list that it gives, if any.';
COMMENT ON COLUMN reports.agreements.discount_percent IS 'The discount on the services that it covers.';
COMMENT ON COLUMN reports.agreements.monthly_minimum IS 'The least that a month costs, before VAT.';
COMMENT ON COLUMN reports.agreements.upfront IS 'A fee that is charged once, before VAT.';
COMMENT ON COLUMN reports.agreements.monthly_grant IS 'Credit that is granted each month.';
COMMENT ON COLUMN reports.agreements.grant_months IS 'After how many months such a grant lapses.';
COMMENT ON COLUMN reports.agreements.service_class IS 'The service level that it gives, if any.';
COMMENT ON COLUMN reports.agreements.class_price IS 'That level''s monthly price, where it is not the listed one.';

CREATE OR REPLACE VIEW reports.sessions AS
SELECT ref.ref::text AS service, opened_at, closed_at, void_reason
FROM usage.all_sessions
JOIN service_refs AS ref USING (client_id, service_id)
ORDER BY ref.ref, opened_at, void_reason NULLS LAST;
COMMENT ON VIEW reports.sessions IS 'Sessions. One with a void_reason no longer counts.';
COMMENT ON COLUMN reports.sessions.service IS 'The service''s ref.';
COMMENT ON COLUMN reports.sessions.opened_at IS 'When the instance started.';
COMMENT ON COLUMN reports.sessions.closed_at IS 'When it stopped. Null while it runs.';
COMMENT ON COLUMN reports.sessions.void_reason IS 'Why it no longer counts. Null while it does.';

CREATE OR REPLACE VIEW reports.transfers AS
SELECT id, ref.ref::text AS service, at, direction, bytes, file_name, void_reason
FROM usage.all_transfers
JOIN service_refs AS ref USING (client_id, service_id)
ORDER BY ref.ref, at, id, voided_at;
COMMENT ON VIEW reports.transfers IS 'Transfers. One with a void_reason no longer counts.';
COMMENT ON COLUMN reports.transfers.id IS 'The id that the platform gave it.';
COMMENT ON COLUMN reports.transfers.service IS 'The service''s ref.';
COMMENT ON COLUMN reports.transfers.at IS 'When it happened, by its sender''s clock.';
COMMENT ON COLUMN reports.transfers.direction IS 'Either read or write.';
COMMENT ON COLUMN reports.transfers.bytes IS 'How many bytes were transferred.';
COMMENT ON COLUMN reports.transfers.file_name IS 'The file''s name, where it was given.';
COMMENT ON COLUMN reports.transfers.void_reason IS 'Why it no longer counts. Null while it does.';

CREATE OR REPLACE VIEW reports.orders AS
SELECT
    ref::text AS service,
    clients.email::text AS client,
    kind,
    city.name::text AS city,
    size ->> 'plan' AS plan,
    ordered_at,
    expires_at,
    state,
    ended_at,
    failure
FROM orders
JOIN clients ON clients.id = owner_id
JOIN cities AS city ON city.id = city_id
ORDER BY orders.id;
COMMENT ON VIEW reports.orders IS 'Orders that waited for the platform, and how each ended.';
COMMENT ON COLUMN reports.orders.service IS 'The service''s ref.';
COMMENT ON COLUMN reports.orders.client IS 'The client''s email.';
COMMENT ON COLUMN reports.orders.kind IS 'The kind of service.';
COMMENT ON COLUMN reports.orders.city IS 'The location of the service.';
COMMENT ON COLUMN reports.orders.plan IS 'The plan''s name. Null without one.';
COMMENT ON COLUMN reports.orders.ordered_at IS 'When it was placed.';
COMMENT ON COLUMN reports.orders.expires_at IS 'When it lapses, unless the platform has activated it.';
COMMENT ON COLUMN reports.orders.state IS 'Whether it is pending, or how it ended.';
COMMENT ON COLUMN reports.orders.ended_at IS 'When it stopped being pending.';
COMMENT ON COLUMN reports.orders.failure IS 'The platform''s reason for failing it.';
