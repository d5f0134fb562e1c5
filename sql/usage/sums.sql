-- Counters and transfers are summed by local day and month, up to their bucket's `summed_until`. A job moves that on,
-- so an event that arrives in good time costs intake no update. One from before it is added as it is stored.

-- Events that are alike. `day` is null where they are not to be summed.
CREATE TYPE usage.event_group AS (
    client_id bigint,
    service_id bigint,
    meter_id integer,
    action text,
    resource text COLLATE "C",
    day date,
    since timestamptz,
    last_at timestamptz,
    stamp integer,
    total numeric
);

CREATE FUNCTION usage.add_to_sums(groups usage.event_group[]) RETURNS void
LANGUAGE plpgsql SET plan_cache_mode = force_generic_plan AS $$
BEGIN
    INSERT INTO daily_sums AS known (client_id, service_id, meter_id, day, action, first_at, last_at, total)
    SELECT client_id, service_id, coalesce(meter_id, 0), day, action, since, last_at, total
    FROM unnest(groups)
    WHERE day IS NOT NULL
    ORDER BY client_id, service_id, meter_id, day, action
    ON CONFLICT (client_id, service_id, meter_id, day, action) DO UPDATE
    SET first_at = least(known.first_at, excluded.first_at),
        last_at = greatest(known.last_at, excluded.last_at),
        total = known.total + excluded.total;

    INSERT INTO monthly_sums AS known (client_id, service_id, meter_id, month, action, first_at, last_at, total)
    SELECT client_id, service_id, coalesce(meter_id, 0), month, action, min(since), max(last_at), sum(total)
    FROM (SELECT *, date_trunc('month', day::timestamp)::date AS month FROM unnest(groups)) AS found
    WHERE day IS NOT NULL
    GROUP BY client_id, service_id, meter_id, month, action
    ORDER BY client_id, service_id, meter_id, month, action
    ON CONFLICT (client_id, service_id, meter_id, month, action) DO UPDATE
    SET first_at = least(known.first_at, excluded.first_at),
        last_at = greatest(known.last_at, excluded.last_at),
        total = known.total + excluded.total;
END $$;

-- Gives false where a close or an import has the bucket: intake would queue behind a longer wait.
CREATE FUNCTION usage.sum_up(bucket integer, until timestamptz) RETURNS boolean
LANGUAGE plpgsql SET lock_timeout = '2s' SET plan_cache_mode = force_generic_plan SET join_collapse_limit = 1 AS $$
DECLARE
    zone text := rating.time_zone();
    done_until timestamptz;
    groups usage.event_group[];
BEGIN
    PERFORM store.lock_bucket(bucket);
    done_until := (SELECT summed_until FROM buckets WHERE id = bucket);
    groups := ARRAY(
        SELECT ROW(
            client.id, series.service_id, nullif(series.meter_id, 0), action, NULL, day, since, last_at, NULL, total
        )::usage.event_group
        FROM clients AS client
        CROSS JOIN LATERAL (
            SELECT id AS service_id, 0 AS meter_id FROM services WHERE client_id = client.id
            UNION ALL
            SELECT service_id, meter_id FROM service_meters
            WHERE client_id = client.id AND meter_id IN (SELECT id FROM meters WHERE kind = 'counter')
        ) AS series
        CROSS JOIN LATERAL (
            SELECT
                action, rating.local_date(at, zone) AS day,
                min(at) AS since, max(at) AS last_at, sum(value) AS total
            FROM rating.counted_events(client.id, series.service_id, series.meter_id, done_until, until)
            GROUP BY action, day
        ) AS summed
        WHERE bucket_of(client.id) = bucket
    );
    IF cardinality(groups) > 0 THEN
        PERFORM usage.add_to_sums(groups);
        -- No further than the events go, so that a backlog sent in order of time is still ahead of it.
        UPDATE buckets SET summed_until = (SELECT max(last_at) FROM unnest(groups)) + interval '1 microsecond'
        WHERE id = bucket;
    END IF;
    RETURN true;
EXCEPTION WHEN lock_not_available THEN
    RETURN false;
END $$;
