-- Policy records are priced as they are stored, and summed by the hour. Rating takes such a sum where the terms behind
-- it are still those of that hour, and otherwise runs the policy again.

-- Each record's amount or fault, with its place in the array. The terms are looked up once for each span of a meter,
-- and for each service only where its client has agreements.
CREATE FUNCTION usage.price_records(stored events[])
RETURNS TABLE (place bigint, terms uuid, amount numeric, fault text)
LANGUAGE plpgsql STABLE SET plan_cache_mode = force_generic_plan SET join_collapse_limit = 1 AS $$
DECLARE
    zone text := rating.time_zone();
    agreed bigint[] := ARRAY(
        SELECT client_id FROM (SELECT DISTINCT client_id FROM unnest(stored) OFFSET 0) AS named
        WHERE EXISTS (SELECT FROM agreements) AND rating.has_agreements(client_id)
    );
BEGIN
    RETURN QUERY
    SELECT
        span.places[result.place], policy.terms, result.amount,
        concat('the policy ', policy.name, ' cannot price it: ') || result.fault
    FROM (
        SELECT
            CASE WHEN client_id = ANY (agreed) THEN client_id END AS of_client,
            CASE WHEN client_id = ANY (agreed) THEN service_id END AS of_service,
            meter_id, min(at) AS first_at, max(at) AS last_at,
            array_agg(ordinality) AS places, array_agg(at::timestamptz) AS times, array_agg(record) AS records
        FROM unnest(stored) WITH ORDINALITY
        GROUP BY of_client, of_service, meter_id
    ) AS series
    LEFT JOIN services AS service ON (service.client_id, service.id) = (of_client, of_service)
    CROSS JOIN LATERAL (
        SELECT array_agg(starts_at ORDER BY starts_at) AS starts
        FROM rating.cut_spans(
            of_client, of_service, city_id, of_client IS NOT NULL, first_at, last_at + interval '1 microsecond'
        )
    ) AS cut
    CROSS JOIN LATERAL (
        SELECT
            starts[width_bucket(at, starts)] AS starts_at, array_agg(given.place) AS places,
            array_agg(record) AS records, array_agg(at AT TIME ZONE zone) AS local_times
        FROM unnest(series.places, series.times, series.records) AS given (place, at, record)
        GROUP BY starts_at
    ) AS span
    CROSS JOIN LATERAL rating.prices_for(of_client, of_service, city_id, of_client IS NOT NULL, starts_at) AS sheet
    LEFT JOIN LATERAL (
        SELECT *, rating.terms_of(function_name, prices) AS terms
        FROM rating.policy(sheet, meter_id, starts_at)
        OFFSET 0
    ) AS policy ON true
    CROSS JOIN LATERAL rating.run_policy_on_each(policy.function_name, policy.prices, span.records, span.local_times)
        AS result;
END $$;

CREATE FUNCTION usage.sums_of_records(stored events[]) RETURNS SETOF record_sums
LANGUAGE plpgsql STABLE SET plan_cache_mode = force_generic_plan AS $$
BEGIN
    RETURN QUERY
    SELECT
        client_id, service_id, meter_id, date_trunc('hour', at, 'UTC') AS hour,
        min(at)::timestamptz, max(at)::timestamptz, count(*),
        CASE WHEN count(amount) = count(*) AND min(terms::text) = max(terms::text) THEN min(terms::text)::uuid END,
        sum(amount)
    FROM unnest(stored) WITH ORDINALITY
    FULL JOIN usage.price_records(stored) ON place = ordinality
    GROUP BY client_id, service_id, meter_id, hour;
END $$;

CREATE FUNCTION usage.add_to_record_sums(changed events[], is_new boolean) RETURNS void
LANGUAGE plpgsql AS $$
DECLARE
    sign integer := CASE WHEN is_new THEN 1 ELSE -1 END;
BEGIN
    INSERT INTO record_sums AS known
    SELECT client_id, service_id, meter_id, hour, first_at, last_at, sign * records, terms, sign * amount
    FROM usage.sums_of_records(changed)
    ORDER BY client_id, service_id, meter_id, hour
    ON CONFLICT (client_id, service_id, meter_id, hour) DO UPDATE
    SET first_at = least(known.first_at, excluded.first_at),
        last_at = greatest(known.last_at, excluded.last_at),
        records = known.records + excluded.records,
        terms = CASE WHEN known.terms = excluded.terms THEN known.terms END,
        amount = known.amount + excluded.amount;
END $$;

-- Prices again those of a service's hours, in its open periods, whose terms have changed since.
-- It locks nothing while it works, and leaves an hour as it is if a record came or went meanwhile.
CREATE FUNCTION usage.reprice_records(of_client bigint, of_service bigint, meter integer, now timestamptz) RETURNS void
LANGUAGE plpgsql SET plan_cache_mode = force_generic_plan SET join_collapse_limit = 1 AS $$
DECLARE
    stale record;
    versions text[] := '{}';
    repriced record_sums[] := '{}';
BEGIN
    FOR stale IN
        SELECT known.xmin::text AS version, known.*
        FROM rating.service_lives AS life
        CROSS JOIN LATERAL rating.cut_spans(
            of_client, of_service, city_id, rating.has_agreements(of_client),
            coalesce(rating.midnight(closed_until, rating.time_zone()), started_at), now
        ) AS span
        CROSS JOIN LATERAL rating.policy(span.prices, meter, span.starts_at) AS policy
        JOIN record_sums AS known
            ON (known.client_id, known.service_id, known.meter_id) = (of_client, of_service, meter)
            AND known.hour > span.starts_at - interval '1 hour' AND known.hour < span.ends_at
        WHERE (life.client_id, life.service_id) = (of_client, of_service)
            AND known.records > 0 AND known.first_at >= span.starts_at AND known.last_at < span.ends_at
            AND known.terms IS DISTINCT FROM rating.terms_of(policy.function_name, policy.prices)
    LOOP
        versions := versions || stale.version;
        repriced := repriced || (
            SELECT fresh
            FROM usage.sums_of_records(ARRAY(
                SELECT store.of_meter(of_client, of_service, meter, stale.hour, stale.hour + interval '1 hour')
            )) AS fresh
        );
    END LOOP;

    UPDATE record_sums AS known
    SET terms = fresh.terms, amount = fresh.amount
    FROM unnest(repriced) WITH ORDINALITY AS fresh
    WHERE (known.client_id, known.service_id, known.meter_id, known.hour) = (of_client, of_service, meter, fresh.hour)
        AND known.xmin::text = versions[fresh.ordinality] AND known.records = fresh.records;
END $$;
