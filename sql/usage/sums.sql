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

CREATE FUNCTION usage.unsummed(client_ids bigint[], since timestamptz, until timestamptz) RETURNS usage.event_group[]
LANGUAGE plpgsql STABLE SET plan_cache_mode = force_generic_plan SET join_collapse_limit = 1 AS $$
DECLARE
    wanted store.series[] := store.series_of(client_ids);
    zone text := rating.time_zone();
BEGIN
    RETURN ARRAY(
        SELECT ROW(
            client_id, service_id, meter_id, action, NULL, day, first_at, last_at, NULL, total
        )::usage.event_group
        FROM store.daily_totals(wanted, since, until, zone)
    );
END $$;

-- Sums a bucket's events up to `until`. Gives false where a close or an import has the bucket for longer than is worth
-- waiting. Like a close, it reads while live intake goes on, and then reads again for the clients who were disturbed.
CREATE FUNCTION usage.sum_up(bucket integer, until timestamptz) RETURNS boolean
LANGUAGE plpgsql SET lock_timeout = '2s' AS $$
DECLARE
    done_until timestamptz;
    groups usage.event_group[];
    disturbed bigint[];
BEGIN
    PERFORM store.lock_bucket(bucket);
    done_until := (SELECT summed_until FROM buckets WHERE id = bucket);
    groups := usage.unsummed(ARRAY(SELECT id FROM clients WHERE bucket_of(id) = bucket), done_until, until);

    PERFORM store.stop_intake(bucket);
    IF EXISTS (SELECT FROM arrivals_during_close WHERE bucket_of(client_id) = bucket) THEN
        disturbed := ARRAY(
            SELECT DISTINCT client_id FROM arrivals_during_close WHERE bucket_of(client_id) = bucket AND since < until
        );
        groups := ARRAY(SELECT kept FROM unnest(groups) AS kept WHERE client_id <> ALL (disturbed))
            || usage.unsummed(disturbed, done_until, until);
        PERFORM billing.advance_bucket(bucket);
    END IF;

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
