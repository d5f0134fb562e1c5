-- Makes a transaction commit on the coordinator and the workers as one.

-- Call this before each write to `shards`. Citus would commit a write to a single shard by itself, ahead of the
-- coordinator, and a crash between the two would leave a fact without its sum or late mark. It has no setting for this,
-- but any INSERT from a query turns on both phases.
CREATE FUNCTION store.use_two_phases() RETURNS void
LANGUAGE plpgsql AS $$
BEGIN
    INSERT INTO shards.levels SELECT * FROM unnest('{}'::shards.levels[]);
END $$;

-- Call this before each INSERT from a query, unless a DELETE for that client comes first, as in a rebuild. Citus takes
-- a shard that it has read for unchanged after such an INSERT, and only warns when its commit fails. This DELETE
-- matches no row, so it needs none of the locks that would make others wait for this transaction.
CREATE FUNCTION store.mark_as_written(client_ids bigint[]) RETURNS void
LANGUAGE plpgsql SET plan_cache_mode = force_custom_plan SET "citus.max_adaptive_executor_pool_size" = 1
SET "citus.enable_deadlock_prevention" = off AS $$
BEGIN
    DELETE FROM shards.levels WHERE client_id = ANY (client_ids) AND service_id = 0;
END $$;

CREATE FUNCTION store.prepared_on_workers() RETURNS text[]
LANGUAGE plpgsql AS $$
DECLARE
    worker record;
    prepared text[] := '{}';
BEGIN
    FOR worker IN SELECT * FROM run_command_on_workers('SELECT ARRAY(SELECT gid FROM pg_prepared_xacts)') LOOP
        IF NOT worker.success THEN
            RAISE connection_failure
            USING MESSAGE = format('%s:%s: %s', worker.nodename, worker.nodeport, worker.result);
        END IF;
        prepared := prepared || worker.result::text[];
    END LOOP;
    RETURN prepared;
END $$;

-- A crash between the two phases frees the coordinator's locks, but leaves its rows hidden on a worker until Citus
-- recovers them. A close that went ahead then would never bill them.
CREATE OR REPLACE FUNCTION store.await_commits() RETURNS void
LANGUAGE plpgsql AS $$
DECLARE
    prepared text[];
    committed text[];
    deadline timestamptz := clock_timestamp() + interval '10 seconds';
BEGIN
    -- Asking the workers takes new connections. Citus keeps a commit's row here until it has seen it finished.
    IF NOT EXISTS (SELECT FROM pg_dist_transaction) THEN
        RETURN;
    END IF;
    prepared := store.prepared_on_workers();
    committed := ARRAY(SELECT gid FROM pg_dist_transaction WHERE gid = ANY (prepared));
    WHILE cardinality(committed) > 0 AND committed && store.prepared_on_workers() LOOP
        IF clock_timestamp() > deadline THEN
            RAISE connection_failure USING MESSAGE = 'a worker has not finished a commit that was cut short; try again';
        END IF;
        PERFORM pg_sleep(0.1);
    END LOOP;
END $$;
