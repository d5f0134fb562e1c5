-- Each meter's quantity with its prices. A meter is priced in the way that is in force at the start of the active part:
--
--   price    a row for each span, with the price then, or with the first price where the span has tiers or a policy
--   tiers    a row for each tier, with the period's whole quantity
--   policy   one row, with the policy's result for the whole quantity, or the sum of its results for each record
--
-- Samples give only the period's whole quantity, so a single price is one row too.

CREATE TYPE rating.meter_row AS (
    client text,
    service text,
    period_start date,
    period_end date,
    meter text,
    unit text,
    -- One of price, graduated, volume and policy.
    pricing text,
    counted numeric,
    counted_per_unit numeric,
    above numeric,
    up_to numeric,
    price numeric,
    policies text[], -- noqa: LT01
    records bigint,
    result numeric,
    fault text,
    aggregate text,
    samples bigint
);

CREATE FUNCTION rating.has_flat_price(sheet jsonb, meter integer) RETURNS boolean
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN rating.price(sheet, meter, 'policy') = 0 AND rating.tiers(sheet, meter) IS NULL;

-- The columns that do not depend on the way of pricing.
CREATE FUNCTION rating.unpriced_meter(period rating.period, meter meters) RETURNS rating.meter_row
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN ROW(
    (period).client, (period).service, (period).period_start, (period).period_end,
    (meter).name, rating.priced_unit(meter), 'policy', NULL, rating.counted_per_unit(period, meter),
    NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL
)::rating.meter_row;

CREATE FUNCTION rating.by_whole_quantity(period rating.period, meter meters, sheet jsonb, terms_at timestamptz)
RETURNS SETOF rating.meter_row
LANGUAGE plpgsql STABLE PARALLEL SAFE ROWS 1 AS $$
DECLARE
    entry rating.meter_row := rating.unpriced_meter(period, meter);
BEGIN
    IF meter.kind = 'sample' THEN
        entry.aggregate := rating.aggregate_of(sheet, meter.id);
        SELECT samples, level INTO entry.samples, entry.counted
        FROM rating.sample_level(
            period.client_id, period.service_id, meter.id, entry.aggregate, period.starts_at, period.ends_at
        );
    ELSE
        entry.counted := (SELECT * FROM rating.counted(period, meter, period.starts_at, period.ends_at));
    END IF;

    IF coalesce(entry.counted, 0) = 0 THEN
        RETURN;
    ELSIF rating.has_flat_price(sheet, meter.id) THEN
        entry.pricing := 'price';
        entry.above := 0;
        entry.price := rating.price(sheet, meter.id, 'price');
        RETURN NEXT entry;
    ELSIF rating.price(sheet, meter.id, 'policy') = 0 THEN
        entry.pricing := CASE rating.price(sheet, meter.id, 'tier_mode') WHEN 1 THEN 'volume' ELSE 'graduated' END;
        FOR entry.above, entry.up_to, entry.price IN
            SELECT lag(up_to, 1, 0) OVER (ORDER BY up_to), up_to, price
            FROM jsonb_to_recordset(rating.tiers(sheet, meter.id)) AS tier (up_to numeric, price numeric)
        LOOP
            RETURN NEXT entry;
        END LOOP;
    ELSE
        FOR entry.policies, entry.result, entry.fault IN
            SELECT ARRAY[policy.name], rating.settled(result.amount), result.fault
            FROM rating.policy(sheet, meter.id, terms_at) AS policy
            CROSS JOIN LATERAL rating.run_policy(
                policy.function_name,
                policy.prices,
                ARRAY[jsonb_build_object('volume', rating.quotient(entry.counted, entry.counted_per_unit))],
                ARRAY[terms_at AT TIME ZONE period.time_zone]
            ) AS result
        LOOP
            RETURN NEXT entry;
        END LOOP;
    END IF;
END $$;

-- Each record is priced by the policy in force at its time, which `usage/records.sql` has mostly done already.
-- There is no row where the period has no record.
CREATE FUNCTION rating.by_records(period rating.period, meter meters) RETURNS SETOF rating.meter_row
LANGUAGE plpgsql STABLE PARALLEL SAFE ROWS 1 AS $$
DECLARE
    entry rating.meter_row := rating.unpriced_meter(period, meter);
BEGIN
    SELECT
        array_agg(DISTINCT policy.name) FILTER (WHERE policy.name IS NOT NULL),
        sum(priced.records),
        CASE WHEN count(priced.fault) = 0 THEN rating.settled(sum(priced.amount)) END,
        min(priced.fault)
    INTO entry.policies, entry.records, entry.result, entry.fault
    FROM rating.price_spans(
        period.client_id, period.service_id, period.city_id, period.has_agreements, period.starts_at, period.ends_at,
        period.is_steady
    ) AS span
    LEFT JOIN LATERAL (
        SELECT *, rating.terms_of(function_name, prices) AS terms
        FROM rating.policy(span.prices, meter.id, span.starts_at)
        OFFSET 0 -- Computed once, not again wherever it is used.
    ) AS policy ON true
    CROSS JOIN LATERAL (
        SELECT
            coalesce(first_at >= span.starts_at AND last_at < span.ends_at AND terms = policy.terms, false)
                AS is_usable,
            sum(records) AS records,
            sum(amount) AS amount,
            array_agg(hour) AS hours
        FROM record_sums
        WHERE (client_id, service_id, meter_id) = (period.client_id, period.service_id, meter.id)
            AND hour > span.starts_at - interval '1 hour' AND hour < span.ends_at AND records > 0
        GROUP BY is_usable
    ) AS summed
    CROSS JOIN LATERAL (
        SELECT summed.records, summed.amount, NULL AS fault WHERE is_usable

        UNION ALL

        SELECT stored.count, result.amount, result.fault
        FROM (
            SELECT count(*), array_agg(record) AS records, array_agg(at AT TIME ZONE period.time_zone) AS local_times
            FROM unnest(summed.hours) AS hour
            CROSS JOIN LATERAL store.of_meter(
                period.client_id, period.service_id, meter.id,
                greatest(hour, span.starts_at), least(hour + interval '1 hour', span.ends_at)
            )
            WHERE NOT is_usable
            HAVING count(*) > 0
        ) AS stored
        CROSS JOIN LATERAL rating.run_policy(policy.function_name, policy.prices, stored.records, stored.local_times)
            AS result
    ) AS priced;
    IF entry.records > 0 THEN
        RETURN NEXT entry;
    END IF;
END $$;

CREATE FUNCTION rating.meter_rows(periods rating.period[]) RETURNS rating.meter_row[]
LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN ARRAY(
        SELECT ROW(priced.*)::rating.meter_row
        FROM unnest(periods) AS period
        JOIN service_meters AS used USING (client_id, service_id)
        JOIN meters AS meter ON meter.id = used.meter_id
        JOIN catalog_items AS item ON item.id = meter.id
        CROSS JOIN LATERAL (SELECT greatest(period.starts_at, item.exists_from) AS terms_at) AS first
        CROSS JOIN LATERAL rating.prices_for(client_id, service_id, city_id, has_agreements, terms_at) AS first_prices
        CROSS JOIN LATERAL (
            SELECT
                client, service, period_start, period_end, meter.name::text, rating.priced_unit(meter), 'price',
                counted, rating.counted_per_unit(period, meter), 0, NULL::numeric,
                rating.price(
                    CASE WHEN rating.has_flat_price(span.prices, meter.id) THEN span.prices ELSE first_prices END,
                    meter.id, 'price'
                ),
                NULL::text[], NULL::bigint, NULL::numeric, NULL, NULL, NULL::bigint
            FROM rating.price_spans(
                client_id, service_id, city_id, has_agreements, period.starts_at, period.ends_at, is_steady
            ) AS span
            CROSS JOIN LATERAL rating.counted(period, meter, span.starts_at, span.ends_at) AS counted
            WHERE meter.kind NOT IN ('record', 'sample') AND rating.has_flat_price(first_prices, meter.id)
                AND counted > 0

            UNION ALL

            SELECT * FROM rating.by_whole_quantity(period, meter, first_prices, terms_at)
            WHERE meter.kind = 'sample' OR meter.kind <> 'record' AND NOT rating.has_flat_price(first_prices, meter.id)

            UNION ALL

            SELECT * FROM rating.by_records(period, meter) WHERE meter.kind = 'record'
        ) AS priced
    );
END $$;
