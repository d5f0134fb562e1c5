-- Reads the events of one service, or those with given ids.
--
-- PostgreSQL inlines the readers of `store`, so they cost nothing on one machine. Each function here that names a
-- table of usage has a twin in `sql/citus`, in a file of the same name, which reads the shards instead.

CREATE FUNCTION store.of_service(of_client bigint, of_service bigint, since timestamptz, until timestamptz)
RETURNS SETOF events
LANGUAGE sql STABLE PARALLEL SAFE AS $$
    SELECT * FROM events
    WHERE (client_id, service_id) = (of_client, of_service) AND at >= since AND at < until
$$;

CREATE FUNCTION store.of_meter(of_client bigint, of_service bigint, meter integer, since timestamptz, until timestamptz)
RETURNS SETOF events
LANGUAGE sql STABLE PARALLEL SAFE AS $$
    SELECT * FROM events
    WHERE (client_id, service_id, meter_id) = (of_client, of_service, meter) AND at >= since AND at < until
        AND voided_at IS NULL
$$;

CREATE FUNCTION store.quality_records(of_client bigint, of_service bigint, since timestamptz, until timestamptz)
RETURNS SETOF events
LANGUAGE sql STABLE PARALLEL SAFE AS $$
    SELECT * FROM events
    WHERE (client_id, service_id) = (of_client, of_service) AND at >= since AND at < until
        AND action = 'quality' AND voided_at IS NULL
$$;

CREATE FUNCTION store.starts_and_stops(of_client bigint, of_service bigint, since timestamptz) RETURNS SETOF events
LANGUAGE sql STABLE PARALLEL SAFE AS $$
    SELECT * FROM events
    WHERE (client_id, service_id) = (of_client, of_service) AND at >= since
        AND action IN ('start', 'stop', 'missing') AND voided_at IS NULL
$$;

-- The events with this source and id: the one that counts, and any that were voided.
CREATE FUNCTION store.named(of_client bigint, of_source text, of_id text) RETURNS SETOF events
LANGUAGE sql STABLE PARALLEL SAFE AS $$
    SELECT * FROM events WHERE (client_id, source, id) = (of_client, of_source COLLATE "C", of_id COLLATE "C")
$$;

-- An event that has arrived, with its place in its batch.
CREATE TYPE store.arrival AS (place bigint, client_id bigint, source text, id text, digest bigint);

-- The places of those arrivals that are stored already, with the same content.
CREATE FUNCTION store.known(arrivals store.arrival[]) RETURNS TABLE (place bigint, is_void boolean)
LANGUAGE sql STABLE AS $$
    SELECT place, voided_at IS NOT NULL
    FROM unnest(arrivals) AS arrival
    CROSS JOIN LATERAL (
        SELECT voided_at FROM events
        WHERE (client_id, source, id) = (arrival.client_id, arrival.source COLLATE "C", arrival.id COLLATE "C")
            AND digest = arrival.digest
        OFFSET 0 -- Keeps this an index lookup per event.
    ) AS stored
$$;

CREATE FUNCTION store.clients_with_voids(client_ids bigint[]) RETURNS SETOF bigint
LANGUAGE sql STABLE PARALLEL SAFE AS $$
    SELECT DISTINCT client_id FROM events WHERE client_id = ANY (client_ids) AND voided_at IS NOT NULL
$$;
