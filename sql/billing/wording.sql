-- What a line says of itself is a key, such as `storage`, and the values that its working needs.
--
-- Numbers are text, so that no reader takes them for floats. `english.sql` words a line for reports and programs, and
-- `src/domain/rating/wording` for people. Wordings are stored with their lines, so a value keeps its meaning for good.

-- The values that every line has, and then the `own` values of its kind. Where many prices share the line, `price` is
-- the lowest.
CREATE FUNCTION billing.line_wording(line formulas.lines_by_rate, own jsonb) RETURNS jsonb
LANGUAGE sql STABLE
RETURN CASE
    WHEN (line).is_merged THEN jsonb_object(ARRAY[
        'key', (line).kind, 'counted', trim_scale((line).counted)::text, 'price', trim_scale((line).lowest_price)::text,
        'highest_price', trim_scale((line).highest_price)::text, 'prices', (line).prices::text
    ])
    ELSE jsonb_object(ARRAY[
        'key', (line).kind, 'counted', trim_scale((line).counted)::text, 'price', (line).lowest_price::text
    ])
END || CASE own ->> 'key'
    WHEN 'meter' THEN own || jsonb_object(ARRAY[
        'quantity', trim_scale(rating.rounded((line).counted, (line).denominator, 9))::text
    ])
    ELSE coalesce(own, '{}')
END;

CREATE VIEW billing.instance_wordings AS
WITH instance AS (
    SELECT
        service, period_start, period_end, starts_at, hourly_rate, running_seconds, cap_hours,
        jsonb_object(ARRAY[
            'key', 'vps', 'os', os, 'os_hourly', os_hourly::text,
            'vcpus', vcpus::text, 'per_vcpu_hour', per_vcpu_hour::text,
            'ram_gb', ram_gb::text, 'per_ram_gb_hour', per_ram_gb_hour::text
        ]) || CASE WHEN gpus IS NULL THEN '{}' ELSE jsonb_build_object('gpus', ARRAY(
            SELECT jsonb_object(ARRAY['gpu', model, 'count', count::text, 'hourly', price::text])
            FROM unnest(gpus, gpu_counts, gpu_prices) AS fitted (model, count, price)
        )) END AS wording
    FROM formulas.vps_hourly_rates

    UNION ALL

    SELECT
        service, period_start, period_end, starts_at, hourly_rate, running_seconds, cap_hours,
        jsonb_object(ARRAY[
            'key', 'app', 'backend', backend, 'backend_hourly', backend_hourly::text,
            'per_instance_hour', per_instance_hour::text, 'instances', max_instances::text
        ])
    FROM formulas.app_hourly_rates
)

SELECT
    service, period_start, period_end, hourly_rate, running_seconds,
    CASE
        WHEN sum(running_seconds) OVER whole_period > first_value(cap_hours) OVER whole_period * 3600
            THEN wording || jsonb_object(ARRAY['cap_hours', (first_value(cap_hours) OVER whole_period)::text])
        ELSE wording
    END AS wording
FROM instance
WINDOW whole_period AS (
    PARTITION BY service, period_start ORDER BY starts_at ROWS BETWEEN UNBOUNDED PRECEDING AND UNBOUNDED FOLLOWING
);

-- The values that each kind of charge adds to a line's wording. A row is for the line with its price and item, or with
-- no price for its kind's only line. `of` is what `counted` is divided by.
CREATE VIEW billing.charge_wordings AS
SELECT service, period_start, period_end, 'compute' AS kind, NULL AS item, hourly_rate AS price, wording
FROM billing.instance_wordings
WHERE running_seconds > 0

UNION ALL SELECT
    service, period_start, period_end, 'storage', NULL, monthly_rate,
    jsonb_object(ARRAY[
        'of', denominator::text, 'tariff', tariff, 'tariff_monthly', tariff_monthly::text,
        'disk_type', disk_type, 'disk_monthly', disk_monthly::text,
        'capacity_gb', capacity_gb::text, 'per_gb_month', per_gb_month::text
    ])
FROM formulas.storage_charges

UNION ALL SELECT
    service, period_start, period_end, 'regional_fee', NULL, regional_fee,
    jsonb_object(ARRAY['of', denominator::text, 'city', city])
FROM formulas.regional_fee_charges

UNION ALL SELECT
    service, period_start, period_end, 'overage', NULL, NULL,
    jsonb_object(ARRAY[
        'read_gb', trim_scale(read_gb)::text, 'written_gb', trim_scale(written_gb)::text,
        'included_gb', trim_scale(included_tb * 1000)::text
    ])
FROM formulas.overage_charges

UNION ALL SELECT
    service, period_start, period_end, meter, NULL, price,
    jsonb_strip_nulls(jsonb_build_object(
        'key', 'meter', 'meter', meter, 'unit', unit, 'aggregate', aggregate, 'samples', samples::text,
        'tiers', jsonb_agg(jsonb_object(ARRAY['above', nullif(above, 0)::text, 'up_to', up_to::text]) ORDER BY above)
            FILTER (WHERE above > 0 OR up_to IS NOT NULL)
    ))
FROM formulas.meter_charges
GROUP BY service, period_start, period_end, meter, unit, aggregate, samples, price

UNION ALL SELECT
    service, period_start, period_end, meter, NULL, NULL,
    jsonb_strip_nulls(jsonb_build_object(
        'key', 'policy', 'meter', meter, 'unit', unit, 'policies', policies, 'records', records::text, 'fault', fault,
        'quantity', trim_scale(rating.rounded(counted, counted_per_unit, 9))::text,
        'aggregate', aggregate, 'samples', samples::text
    ))
FROM formulas.policy_charges

UNION ALL SELECT
    service, period_start, period_end, 'plan', NULL, net_price,
    jsonb_build_object(
        'of', denominator::text, 'plans', array_agg(DISTINCT plan),
        'full_price', min(price)::text, 'discount_percent', min(discount_percent)::text
    )
FROM formulas.plan_charges
GROUP BY service, period_start, period_end, net_price, denominator

UNION ALL SELECT
    service, period_start, period_end, 'licence', os, os_hourly, jsonb_object(ARRAY['os', os])
FROM formulas.licence_charges

UNION ALL SELECT
    service, period_start, period_end, 'service_class', service_class, monthly_price,
    jsonb_object(ARRAY['of', denominator::text, 'class', service_class])
FROM formulas.class_charges;

-- It names a cap only where that lowered the amount.
CREATE FUNCTION billing.hourly_plan_wording(line formulas.hourly_plan_lines) RETURNS jsonb
LANGUAGE sql STABLE
RETURN jsonb_strip_nulls(jsonb_build_object(
    'key', 'hourly_plan', 'plan', (line).plan, 'counted', trim_scale((line).running_seconds)::text,
    'price', (line).lowest_price::text, 'highest_price', nullif((line).highest_price, (line).lowest_price)::text,
    'is_spot', nullif((line).billing = 'spot', false), 'fault', (line).fault,
    'free_seconds', trim_scale(nullif((line).free_seconds, 0))::text,
    'cap', CASE WHEN (line).numerator > (line).monthly_cap * (line).denominator THEN (line).monthly_cap::text END,
    'joint_cap', CASE WHEN (line).amount < (line).own_amount THEN (line).joint_cap::text END
));

CREATE FUNCTION billing.setup_wording(line formulas.setup_fees) RETURNS jsonb
LANGUAGE sql STABLE
RETURN jsonb_strip_nulls(jsonb_build_object(
    'key', 'setup', 'plan', (line).plan, 'price', (line).setup_fee::text,
    'discount_percent', nullif((line).discount_percent, 0)::text, 'is_ahead', nullif((line).is_ahead, false)
));

-- One of the `shares` of an add-on's line. `price` is its monthly price, or else what it is a percentage of.
CREATE FUNCTION billing.addon_share(charge formulas.addon_charges) RETURNS jsonb
LANGUAGE sql STABLE
RETURN jsonb_strip_nulls(jsonb_object(ARRAY[
    'price', coalesce((charge).term_price, (charge).charged, (charge).monthly_price)::text,
    'percent', nullif((charge).percent, 0)::text, 'months', nullif((charge).term_months, 1)::text,
    'counted', (charge).on_seconds::text, 'of', (charge).whole_seconds::text
]));

-- The discount is no part of its working. It is kept for when staff credit the line.
CREATE FUNCTION billing.pool_wording(line formulas.pool_overages) RETURNS jsonb
LANGUAGE sql STABLE
RETURN jsonb_strip_nulls(jsonb_build_object(
    'key', 'pool', 'pool', (line).pool, 'service', (line).pool_of, 'counts', (line).counts,
    'counted', trim_scale((line).counted_gb)::text, 'earned_gb', (line).earned_gb::text,
    'price', (line).per_extra_gb::text, 'discount_percent', nullif((line).discount_percent, 0)::text,
    'discount_id', (SELECT id FROM agreements WHERE name = (line).discount_agreement)
));

CREATE FUNCTION billing.promise_wording(level formulas.service_levels) RETURNS jsonb
LANGUAGE sql STABLE
RETURN jsonb_strip_nulls(jsonb_object(ARRAY[
    'key', 'sla_credit', 'class', (level).service_class, 'percent', (level).credit_percent::text,
    'class_seconds', (level).class_seconds::text, 'active_seconds', (level).active_seconds::text,
    'downtime_seconds', (level).downtime_seconds::text,
    'available_percent', (level).available_percent::text, 'promised_percent', (level).promised_percent::text,
    'bandwidth', (level).missed_bandwidth_mbps::text, 'promised_bandwidth', (level).promised_bandwidth_mbps::text,
    'delay', (level).missed_delay_ms::text, 'promised_delay', (level).promised_delay_ms::text,
    'loss', (level).missed_loss_percent::text, 'promised_loss', (level).promised_loss_percent::text
]));

-- `parts` are the wordings of what is due now. `subject` describes the line, as it was billed where nothing is due.
CREATE FUNCTION billing.correction_wording(subject jsonb, parts jsonb, due numeric, billed numeric) RETURNS jsonb
LANGUAGE sql STABLE
RETURN jsonb_strip_nulls(jsonb_build_object(
    'key', 'correction', 'subject', subject, 'parts', parts, 'due', due::text, 'billed', billed::text
));

-- What describes a line that was issued. Release 0.1.0 stored only text.
CREATE FUNCTION billing.subject_of(line invoice_lines) RETURNS jsonb
LANGUAGE sql STABLE
RETURN coalesce(
    (line).wording -> 'subject', (line).wording, jsonb_build_object('key', 'text', 'text', (line).description)
);
