-- A wording as plain English, with the catalog's own names and plain numbers.
-- An issued line keeps this text, which is what reports, the API and evidence give.

-- 45000 gives '12 h 30 min'.
CREATE FUNCTION billing.duration_text(seconds numeric) RETURNS text
LANGUAGE sql STABLE PARALLEL SAFE
RETURN concat_ws(
    ' ',
    nullif(div(seconds, 3600), 0) || ' h',
    nullif(div(seconds % 3600, 60), 0) || ' min',
    nullif(seconds % 60, 0) || ' s'
);

CREATE FUNCTION billing.listed(names jsonb) RETURNS text
LANGUAGE sql STABLE PARALLEL SAFE
RETURN (SELECT string_agg(name, ' and ') FROM jsonb_array_elements_text(names) AS name);

-- This and `times_text` are null for a part that costs nothing, so that it is left out.
CREATE FUNCTION billing.fee_text(price text, name text) RETURNS text
LANGUAGE sql STABLE PARALLEL SAFE
RETURN CASE WHEN price::numeric <> 0 THEN price || ' ' || name END;

CREATE FUNCTION billing.times_text(count text, unit text, price text) RETURNS text
LANGUAGE sql STABLE PARALLEL SAFE
RETURN CASE WHEN count::numeric * price::numeric <> 0 THEN count || ' ' || unit || ' × ' || price END;

CREATE FUNCTION billing.sum_text(VARIADIC parts text[]) RETURNS text
LANGUAGE plpgsql STABLE PARALLEL SAFE AS $$
BEGIN
    parts := array_remove(parts, NULL);
    RETURN CASE WHEN cardinality(parts) = 1 THEN parts[1] ELSE '(' || array_to_string(parts, ' + ') || ')' END;
END $$;

CREATE FUNCTION billing.samples_text(said jsonb) RETURNS text
LANGUAGE sql STABLE PARALLEL SAFE
RETURN ', ' || CASE said ->> 'aggregate'
    WHEN 'max' THEN 'highest' WHEN 'last' THEN 'latest' WHEN 'p95' THEN '95th percentile'
END || ' of ' || CASE said ->> 'samples' WHEN '1' THEN '1 sample' ELSE (said ->> 'samples') || ' samples' END;

-- What the line charges for, such as 'Running time'.
CREATE FUNCTION billing.description(said jsonb) RETURNS text
LANGUAGE plpgsql STABLE PARALLEL SAFE AS $$
BEGIN
    said := coalesce(said -> 'subject', said);
    IF said ? 'plans' AND NOT said ? 'prices' THEN
        RETURN 'Plan ' || billing.listed(said -> 'plans');
    END IF;
    RETURN CASE said ->> 'key'
        WHEN 'vps' THEN 'Running time'
        WHEN 'app' THEN 'Running time'
        WHEN 'startup' THEN 'Start-ups'
        WHEN 'storage' THEN CASE
            WHEN said ? 'prices' THEN 'Storage'
            ELSE format('Storage, %s GB on %s', said ->> 'capacity_gb', said ->> 'disk_type')
        END
        WHEN 'regional_fee' THEN 'Regional fee, ' || (said ->> 'city')
        WHEN 'writes' THEN 'Data written'
        WHEN 'overage' THEN 'Traffic over the allowance'
        WHEN 'pool' THEN concat('Traffic over the pool ', said ->> 'pool', ' of ' || (said ->> 'service'))
        WHEN 'meter' THEN concat(said ->> 'meter', billing.samples_text(said))
        WHEN 'policy' THEN concat(said ->> 'meter', billing.samples_text(said))
        WHEN 'plan' THEN 'Plans'
        WHEN 'hourly_plan' THEN format(
            'Plan %s, %s', said ->> 'plan', CASE WHEN said ? 'is_spot' THEN 'at the spot price' ELSE 'by the hour' END
        )
        WHEN 'licence' THEN CASE WHEN said ? 'prices' THEN 'Licences' ELSE 'Licence, ' || (said ->> 'os') END
        WHEN 'addon' THEN 'Add-on ' || (said ->> 'addon')
        WHEN 'setup' THEN 'Set-up fee, plan ' || (said ->> 'plan')
        WHEN 'service_class' THEN CASE
            WHEN said ? 'prices' THEN 'Service classes'
            ELSE 'Service class ' || (said ->> 'class')
        END
        WHEN 'sla_credit' THEN 'Credit for a missed promise, class ' || (said ->> 'class')
        WHEN 'discount'
            THEN 'Discount, ' || coalesce('code ' || (said ->> 'code'), 'agreement ' || (said ->> 'agreement'))
        WHEN 'minimum' THEN 'Monthly minimum, agreement ' || (said ->> 'agreement')
        WHEN 'upfront' THEN 'Upfront fee, agreement ' || (said ->> 'agreement')
        WHEN 'several' THEN CASE said ->> 'kind'
            WHEN 'compute' THEN 'Running time'
            WHEN 'addon' THEN 'Add-ons'
            WHEN 'setup' THEN 'Set-up fee'
            ELSE 'Traffic over the allowance'
        END
        WHEN 'credit_offset' THEN 'Already credited by credit note'
        ELSE said ->> 'text'
    END;
END $$;

CREATE FUNCTION billing.days_text(counted text, whole text, unit text) RETURNS text
LANGUAGE sql STABLE PARALLEL SAFE
RETURN CASE WHEN counted = whole THEN '1 ' || unit ELSE counted || ' of ' || whole || ' days' END;

CREATE FUNCTION billing.traffic_text(said jsonb) RETURNS text
LANGUAGE sql STABLE PARALLEL SAFE
RETURN format(
    '(%s%s)',
    concat_ws(
        ' + ', nullif(said ->> 'read_gb', '0') || ' GB read', nullif(said ->> 'written_gb', '0') || ' GB written'
    ),
    ' − ' || nullif(said ->> 'included_gb', '0') || ' GB included'
);

CREATE FUNCTION billing.share_text(seconds numeric, month_seconds numeric) RETURNS text
LANGUAGE sql STABLE PARALLEL SAFE
RETURN CASE
    WHEN seconds = month_seconds THEN '1 month'
    ELSE billing.duration_text(ceil(seconds)) || ' of ' || billing.duration_text(month_seconds)
END;

-- The left of "quantity × rate".
CREATE FUNCTION billing.quantity_text(said jsonb) RETURNS text
LANGUAGE sql STABLE PARALLEL SAFE
RETURN CASE said ->> 'key'
    WHEN 'vps' THEN billing.duration_text((said ->> 'counted')::numeric)
    WHEN 'app' THEN billing.duration_text((said ->> 'counted')::numeric)
    WHEN 'licence' THEN billing.duration_text((said ->> 'counted')::numeric)
    WHEN 'startup' THEN said ->> 'counted'
    WHEN 'storage' THEN billing.days_text(said ->> 'counted', said ->> 'of', 'month')
    WHEN 'regional_fee' THEN billing.days_text(said ->> 'counted', said ->> 'of', 'month')
    WHEN 'plan' THEN billing.days_text(said ->> 'counted', said ->> 'of', 'term')
    WHEN 'writes' THEN (said ->> 'counted') || ' GB'
    WHEN 'overage' THEN billing.traffic_text(said)
    WHEN 'pool' THEN format(
        '(%s GB%s − %s GB earned)', said ->> 'counted',
        CASE said ->> 'counts' WHEN 'read' THEN ' read' WHEN 'write' THEN ' written' END, said ->> 'earned_gb'
    )
    WHEN 'meter' THEN (said ->> 'quantity') || ' ' || (said ->> 'unit')
    WHEN 'service_class' THEN billing.share_text((said ->> 'counted')::numeric, (said ->> 'of')::numeric)
END;

CREATE FUNCTION billing.gpu_texts(gpus jsonb) RETURNS text[]
LANGUAGE sql STABLE STRICT PARALLEL SAFE
RETURN ARRAY(
    SELECT billing.times_text(model.count, model.gpu, model.hourly)
    FROM jsonb_to_recordset(gpus) AS model (gpu text, count text, hourly text)
);

CREATE FUNCTION billing.tiers_text(tiers jsonb) RETURNS text
LANGUAGE sql STABLE STRICT PARALLEL SAFE
RETURN (
    SELECT ', in the tier ' || string_agg(concat_ws(' ', 'over ' || tier.above, 'up to ' || tier.up_to), ' and ')
    FROM jsonb_to_recordset(tiers) AS tier (above text, up_to text)
);

-- The right of "quantity × rate".
CREATE FUNCTION billing.rate_text(said jsonb) RETURNS text
LANGUAGE sql STABLE PARALLEL SAFE
RETURN CASE said ->> 'key'
    WHEN 'vps' THEN billing.sum_text(
        VARIADIC billing.fee_text(said ->> 'os_hourly', said ->> 'os')
        || billing.gpu_texts(said -> 'gpus')
        || billing.times_text(said ->> 'vcpus', 'vCPU', said ->> 'per_vcpu_hour')
        || billing.times_text(said ->> 'ram_gb', 'GB RAM', said ->> 'per_ram_gb_hour')
    )
    WHEN 'app' THEN billing.sum_text(
        billing.fee_text(said ->> 'backend_hourly', said ->> 'backend'),
        billing.fee_text(said ->> 'per_instance_hour', 'per instance')
    ) || ' × ' || (said ->> 'instances')
    WHEN 'storage' THEN billing.sum_text(
        billing.fee_text(said ->> 'tariff_monthly', said ->> 'tariff'),
        billing.fee_text(said ->> 'disk_monthly', said ->> 'disk_type'),
        billing.times_text(said ->> 'capacity_gb', 'GB', said ->> 'per_gb_month')
    )
    WHEN 'plan'
        THEN concat(said ->> 'full_price', ', less ' || nullif((said ->> 'discount_percent')::numeric, 0) || '%')
    WHEN 'meter' THEN concat(said ->> 'price', billing.tiers_text(said -> 'tiers'))
    ELSE said ->> 'price'
END;

CREATE FUNCTION billing.product_text(said jsonb) RETURNS text
LANGUAGE sql STABLE PARALLEL SAFE
RETURN billing.quantity_text(said) || CASE
    WHEN said ? 'prices'
        THEN format(' at %s rates from %s to %s', said ->> 'prices', said ->> 'price', said ->> 'highest_price')
    ELSE ' × ' || billing.rate_text(said)
END || coalesce(', capped at ' || (said ->> 'cap_hours') || ' h a month', '');

CREATE FUNCTION billing.hourly_plan_text(said jsonb) RETURNS text
LANGUAGE sql STABLE PARALLEL SAFE
RETURN concat(
    coalesce(nullif(billing.duration_text((said ->> 'counted')::numeric), ''), '0 h'),
    coalesce(
        ' at rates from ' || (said ->> 'price') || ' to ' || (said ->> 'highest_price'),
        ' × ' || (said ->> 'price')
    ),
    ', and ' || nullif(billing.duration_text((said ->> 'free_seconds')::numeric), '') || ' free as outbid',
    ', capped at ' || (said ->> 'cap') || ' a month',
    ', with all of the month''s plans together capped at ' || (said ->> 'joint_cap')
);

CREATE FUNCTION billing.addon_text(shares jsonb) RETURNS text
LANGUAGE sql STABLE STRICT PARALLEL SAFE
RETURN (
    SELECT string_agg(CASE
        WHEN percent IS NULL THEN billing.share_text(counted, of) || ' × ' || price
        ELSE concat(
            percent, '% of ', price, ' / ' || months || ' months',
            CASE WHEN counted < of THEN ' × ' || billing.share_text(counted, of) END
        )
    END, ' + ')
    FROM jsonb_to_recordset(shares) AS (price text, percent text, months text, counted numeric, of numeric)
);

CREATE FUNCTION billing.missed_quality_text(said jsonb) RETURNS text
LANGUAGE sql STABLE PARALLEL SAFE
RETURN nullif(concat_ws(
    ', ',
    'bandwidth of ' || (said ->> 'bandwidth') || ' Mbit/s, under ' || (said ->> 'promised_bandwidth'),
    'delay of ' || (said ->> 'delay') || ' ms, over ' || (said ->> 'promised_delay'),
    'loss of ' || (said ->> 'loss') || '%, over ' || (said ->> 'promised_loss') || '%'
), '');

CREATE FUNCTION billing.credit_text(said jsonb) RETURNS text
LANGUAGE plpgsql STABLE PARALLEL SAFE AS $$
DECLARE
    in_class numeric := said ->> 'class_seconds';
    active numeric := said ->> 'active_seconds';
    downtime numeric := said ->> 'downtime_seconds';
BEGIN
    RETURN format(
        '%s%% of %s%s: %s', said ->> 'percent', said ->> 'charged',
        CASE WHEN in_class < active THEN format(
            ' × %s of %s in the class', billing.duration_text(ceil(in_class)), billing.duration_text(ceil(active))
        ) END,
        concat_ws(', ', billing.missed_quality_text(said), CASE WHEN downtime > 0 THEN format(
            'down for %s, so %s%% available against %s%% promised',
            billing.duration_text(ceil(downtime)), said ->> 'available_percent', said ->> 'promised_percent'
        ) END)
    );
END $$;

CREATE FUNCTION billing.correction_text(said jsonb) RETURNS text
LANGUAGE plpgsql STABLE PARALLEL SAFE AS $$
DECLARE
    parts text := (SELECT string_agg(billing.working(part), ' + ') FROM jsonb_array_elements(said -> 'parts') AS part);
BEGIN
    -- One of the parts cannot be priced, and says why.
    IF parts IS NOT NULL AND NOT said ? 'due' THEN
        RETURN parts;
    END IF;
    RETURN format(
        '%s, less %s billed before',
        coalesce(parts || ' = ' || (said ->> 'due'), 'Nothing is due'), coalesce(said ->> 'billed', 'nothing')
    );
END $$;

-- The calculation behind the line's amount, such as '12 h × 0.05'.
CREATE FUNCTION billing.working(said jsonb) RETURNS text
LANGUAGE plpgsql STABLE PARALLEL SAFE AS $$
BEGIN
    RETURN CASE said ->> 'key'
        WHEN 'policy' THEN concat(
            CASE said ->> 'records' WHEN '1' THEN '1 record' ELSE (said ->> 'records') || ' records' END,
            (said ->> 'quantity') || ' ' || (said ->> 'unit'),
            ' by the policy ', billing.listed(said -> 'policies')
        )
        WHEN 'hourly_plan' THEN billing.hourly_plan_text(said)
        WHEN 'addon' THEN billing.addon_text(said -> 'shares')
        WHEN 'setup' THEN concat('1 × ', said ->> 'price', ', less ' || (said ->> 'discount_percent') || '%')
        WHEN 'sla_credit' THEN billing.credit_text(said)
        WHEN 'discount' THEN format('%s%% of %s', said ->> 'percent', said ->> 'charged')
        WHEN 'minimum' THEN format('%s − %s used', said ->> 'minimum', said ->> 'spent')
        WHEN 'upfront' THEN '1 × ' || (said ->> 'price')
        WHEN 'one_off' THEN '1 × ' || (said ->> 'price')
        WHEN 'correction' THEN billing.correction_text(said)
        WHEN 'credit' THEN coalesce('Line ' || (said ->> 'line') || ' of ', 'Credit on ') || (said ->> 'invoice')
        WHEN 'credit_offset' THEN format(
            '%s was credited on an invoice that now comes to %s', said ->> 'credited', said ->> 'charged'
        )
        WHEN 'cancellation' THEN format('Cancels line %s of %s', said ->> 'line', said ->> 'invoice')
        WHEN 'carried_over' THEN 'Carried over from our earlier system, with any VAT'
        ELSE billing.product_text(said)
    END || coalesce(': ' || (said ->> 'fault'), '');
END $$;
