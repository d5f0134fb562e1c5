-- Reads the events of one service, or one event.
--
-- PostgreSQL inlines the readers of `store`, so they cost nothing on one machine. On Citus each is sent to a worker
-- as it stands, so it may name one sharded table, no other, and no function of ours.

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

CREATE FUNCTION store.transfers(of_client bigint, of_service bigint, since timestamptz, until timestamptz)
RETURNS SETOF events
LANGUAGE sql STABLE PARALLEL SAFE AS $$
    SELECT * FROM events
    WHERE (client_id, service_id) = (of_client, of_service) AND at >= since AND at < until
        AND meter_id IS NULL AND action IN ('read', 'write') AND voided_at IS NULL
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

-- The one that stands, and any that were voided.
CREATE FUNCTION store.named(of_client bigint, of_source text, of_id text) RETURNS SETOF events
LANGUAGE sql STABLE PARALLEL SAFE AS $$
    SELECT * FROM events WHERE (client_id, source, id) = (of_client, of_source COLLATE "C", of_id COLLATE "C")
$$;

CREATE FUNCTION store.clients_with_voids(client_ids bigint[]) RETURNS SETOF bigint
LANGUAGE sql STABLE PARALLEL SAFE AS $$
    SELECT DISTINCT client_id FROM events WHERE client_id = ANY (client_ids) AND voided_at IS NOT NULL
$$;
