-- The sum of a counter's events, or of transfers, in a range: whole months from `monthly_sums`, other days from
-- `daily_sums`, less the events of the first and last day that lie outside it, plus those that are not summed yet.
-- Read `sums` and `unsummed_from` in one statement, or an event that is summed meanwhile would count twice or never.

-- The events of one counter, or with the meter 0 the transfers.
CREATE FUNCTION rating.counted_events(
    of_client bigint, of_service bigint, meter integer, since timestamptz, until timestamptz
) RETURNS TABLE (action text, at timestamptz, value numeric)
LANGUAGE sql STABLE PARALLEL SAFE AS $$
    SELECT action, at::timestamptz, value FROM store.counts(of_client, of_service, meter, since, until)
    WHERE meter <> 0
    UNION ALL
    SELECT action, at::timestamptz, value FROM store.transfers(of_client, of_service, since, until)
    WHERE meter = 0
$$;

CREATE FUNCTION rating.sum_of_events(
    of_client bigint, of_service bigint, meter integer, of_action text, since timestamptz, until timestamptz
) RETURNS numeric
LANGUAGE plpgsql STABLE PARALLEL SAFE AS $$
BEGIN
    RETURN (
        SELECT coalesce(sum(value), 0)
        FROM rating.counted_events(of_client, of_service, meter, since, until)
        WHERE action = of_action
    );
END $$;

CREATE FUNCTION rating.sum_of_days(
    of_client bigint, of_service bigint, meter integer, of_action text, month date, since timestamptz, until timestamptz
) RETURNS numeric
LANGUAGE plpgsql STABLE PARALLEL SAFE AS $$
BEGIN
    RETURN (
        SELECT coalesce(sum(CASE
            WHEN first_at >= since AND last_at < until THEN total
            ELSE total
            - rating.sum_of_events(client_id, service_id, meter_id, action, first_at, since)
            - rating.sum_of_events(client_id, service_id, meter_id, action, until, last_at + interval '1 microsecond')
        END), 0)
        FROM daily_sums
        WHERE (client_id, service_id, meter_id, action) = (of_client, of_service, meter, of_action)
            AND day >= month AND day < (month + interval '1 month')::date
            AND last_at >= since AND first_at < until
    );
END $$;

CREATE FUNCTION rating.sums(of_client bigint, of_service bigint, meter integer, since timestamptz, until timestamptz)
RETURNS TABLE (action text, total numeric)
LANGUAGE sql STABLE PARALLEL SAFE AS $$
    SELECT action, CASE
        WHEN first_at >= since AND last_at < until THEN total
        ELSE rating.sum_of_days(client_id, service_id, meter_id, action, month, since, until)
    END
    FROM monthly_sums
    WHERE (client_id, service_id, meter_id) = (of_client, of_service, meter)
        AND month BETWEEN since::date - 33 AND until::date + 2
        AND last_at >= since AND first_at < until
$$;

-- Where the events that `rating.sums` lacks begin.
CREATE FUNCTION rating.unsummed_from(of_client bigint, since timestamptz) RETURNS SETOF timestamptz
LANGUAGE sql STABLE PARALLEL SAFE AS $$
    SELECT greatest(since, summed_until) FROM buckets WHERE id = bucket_of(of_client) LIMIT 1
$$;

-- A counter's values, as sums where there are any. `rating.traffic` is the same for transfers.
CREATE FUNCTION rating.counts(of_client bigint, of_service bigint, meter integer, since timestamptz, until timestamptz)
RETURNS TABLE (total numeric)
LANGUAGE sql STABLE PARALLEL SAFE AS $$
    SELECT total FROM rating.sums(of_client, of_service, meter, since, until)
    UNION ALL
    SELECT value
    FROM rating.unsummed_from(of_client, since) AS unsummed_from
    CROSS JOIN LATERAL (
        SELECT value FROM store.counts(of_client, of_service, meter, unsummed_from, until)
        OFFSET 0 -- Keeps this a look-up by time.
    ) AS event
$$;
