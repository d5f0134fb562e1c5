-- `store/prefetch.sql` on Citus. It copies usage to temporary tables, and notes their range in the transaction's
-- settings. A reader takes what lies in that range from there, and asks a worker for anything else.

CREATE FUNCTION store.is_prefetched(setting text, since timestamptz, until timestamptz) RETURNS boolean
LANGUAGE sql STABLE
RETURN coalesce(
    nullif(current_setting(setting, true), '')::tstzrange @> tstzrange(since, greatest(since, until), '[]'), false
);

CREATE OR REPLACE FUNCTION store.prefetch(client_ids bigint[], since timestamptz, until timestamptz) RETURNS void
LANGUAGE plpgsql SET plan_cache_mode = force_custom_plan SET "citus.max_adaptive_executor_pool_size" = 1 AS $$
DECLARE
    during tstzrange := tstzrange(since, until, '[]');
    unsummed_from timestamptz := least(until, greatest(
        since, (SELECT min(summed_until) FROM buckets WHERE id = ANY (ARRAY(SELECT bucket_of(unnest(client_ids)))))
    ));
BEGIN
    IF cardinality(client_ids) = 0 OR since IS NULL THEN
        RETURN;
    END IF;
    CREATE TEMPORARY TABLE prefetched_sessions (LIKE sessions) ON COMMIT DROP;
    CREATE TEMPORARY TABLE prefetched_transfers (LIKE transfers) ON COMMIT DROP;
    CREATE TEMPORARY TABLE prefetched_levels (LIKE levels) ON COMMIT DROP;
    CREATE TEMPORARY TABLE prefetched_events (LIKE events) ON COMMIT DROP;

    -- The range is written as in the index that keeps sessions from overlapping.
    INSERT INTO prefetched_sessions
    SELECT * FROM shards.sessions
    WHERE client_id = ANY (client_ids)
        AND tstzrange(opened_at, closed_at, CASE WHEN closed_at = opened_at THEN '[]' ELSE '[)' END) && during;

    INSERT INTO prefetched_transfers
    SELECT * FROM shards.transfers WHERE client_id = ANY (client_ids) AND at >= since AND at < until;

    IF EXISTS (SELECT FROM meters WHERE kind IN ('gauge', 'switch')) THEN
        INSERT INTO prefetched_levels
        SELECT * FROM shards.levels WHERE client_id = ANY (client_ids) AND ends_at > since AND starts_at < until;
    END IF;

    INSERT INTO prefetched_events SELECT * FROM store.counted(store.series_of(client_ids), unsummed_from, until);

    CREATE INDEX ON prefetched_sessions (service_id, opened_at);
    CREATE INDEX ON prefetched_transfers (service_id, at);
    CREATE INDEX ON prefetched_levels (service_id, meter_id, ends_at);
    CREATE INDEX ON prefetched_events (service_id, meter_id, at);
    PERFORM
        set_config('tarifa.prefetched', during::text, true),
        set_config('tarifa.prefetched_events', tstzrange(unsummed_from, until, '[]')::text, true);
END $$;

CREATE OR REPLACE FUNCTION store.end_prefetch() RETURNS void
LANGUAGE plpgsql AS $$
BEGIN
    PERFORM set_config('tarifa.prefetched', '', true), set_config('tarifa.prefetched_events', '', true);
END $$;
