-- What the formulas read: prices and quantities as named columns, with nothing worked out yet.
--
-- Each view has two halves. During a close or a bill, the first reads the worksheet. At any other time the second looks
-- the same rows up, one period after another, so that a filter on the client, service or period skips the rest.

CREATE VIEW rating.all_services AS
SELECT clients.email::text AS client, service_refs.ref::text AS service, client_id, service_id
FROM service_refs
JOIN clients ON clients.id = client_id
WHERE NOT rating.has_worksheet();

CREATE VIEW rating.all_periods AS
SELECT named.client, named.service, period.period_start, period.period_end, period, named.client_id, named.service_id
FROM rating.all_services AS named
CROSS JOIN LATERAL rating.history(named.client_id, named.service_id) AS period;

CREATE VIEW rating.priced_vps AS
SELECT
    *,
    (SELECT name::text FROM operating_systems WHERE id = operating_system_id) AS os
FROM (
    SELECT * FROM unnest(rating.worksheet('vps')::rating.vps_row[])
    UNION ALL
    SELECT
        known.client, known.service, known.period_start, known.period_end,
        starts_at, running_seconds, cap_hours, starts, startup_fee, operating_system_id, os_hourly,
        gpus, gpu_counts, gpu_prices, gpus_hourly, vcpus, per_vcpu_hour, ram_gb, per_ram_gb_hour
    FROM rating.all_periods AS known, unnest(rating.look_up('vps', period)::rating.vps_row[])
    WHERE EXISTS (SELECT FROM services WHERE (client_id, id, kind) = (known.client_id, known.service_id, 'vps'))
) AS found;

CREATE VIEW rating.priced_apps AS
SELECT
    *,
    (SELECT name::text FROM backends WHERE id = backend_id) AS backend
FROM (
    SELECT * FROM unnest(rating.worksheet('apps')::rating.app_row[])
    UNION ALL
    SELECT
        known.client, known.service, known.period_start, known.period_end,
        starts_at, running_seconds, cap_hours, starts, startup_fee, backend_id, backend_hourly, per_instance_hour,
        max_instances
    FROM rating.all_periods AS known, unnest(rating.look_up('apps', period)::rating.app_row[])
    WHERE EXISTS (SELECT FROM services WHERE (client_id, id, kind) = (known.client_id, known.service_id, 'app'))
) AS found;

CREATE VIEW rating.priced_storage AS
SELECT
    *,
    (SELECT name::text FROM tariffs WHERE id = tariff_id) AS tariff,
    (SELECT name::text FROM disk_types WHERE id = disk_type_id) AS disk_type,
    (SELECT name::text FROM cities WHERE id = city_id) AS city
FROM (
    SELECT * FROM unnest(rating.worksheet('storage')::rating.storage_row[])
    UNION ALL
    SELECT
        known.client, known.service, known.period_start, known.period_end,
        days, tariff_id, tariff_monthly, disk_type_id, disk_monthly, capacity_gb, per_gb_month, city_id, regional_fee
    FROM rating.all_periods AS known, unnest(rating.look_up('storage', period)::rating.storage_row[])
) AS found;

CREATE VIEW rating.priced_traffic AS
SELECT
    *,
    (SELECT name::text FROM tariffs WHERE id = tariff_id) AS tariff
FROM (
    SELECT * FROM unnest(rating.worksheet('traffic')::rating.traffic_row[])
    UNION ALL
    SELECT
        known.client, known.service, known.period_start, known.period_end,
        service_kind, read_gb, written_gb, per_gb_written, tariff_id, included_tb, per_extra_gb, counts, is_pooled
    FROM rating.all_periods AS known, unnest(rating.look_up('traffic', period)::rating.traffic_row[])
) AS found;

CREATE VIEW rating.priced_pools AS
SELECT * FROM unnest(rating.worksheet('pools')::rating.pool_row[])
UNION ALL
SELECT
    known.client, known.service, known.period_start, known.period_end,
    is_closed, pool, pool_of, starts_at, seconds, included_tb, read_gb, written_gb, counts, accrual_seconds,
    per_extra_gb, discount_agreement, discount_percent, minimum_agreement
FROM rating.all_periods AS known, unnest(rating.look_up('pools', period)::rating.pool_row[])
WHERE EXISTS (SELECT FROM traffic_pools);

CREATE VIEW rating.priced_meters AS
SELECT * FROM unnest(rating.worksheet('meters')::rating.meter_row[])
UNION ALL
SELECT
    known.client, known.service, known.period_start, known.period_end,
    meter, unit, pricing, counted, counted_per_unit, above, up_to, price, policies, records, result, fault,
    aggregate, samples
FROM rating.all_periods AS known, unnest(rating.look_up('meters', period)::rating.meter_row[])
WHERE (client_id, service_id) IN (SELECT client_id, service_id FROM service_meters);

CREATE VIEW rating.priced_plans AS
SELECT
    client, service, term_start AS period_start, term_end AS period_end,
    plan, first_day, until_day, price, setup_fee, discount_percent, discount_agreement_id
FROM unnest(rating.worksheet('plans')::rating.plan_part[])
UNION ALL
SELECT
    known.client, known.service, term_start, term_end,
    plan, first_day, until_day, price, setup_fee, discount_percent, discount_agreement_id
FROM rating.all_services AS known, rating.plan_history(known.client_id, known.service_id);

CREATE VIEW rating.priced_plan_hours AS
SELECT * FROM unnest(rating.worksheet('plan_hours')::rating.plan_hours_row[])
UNION ALL
SELECT
    known.client, known.service, known.period_start, known.period_end,
    starts_at, plan, billing, running_seconds, hourly, monthly_cap, os, os_hourly, setup_fee,
    free_seconds, spot_cost, lowest_price, highest_price, fault
FROM rating.all_periods AS known, unnest(rating.look_up('plan_hours', period)::rating.plan_hours_row[])
WHERE (client_id, service_id) IN (SELECT client_id, service_id FROM configurations WHERE plan_id IS NOT NULL);

CREATE VIEW rating.priced_addons AS
SELECT * FROM unnest(rating.worksheet('addons')::rating.addon_row[])
UNION ALL
SELECT
    known.client, known.service, known.period_start, known.period_end,
    addon, monthly_price, percent, on_seconds, seconds, period_seconds, term_price, term_months
FROM rating.all_periods AS known, unnest(rating.look_up('addons', period)::rating.addon_row[])
WHERE (client_id, service_id) IN (SELECT client_id, service_id FROM addon_switches);

CREATE VIEW rating.priced_classes AS
SELECT * FROM unnest(rating.worksheet('classes')::rating.class_row[])
UNION ALL
SELECT
    known.client, known.service, known.period_start, known.period_end,
    service_class, class_seconds, period_seconds, monthly_price
FROM rating.all_periods AS known, unnest(rating.look_up('classes', period)::rating.class_row[])
WHERE rating.is_agreed(client_id, service_id);

CREATE VIEW rating.promises AS
SELECT * FROM unnest(rating.worksheet('promises')::rating.promise_row[])
UNION ALL
SELECT
    known.client, known.service, known.period_start, known.period_end,
    service_class, class_seconds, active_seconds, downtime_seconds, promised_percent, availability_credit_percent,
    quality_credit_percent, missed_bandwidth_mbps, promised_bandwidth_mbps, missed_delay_ms, promised_delay_ms,
    missed_loss_percent, promised_loss_percent
FROM rating.all_periods AS known, unnest(rating.look_up('promises', period)::rating.promise_row[])
WHERE rating.is_agreed(client_id, service_id);

CREATE VIEW rating.agreed_periods AS
SELECT * FROM unnest(rating.worksheet('agreements')::rating.agreement_row[])
UNION ALL
SELECT
    known.client, known.service, known.period_start, known.period_end,
    is_closed, starts_at, discount_agreement, discount_percent, minimum_agreement, monthly_minimum
FROM rating.all_periods AS known, unnest(rating.look_up('agreements', period)::rating.agreement_row[])
WHERE rating.is_agreed(client_id, service_id);

CREATE VIEW rating.upfront_fees AS
SELECT * FROM unnest(rating.worksheet('upfront')::rating.upfront_row[])
UNION ALL
SELECT clients.email::text, service, period_start, period_end, is_closed, agreement, upfront
FROM clients, rating.upfront_history(ARRAY[clients.id])
WHERE NOT rating.has_worksheet();
