-- What must hold of some clients' usage. Each function lists what breaks its rule.

CREATE FUNCTION checks.sums_match_events(client_ids bigint[]) RETURNS SETOF text
LANGUAGE sql STABLE AS $$
    WITH counted AS (
        SELECT
            client_id, service_id, coalesce(meter_id, 0) AS meter_id, action, sum(value) AS total,
            rating.local_date(at, (SELECT rating.time_zone())) AS day
        FROM events
        WHERE client_id = ANY (client_ids) AND action IN ('count', 'read', 'write') AND voided_at IS NULL
            AND at < (SELECT summed_until FROM buckets WHERE id = bucket_of(client_id))
        GROUP BY client_id, service_id, meter_id, action, day
    )
    SELECT format('the sum of %s for the %s from %s is off by %s', ref, length, day, sum(total))
    FROM (
        SELECT client_id, service_id, meter_id, action, 'day' AS length, day, -total AS total FROM counted
        UNION ALL
        SELECT client_id, service_id, meter_id, action, 'month', date_trunc('month', day::timestamp)::date, -total
        FROM counted
        UNION ALL
        SELECT client_id, service_id, meter_id, action, 'day', day, total
        FROM daily_sums
        WHERE client_id = ANY (client_ids)
        UNION ALL
        SELECT client_id, service_id, meter_id, action, 'month', month, total
        FROM monthly_sums
        WHERE client_id = ANY (client_ids)
    ) AS side
    JOIN service_refs USING (client_id, service_id)
    GROUP BY ref, meter_id, action, length, day
    HAVING sum(total) <> 0
$$;

CREATE FUNCTION checks.records_are_summed(client_ids bigint[]) RETURNS SETOF text
LANGUAGE sql STABLE AS $$
    SELECT format(
        'the count of records of %s for the hour from %s is off by %s', ref, rating.in_utc(hour), sum(records)
    )
    FROM (
        SELECT client_id, service_id, meter_id, date_trunc('hour', at, 'UTC') AS hour, -1 AS records
        FROM events
        WHERE client_id = ANY (client_ids) AND action = 'record' AND voided_at IS NULL
        UNION ALL
        SELECT client_id, service_id, meter_id, hour, records FROM record_sums WHERE client_id = ANY (client_ids)
    ) AS side
    JOIN service_refs USING (client_id, service_id)
    GROUP BY ref, meter_id, hour
    HAVING sum(records) <> 0
$$;

-- Rates every closed period again. A difference from what was billed must be one that the next close will correct.
CREATE FUNCTION checks.usage_is_billed_once(client_ids bigint[], at timestamptz) RETURNS SETOF text
LANGUAGE plpgsql AS $$
DECLARE
    awaited billing.unbilled_line[];
BEGIN
    PERFORM rating.set_scope(at);
    awaited := ARRAY(SELECT line FROM billing.unbilled_lines(client_ids) AS line WHERE is_correction);
    PERFORM rating.set_scope(at, closed_after => '-infinity');
    RETURN QUERY
    SELECT format(
        '%s of %s from %s is billed %s', kind, coalesce(ref::text, clients.email), period_start,
        coalesce(abs(amount) || CASE WHEN amount > 0 THEN ' too low' ELSE ' too high' END, 'but cannot be priced')
    )
    FROM (
        SELECT client_id, service_id, agreement_id, kind, period_start, amount
        FROM billing.unbilled_lines(client_ids)
        WHERE is_correction
        EXCEPT
        SELECT client_id, service_id, agreement_id, kind, period_start, amount FROM unnest(awaited)
    ) AS difference
    JOIN clients ON clients.id = client_id
    LEFT JOIN service_refs USING (client_id, service_id);
END $$;
