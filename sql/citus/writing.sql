-- Stores and voids events on Citus, where the coordinator does what the table's triggers do on one machine.

CREATE OR REPLACE FUNCTION store.add(arrived events[]) RETURNS SETOF events
LANGUAGE plpgsql SET plan_cache_mode = auto AS $$
DECLARE
    stored events[] := '{}';
    event events;
BEGIN
    PERFORM usage.hold_off_closes(ARRAY(SELECT client_id FROM unnest(arrived)));
    FOR event IN
        INSERT INTO shards.events SELECT * FROM unnest(arrived)
        ON CONFLICT ON CONSTRAINT event_is_stored_once DO NOTHING
        RETURNING *
    LOOP
        stored := array_append(stored, event);
    END LOOP;
    PERFORM usage.follow_events(stored, is_new => true);
    RETURN QUERY SELECT * FROM unnest(stored);
END $$;

CREATE OR REPLACE FUNCTION store.void(of_client bigint, of_service bigint, sources text[], ids text[], reason text)
RETURNS bigint
LANGUAGE plpgsql SET plan_cache_mode = auto AS $$
DECLARE
    stamp integer := hold_off_close(of_client);
    instant timestamptz := clock_timestamp();
    voided events[] := '{}';
    event events;
BEGIN
    -- Citus does not pass on the name of a broken constraint.
    IF btrim(reason) = '' THEN
        PERFORM refuse('void_has_a_reason', 'voiding needs a reason');
    END IF;
    FOR event IN
        UPDATE shards.events SET void_reason = reason, voided_in = stamp, voided_at = instant
        WHERE (client_id, service_id) = (of_client, of_service) AND voided_at IS NULL
            AND (source, id) IN (SELECT * FROM unnest(sources, ids))
        RETURNING *
    LOOP
        voided := array_append(voided, event);
    END LOOP;
    PERFORM usage.follow_events(voided, is_new => false);
    RETURN cardinality(voided);
END $$;

CREATE OR REPLACE FUNCTION store.erase_file_names(of_client bigint) RETURNS void
LANGUAGE plpgsql SET plan_cache_mode = auto AS $$
BEGIN
    UPDATE shards.events SET resource = ''
    WHERE client_id = of_client AND action IN ('read', 'write') AND resource <> '';
END $$;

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

-- A crash between the two phases of a commit frees the coordinator's locks, but leaves the events hidden on a worker
-- until Citus recovers them. A close that went ahead then would never bill them.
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
