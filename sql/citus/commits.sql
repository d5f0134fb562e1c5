-- A crash between the two phases of a commit frees the coordinator's locks, but leaves its rows hidden on a worker
-- until Citus recovers them. A close that went ahead then would never bill them.

CREATE FUNCTION store.prepared_on_workers() RETURNS text[]
LANGUAGE plpgsql AS $$
DECLARE
    worker record;
    prepared text[] := '{}';
BEGIN
    FOR worker IN SELECT * FROM run_command_on_workers('SELECT ARRAY(SELECT gid FROM pg_prepared_xacts)') LOOP
        IF NOT worker.success THEN
            RAISE connection_failure USING MESSAGE = format('%s:%s: %s', worker.nodename, worker.nodeport, worker.result);
        END IF;
        prepared := prepared || worker.result::text[];
    END LOOP;
    RETURN prepared;
END $$;

CREATE OR REPLACE FUNCTION store.await_commits() RETURNS void
LANGUAGE plpgsql AS $$
DECLARE
    prepared text[] := store.prepared_on_workers();
    committed text[] := ARRAY(SELECT gid FROM pg_dist_transaction WHERE gid = ANY (prepared));
    deadline timestamptz := clock_timestamp() + interval '10 seconds';
BEGIN
    WHILE cardinality(committed) > 0 AND committed && store.prepared_on_workers() LOOP
        IF clock_timestamp() > deadline THEN
            RAISE connection_failure USING MESSAGE = 'a worker has not finished a commit that was cut short; try again';
        END IF;
        PERFORM pg_sleep(0.1);
    END LOOP;
END $$;
