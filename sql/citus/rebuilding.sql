-- `store/rebuilding.sql` on Citus: one statement for each shard. Citus passes a statement on as it stands where
-- `client_id = ANY (…)` shows it that a single shard has all the rows, and so the worker does the look-ups.

CREATE FUNCTION store.by_shard(spans store.span[])
RETURNS TABLE (client_ids bigint[], service_ids bigint[], instants timestamptz[])
LANGUAGE sql STABLE AS $$
    SELECT array_agg(client_id), array_agg(service_id), array_agg(since)
    FROM unnest(spans)
    GROUP BY get_shard_id_for_distribution_column('shards.events', client_id)
$$;

CREATE OR REPLACE FUNCTION store.forget_sessions(spans store.span[]) RETURNS SETOF store.span
LANGUAGE plpgsql SET plan_cache_mode = force_custom_plan AS $$
DECLARE
    removed store.span;
    client_ids bigint[];
    service_ids bigint[];
    instants timestamptz[];
BEGIN
    PERFORM store.use_two_phases();
    FOR client_ids, service_ids, instants IN SELECT * FROM store.by_shard(spans) LOOP
        FOR removed IN
            DELETE FROM shards.sessions AS stored
            USING (
                SELECT span.*, coalesce((
                    SELECT CASE
                        WHEN closed_at IS NULL OR closed_at >= since AND closed_by <> 'import' THEN opened_at
                    END
                    FROM shards.sessions
                    WHERE client_id = ANY (client_ids)
                        AND (client_id, service_id) = (span.client_id, span.service_id) AND opened_at < since
                    ORDER BY opened_at DESC
                    LIMIT 1
                ), since) AS earliest
                FROM unnest(client_ids, service_ids, instants) AS span (client_id, service_id, since)
                OFFSET 0
            ) AS wanted
            WHERE stored.client_id = ANY (client_ids)
                AND (stored.client_id, stored.service_id) = (wanted.client_id, wanted.service_id)
                AND opened_at >= earliest
            RETURNING stored.client_id, stored.service_id, CASE WHEN opened_at < since THEN opened_at END
        LOOP
            CONTINUE WHEN removed.since IS NULL;
            RETURN NEXT removed;
        END LOOP;
    END LOOP;
END $$;

CREATE OR REPLACE FUNCTION store.starts_and_stops_in(spans store.span[]) RETURNS SETOF events
LANGUAGE plpgsql STABLE SET plan_cache_mode = force_custom_plan AS $$
DECLARE
    client_ids bigint[];
    service_ids bigint[];
    instants timestamptz[];
BEGIN
    FOR client_ids, service_ids, instants IN SELECT * FROM store.by_shard(spans) LOOP
        RETURN QUERY
        SELECT event.*
        FROM unnest(client_ids, service_ids, instants) AS span (client_id, service_id, since)
        CROSS JOIN LATERAL (
            SELECT * FROM shards.events
            WHERE client_id = ANY (client_ids) AND (client_id, service_id) = (span.client_id, span.service_id)
                AND at >= since AND action IN ('start', 'stop', 'missing') AND voided_at IS NULL
            OFFSET 0 -- Keeps this a look-up by service.
        ) AS event;
    END LOOP;
END $$;

CREATE OR REPLACE FUNCTION store.imported_sessions_in(spans store.span[]) RETURNS SETOF imported_sessions
LANGUAGE plpgsql STABLE SET plan_cache_mode = force_custom_plan AS $$
DECLARE
    client_ids bigint[];
    service_ids bigint[];
    instants timestamptz[];
BEGIN
    FOR client_ids, service_ids, instants IN SELECT * FROM store.by_shard(spans) LOOP
        RETURN QUERY
        SELECT imported.*
        FROM unnest(client_ids, service_ids, instants) AS span (client_id, service_id, since)
        CROSS JOIN LATERAL (
            (
                SELECT * FROM shards.imported_sessions
                WHERE client_id = ANY (client_ids) AND (client_id, service_id) = (span.client_id, span.service_id)
                    AND opened_at < since AND voided_at IS NULL
                ORDER BY opened_at DESC
                LIMIT 1
            )
            UNION ALL
            SELECT * FROM shards.imported_sessions
            WHERE client_id = ANY (client_ids) AND (client_id, service_id) = (span.client_id, span.service_id)
                AND opened_at >= since AND voided_at IS NULL
            OFFSET 0 -- Keeps this a look-up by service.
        ) AS imported;
    END LOOP;
END $$;

CREATE OR REPLACE FUNCTION store.add_sessions(rebuilt sessions[]) RETURNS void
LANGUAGE plpgsql SET plan_cache_mode = auto SET "citus.max_adaptive_executor_pool_size" = 1 AS $$
BEGIN
    INSERT INTO shards.sessions SELECT * FROM unnest(rebuilt);
END $$;
