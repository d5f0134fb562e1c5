-- Trying held events again.

-- Tries up to 5,000 that follow `after`, and gives the last one's serial. A record's policy is run again only
-- with `has_new_catalog`.
CREATE FUNCTION usage.retry_held(now timestamptz, has_new_catalog boolean, after bigint) RETURNS bigint
LANGUAGE plpgsql AS $$
DECLARE
    serials bigint[];
    retried held_events[];
BEGIN
    serials := ARRAY(
        SELECT serial
        FROM held_events AS held
        WHERE serial > after AND void_reason IS NULL AND CASE cause
            WHEN 'catalog' THEN has_new_catalog
            WHEN 'type' THEN has_new_catalog OR EXISTS (SELECT FROM meters WHERE folded(name) = folded(held.type))
            WHEN 'future' THEN at <= now + interval '1 hour'
            WHEN 'subject' THEN EXISTS (SELECT FROM service_refs WHERE folded(ref) = folded(btrim(held.subject)))
            WHEN 'cancellation' THEN NOT EXISTS (
                SELECT FROM services.directory
                WHERE folded_ref = folded(btrim(held.subject)) AND cancelled_at <= held.at
            )
            WHEN 'conflict' THEN NOT EXISTS (
                SELECT FROM store.named(held.owner_id, held.source, held.id) WHERE voided_at IS NULL
            )
        END
        ORDER BY serial
        LIMIT 5000
    );
    IF serials = '{}' THEN
        RETURN NULL;
    END IF;
    -- Whoever sends one of them again waits from its removal on, so all other waiting is done first.
    PERFORM store.await_import();
    PERFORM hold_off_all_closes();

    WITH taken AS (
        DELETE FROM held_events WHERE serial = ANY (serials) AND void_reason IS NULL
        RETURNING held_events AS held, serial
    )
    SELECT array_agg(held ORDER BY serial) INTO retried FROM taken;

    PERFORM usage.receive(
        array_agg(source) COLLATE "default", array_agg(id) COLLATE "default", array_agg(type), array_agg(subject),
        array_agg(at::timestamptz), array_agg(digest), array_agg(data), now, serials => array_agg(serial)
    )
    FROM unnest(retried)
    HAVING count(*) > 0;
    RETURN serials[cardinality(serials)];
END $$;
