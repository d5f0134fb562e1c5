-- The one way in for events. Each is accepted, a duplicate, or held; or else one is malformed, and the caller
-- rolls back. An event is known by its client, source and id, and the first content stands until it is voided.

-- `must_wait` has the subjects that live intake cannot serve at once. Where there are any, the caller rolls back too.
CREATE TYPE usage.receipt AS (
    accepted bigint, duplicates bigint, held bigint, fault_position bigint, fault text, must_wait text[] -- noqa: LT01
);

-- An arrival that was not simply stored.
CREATE TYPE usage.leftover AS (position bigint, client_id bigint, fault text, why_held text[]); -- noqa: LT01

-- `way` is 'live' where nothing may wait for a close or an import, 'import' in a file's import, or else 'in_turn'.
-- `serials` are given on a retry, so that what is held again keeps its place in the order of arrival.
CREATE FUNCTION usage.receive(
    sources text[], ids text[], types text[], subjects text[], times timestamptz[], digests bigint[], payloads jsonb[],
    now timestamptz, way text DEFAULT 'in_turn', serials bigint[] DEFAULT NULL
) RETURNS usage.receipt
LANGUAGE plpgsql SET plan_cache_mode = force_generic_plan SET join_collapse_limit = 1 AS $$
#variable_conflict use_column
DECLARE
    receipt usage.receipt := (0, 0, 0, NULL, NULL, '{}');
    names text[];
    client_ids bigint[];
    service_ids bigint[];
    claimed bigint[];
    stamps integer[];
    clients_with_voids bigint[];
    clients_with_unbillable bigint[];
    activated orders;
    leftovers usage.leftover[];
    stored_starts_and_stops events[];
BEGIN
    SELECT array_agg(name), array_agg(known.client_id), array_agg(known.service_id)
    INTO names, client_ids, service_ids
    FROM (SELECT DISTINCT unnest(subjects) AS name) AS named
    CROSS JOIN LATERAL (SELECT * FROM service_refs WHERE folded(ref) = folded(btrim(named.name)) LIMIT 1) AS known;
    IF way = 'import' THEN
        PERFORM usage.claim(service_ids);
    ELSIF way = 'live' THEN
        claimed := usage.claimed(service_ids);
    END IF;
    IF claimed <> '{}' THEN
        receipt.must_wait := ARRAY(
            SELECT name FROM unnest(names, service_ids) AS named (name, id) WHERE id IN (SELECT unnest(claimed))
        );
        RETURN receipt;
    END IF;
    stamps := usage.enter_buckets(client_ids, is_live => way = 'live');
    clients_with_voids := ARRAY(SELECT * FROM store.clients_with_voids(client_ids));

    WITH service AS MATERIALIZED (
        SELECT named.subject, life.*, stamps[bucket_of(life.client_id) + 1] AS stamp
        FROM unnest(names, client_ids, service_ids) AS named (subject, client_id, service_id)
        CROSS JOIN LATERAL (
            SELECT client_id, service_id, service_kind, city_id, started_at, cancelled_at
            FROM rating.service_lives
            WHERE (client_id, service_id) = (named.client_id, named.service_id)
            LIMIT 1
        ) AS life
    ),
    meaning AS MATERIALIZED (
        SELECT
            named.type,
            CASE
                WHEN type IN ('transfer', 'instance.started', 'instance.stopped', 'quality') THEN type ELSE meter.kind
            END AS kind,
            meter.id AS meter_id,
            item.exists_from AS meter_from
        FROM (SELECT DISTINCT unnest(types) AS type) AS named
        LEFT JOIN meters AS meter ON folded(meter.name) = folded(named.type)
        LEFT JOIN catalog_items AS item ON item.id = meter.id
    ),
    -- Each of these two is worked out once, so that the functions that read them are inlined.
    typed AS (
        SELECT *, usage.number_field(kind, data) AS field
        FROM unnest(sources, ids, types, subjects, times, digests, payloads)
            WITH ORDINALITY AS given (source, id, type, subject, at, digest, data, position)
        LEFT JOIN meaning USING (type)
        OFFSET 0
    ),
    valued AS (
        SELECT *, CASE jsonb_typeof(data -> field) WHEN 'number' THEN (data -> field)::numeric END AS number
        FROM typed
        OFFSET 0
    ),
    judged AS MATERIALIZED (
        SELECT
            position, source COLLATE "C", id COLLATE "C", at, digest, data,
            client_id, service_id, stamp, kind, meter_id, number,
            CASE WHEN kind IN ('record', 'quality') THEN usage.numbers_in(data) END AS record,
            usage.data_fault(kind, data, field, number) AS fault,
            usage.why_held(subject, type, kind, at, now, meter_from, service_kind, started_at, cancelled_at) AS why_held
        FROM valued
        LEFT JOIN service USING (subject)
    ),
    unpriced AS MATERIALIZED (
        SELECT positions[place] AS position, ARRAY['catalog', price.fault] AS why_held
        FROM (
            SELECT
                array_agg(position) AS positions,
                array_agg(store.event(
                    client_id, service_id, at, stamp, source, id, kind, meter_id => meter_id, record => record
                )) AS records
            FROM judged
            WHERE kind = 'record' AND why_held IS NULL
            HAVING count(*) > 0
        ) AS given
        CROSS JOIN LATERAL usage.price_records(records) AS price
        WHERE price.fault IS NOT NULL
    ),
    arrival AS NOT MATERIALIZED (
        SELECT
            position, source, id, at, digest, data, client_id, service_id, stamp, kind, meter_id, number, record, fault,
            coalesce(judged.why_held, unpriced.why_held) AS why_held
        FROM judged
        LEFT JOIN unpriced USING (position)
    ),
    voided AS MATERIALIZED (
        SELECT place
        FROM store.known(ARRAY(
            SELECT ROW(position, client_id, source, id, digest)::store.arrival
            FROM judged
            WHERE client_id = ANY (clients_with_voids)
        ))
        WHERE is_void
    ),
    first AS MATERIALIZED (
        SELECT DISTINCT ON (client_id, source, id) *
        FROM arrival
        WHERE position NOT IN (SELECT place FROM voided) AND NOT EXISTS (
            SELECT FROM held_events AS held
            WHERE (held.source, held.id) = (arrival.source, arrival.id)
                AND (
                    held.digest = arrival.digest
                    OR held.owner_id = arrival.client_id AND held.void_reason IS NULL AND held.cause <> 'conflict'
                )
            OFFSET 0
        )
        ORDER BY client_id, source, id, position
    ),
    stored AS MATERIALIZED (
        SELECT event, client_id, source, id, action
        FROM store.add(ARRAY(
            SELECT store.event(
                client_id, service_id, at, stamp, source, id, usage.action_of(kind, data), digest, meter_id, number,
                coalesce(data ->> CASE
                    WHEN kind = 'transfer' THEN 'file_name' WHEN kind IN ('gauge', 'switch') THEN 'resource'
                END, ''),
                record
            )
            FROM first
            WHERE fault IS NULL AND why_held IS NULL
        )) AS event
    )
    SELECT
        count(*),
        array_agg(event) FILTER (WHERE action IN ('start', 'stop')),
        CASE WHEN count(*) < cardinality(ids) THEN ARRAY(
            SELECT ROW(position, client_id, fault, why_held)::usage.leftover
            FROM arrival
            WHERE position NOT IN (SELECT position FROM first JOIN stored USING (client_id, source, id))
        ) END
    INTO receipt.accepted, stored_starts_and_stops, leftovers
    FROM stored;

    IF stored_starts_and_stops IS NOT NULL THEN
        SELECT count(*), receipt.accepted - count(*) INTO receipt.held, receipt.accepted
        FROM unnest(stored_starts_and_stops) AS event
        WHERE EXISTS (
            SELECT FROM ignored_events
            WHERE (client_id, service_id, at) = (event.client_id, event.service_id, event.at)
                AND (source, id) = (event.source, event.id) AND is_held
            OFFSET 0
        );
    END IF;
    IF leftovers IS NULL THEN
        RETURN receipt;
    END IF;

    -- A new statement, which sees what a batch that this one waited for has stored.
    WITH unstored AS MATERIALIZED (
        SELECT
            leftover.*, source COLLATE "C", id COLLATE "C", type, subject, at, digest, data, serial,
            CASE
                WHEN fault IS NULL AND why_held IS NULL THEN ARRAY['conflict', 'its id is known with other content']
                ELSE coalesce(why_held, ARRAY['catalog', fault])
            END AS held_for
        FROM unnest(leftovers) AS leftover
        JOIN unnest(sources, ids, types, subjects, times, digests, payloads, serials)
            WITH ORDINALITY AS given (source, id, type, subject, at, digest, data, serial, position) USING (position)
    ),
    fresh AS (
        SELECT * FROM unstored
        WHERE position NOT IN (
            SELECT place
            FROM store.known(ARRAY(SELECT ROW(position, client_id, source, id, digest)::store.arrival FROM unstored))
        )
    ),
    held AS (
        INSERT INTO held_events (serial, owner_id, source, id, type, subject, at, digest, data, cause, reason)
        SELECT * FROM (
            SELECT
                coalesce(serial, nextval('held_events_serial_seq')),
                client_id, source, id, type, subject, at, digest, data, held_for[1], held_for[2]
            FROM fresh
            ORDER BY position
        ) AS numbered
        ORDER BY source, id, digest
        ON CONFLICT (source, id, digest) DO NOTHING
        RETURNING source, id, digest
    )
    SELECT
        receipt.held + (SELECT count(*) FROM held), cardinality(leftovers) - (SELECT count(*) FROM held),
        malformed.position, malformed.fault
    INTO receipt.held, receipt.duplicates, receipt.fault_position, receipt.fault
    FROM (SELECT) AS one_row
    LEFT JOIN (
        SELECT position, fault FROM fresh JOIN held USING (source, id, digest)
        WHERE fault IS NOT NULL
        ORDER BY position
        LIMIT 1
    ) AS malformed ON true;

    -- Most leftovers are duplicates, for which no order needs to be read.
    clients_with_unbillable := ARRAY(SELECT client_id FROM unnest(leftovers) WHERE why_held[1] = 'never');
    IF clients_with_unbillable = '{}' THEN
        RETURN receipt;
    END IF;
    FOR activated IN
        SELECT * FROM orders
        WHERE state = 'activated' AND owner_id = ANY (clients_with_unbillable)
            AND folded(ref) IN (SELECT folded(btrim(name)) FROM unnest(names) AS name)
        ORDER BY id
    LOOP
        -- Carrying over voids events, which cannot be done beside a close.
        IF way = 'live' AND NOT pg_try_advisory_xact_lock_shared(bucket_lock(bucket_of(activated.owner_id))) THEN
            receipt.must_wait := receipt.must_wait
                || ARRAY(SELECT name FROM unnest(names) AS name WHERE folded(btrim(name)) = folded(activated.ref));
        ELSE
            PERFORM usage.carry_over(activated, now);
        END IF;
    END LOOP;
    RETURN receipt;
END $$;
