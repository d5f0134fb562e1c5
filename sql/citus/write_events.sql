-- Stores and voids events on Citus, where the coordinator does what the table's triggers do on one machine.

-- Stores all or none. Citus sends a plain INSERT from a query as a COPY, which is four times as fast as VALUES.
CREATE FUNCTION store.add_if_all_new(arrived events[]) RETURNS boolean
LANGUAGE plpgsql AS $$
BEGIN
    PERFORM store.mark_as_written(ARRAY(SELECT DISTINCT client_id FROM unnest(arrived)));
    BEGIN
        INSERT INTO shards.events SELECT * FROM unnest(arrived);
        RETURN true;
    -- Citus passes on only the words of an error in a COPY.
    EXCEPTION WHEN unique_violation OR internal_error THEN
        IF SQLERRM NOT LIKE '%event_is_stored_once%' THEN
            RAISE;
        END IF;
        RETURN false;
    END;
END $$;

-- A small batch, or one with a repeat, goes as VALUES. With ON CONFLICT, an INSERT from a query is slower still.
CREATE OR REPLACE FUNCTION store.add(arrived events[]) RETURNS SETOF events
LANGUAGE plpgsql SET plan_cache_mode = auto SET "citus.max_adaptive_executor_pool_size" = 1 AS $$
DECLARE
    stored events[] := '{}';
    event events;
BEGIN
    IF coalesce(cardinality(arrived), 0) = 0 THEN
        RETURN;
    END IF;
    PERFORM usage.lock_for(arrived);
    PERFORM store.use_two_phases();
    IF cardinality(arrived) >= 200 AND store.add_if_all_new(arrived) THEN
        PERFORM usage.follow_events(arrived, is_new => true);
        RETURN QUERY SELECT * FROM unnest(arrived);
        RETURN;
    END IF;
    FOR event IN EXECUTE format(
        $insert$
            INSERT INTO shards.events (
                client_id, service_id, at, digest, meter_id, recorded_in, source, id, action, value, resource, record
            )
            VALUES %s
            ON CONFLICT ON CONSTRAINT event_is_stored_once DO NOTHING
            RETURNING *
        $insert$,
        (
            SELECT string_agg(format(
                '(%L, %L, %L, %L, %L, %L, %L, %L, %L, %L, %L, %L)',
                client_id, service_id, at, digest, meter_id, recorded_in, source, id, action, value, resource, record
            ), ', ')
            FROM unnest(arrived)
        )
    )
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
    PERFORM store.use_two_phases();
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
    PERFORM store.use_two_phases();
    UPDATE shards.events SET resource = ''
    WHERE client_id = of_client AND action IN ('read', 'write') AND resource <> '';
    UPDATE shards.transfers SET file_name = NULL WHERE client_id = of_client AND file_name IS NOT NULL;
END $$;
