-- Who waits for whom when events are stored. `store/commits.sql` has the locks.

-- Gives the stamp for each bucket's events, in the buckets' order. An event that is stored beside a close is stamped
-- for the close after it.
CREATE FUNCTION usage.enter_buckets(client_ids bigint[], is_live boolean) RETURNS integer[]
LANGUAGE plpgsql AS $$
DECLARE
    bucket integer;
    closing integer[] := '{}';
BEGIN
    FOR bucket IN SELECT DISTINCT bucket_of(id) FROM unnest(client_ids) AS id ORDER BY 1 LOOP
        IF NOT is_live THEN
            PERFORM pg_advisory_xact_lock_shared(bucket_lock(bucket));
        ELSIF NOT pg_try_advisory_xact_lock_shared(bucket_lock(bucket)) THEN
            PERFORM pg_advisory_xact_lock_shared(store.intake_lock(bucket));
            -- If that had to wait, the close has committed meanwhile.
            IF NOT pg_try_advisory_xact_lock_shared(bucket_lock(bucket)) THEN
                closing := closing || bucket;
            END IF;
        END IF;
    END LOOP;
    -- The close will wait for this transaction. If that waited for someone who waits for the close, PostgreSQL would
    -- end the close as a deadlock after a second.
    IF closing <> '{}' THEN
        PERFORM set_config('lock_timeout', '500ms', true);
    END IF;
    RETURN ARRAY(SELECT next_close + (id = ANY (closing))::integer FROM buckets ORDER BY id);
END $$;

-- Takes the lock that each event's stamp calls for, which any proper writer holds already. Gives each bucket's next
-- close, or null where one has committed meanwhile.
CREATE FUNCTION usage.lock_for(changed events[]) RETURNS integer[]
LANGUAGE plpgsql AS $$
DECLARE
    next_closes integer[] := ARRAY(SELECT next_close FROM buckets ORDER BY id);
BEGIN
    PERFORM pg_advisory_xact_lock_shared(
        CASE WHEN stamp > next_closes[bucket + 1] THEN store.intake_lock(bucket) ELSE bucket_lock(bucket) END
    )
    FROM (
        SELECT DISTINCT bucket_of(client_id) AS bucket, coalesce(voided_in, recorded_in) AS stamp
        FROM unnest(changed)
        ORDER BY bucket
    ) AS in_order;
    RETURN ARRAY(SELECT CASE WHEN next_close = next_closes[id + 1] THEN next_close END FROM buckets ORDER BY id);
END $$;

-- An import claims the services that it will hold until its end, so that live intake can tell without waiting.
CREATE FUNCTION usage.claim(service_ids bigint[]) RETURNS void
LANGUAGE plpgsql AS $$
BEGIN
    PERFORM store.begin_import();
    PERFORM FROM service_refs WHERE service_id = ANY (service_ids) ORDER BY service_id FOR UPDATE;
END $$;

-- Those of these services that an import has claimed. It cannot claim the others until this transaction ends.
CREATE FUNCTION usage.claimed(service_ids bigint[]) RETURNS bigint[]
LANGUAGE plpgsql AS $$
DECLARE
    unclaimed bigint[];
BEGIN
    IF store.hold_off_imports() THEN
        RETURN '{}';
    END IF;
    unclaimed := ARRAY(
        SELECT service_id FROM service_refs WHERE service_id = ANY (service_ids) FOR KEY SHARE SKIP LOCKED
    );
    RETURN ARRAY(SELECT unnest(service_ids) EXCEPT SELECT unnest(unclaimed));
END $$;
