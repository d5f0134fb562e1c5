-- What bills for spot plans and add-ons are made from.

CREATE OR REPLACE VIEW reports.spot_prices AS
SELECT plan.name::text AS plan, city.name::text AS city, at::timestamptz, price, void_reason
FROM spot_prices
JOIN plans AS plan ON plan.id = plan_id
JOIN cities AS city ON city.id = city_id
ORDER BY plan.name, city.name, at, serial;
COMMENT ON VIEW reports.spot_prices IS 'Spot prices, each until the next. One with a void_reason no longer counts.';
COMMENT ON COLUMN reports.spot_prices.plan IS 'The spot plan''s name.';
COMMENT ON COLUMN reports.spot_prices.city IS 'The location.';
COMMENT ON COLUMN reports.spot_prices.at IS 'When it took effect.';
COMMENT ON COLUMN reports.spot_prices.price IS 'The price of an hour, before VAT.';
COMMENT ON COLUMN reports.spot_prices.void_reason IS 'Why it no longer counts. Null while it does.';

CREATE OR REPLACE VIEW reports.bids AS
SELECT ref.ref::text AS service, clients.email::text AS client, at::timestamptz, max_bid, restart, void_reason
FROM bids
JOIN service_refs AS ref USING (client_id, service_id)
JOIN clients ON clients.id = client_id
ORDER BY ref.ref, at, voided_at;
COMMENT ON VIEW reports.bids IS 'The bids of services on spot plans, each until the next.';
COMMENT ON COLUMN reports.bids.service IS 'The service''s ref.';
COMMENT ON COLUMN reports.bids.client IS 'The client''s email.';
COMMENT ON COLUMN reports.bids.at IS 'When it took effect.';
COMMENT ON COLUMN reports.bids.max_bid IS 'The most that the service pays for an hour, before VAT.';
COMMENT ON COLUMN reports.bids.restart IS 'Whether it is started again when the price comes back under the bid.';
COMMENT ON COLUMN reports.bids.void_reason IS 'Why it no longer counts. Null while it does.';

CREATE OR REPLACE VIEW reports.addon_switches AS
SELECT
    ref.ref::text AS service, clients.email::text AS client, addon.name::text AS addon, at::timestamptz, is_on,
    void_reason
FROM addon_switches
JOIN addons AS addon ON addon.id = addon_id
JOIN service_refs AS ref USING (client_id, service_id)
JOIN clients ON clients.id = client_id
ORDER BY ref.ref, addon.name, at, voided_at;
COMMENT ON VIEW reports.addon_switches IS 'When each service''s add-ons were switched on and off.';
COMMENT ON COLUMN reports.addon_switches.service IS 'The service''s ref.';
COMMENT ON COLUMN reports.addon_switches.client IS 'The client''s email.';
COMMENT ON COLUMN reports.addon_switches.addon IS 'The add-on''s name.';
COMMENT ON COLUMN reports.addon_switches.at IS 'When it was switched.';
COMMENT ON COLUMN reports.addon_switches.is_on IS 'Whether it is on from then.';
COMMENT ON COLUMN reports.addon_switches.void_reason IS 'Why the switch no longer counts. Null while it does.';
