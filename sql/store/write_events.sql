-- Stores and voids events. The table's triggers do the rest. `citus/write_events.sql` replaces what needs them.

CREATE FUNCTION store.event(
    client_id bigint, service_id bigint, at timestamptz, recorded_in integer, source text, id text, action text,
    digest bigint DEFAULT 0, meter_id integer DEFAULT NULL, value numeric DEFAULT NULL, resource text DEFAULT '',
    record jsonb DEFAULT NULL
) RETURNS events
LANGUAGE sql IMMUTABLE
RETURN ROW(
    client_id, service_id, at, digest, meter_id, recorded_in, source, id, action, value, resource, record,
    NULL, NULL, NULL
)::events;

-- Stores events, and gives those that were not there yet. They must come in order of key, so that two batches cannot
-- deadlock.
CREATE FUNCTION store.add(arrived events[]) RETURNS SETOF events
LANGUAGE plpgsql SET plan_cache_mode = force_generic_plan AS $$
BEGIN
    RETURN QUERY
    INSERT INTO events SELECT * FROM unnest(arrived)
    ON CONFLICT ON CONSTRAINT event_is_stored_once DO NOTHING
    RETURNING *;
END $$;

-- Voids these events, and gives how many were not void yet.
CREATE FUNCTION store.void(of_client bigint, of_service bigint, sources text[], ids text[], reason text) RETURNS bigint
LANGUAGE plpgsql AS $$
DECLARE
    voided bigint;
BEGIN
    UPDATE events SET void_reason = reason
    WHERE (client_id, service_id) = (of_client, of_service) AND voided_at IS NULL
        AND (source, id) IN (SELECT * FROM unnest(sources, ids));
    GET DIAGNOSTICS voided = ROW_COUNT;
    RETURN voided;
END $$;

-- Erases the file names of a client's transfers, those from events and those from files.
CREATE FUNCTION store.erase_file_names(of_client bigint) RETURNS void
LANGUAGE plpgsql AS $$
BEGIN
    UPDATE events SET resource = '' WHERE client_id = of_client AND action IN ('read', 'write') AND resource <> '';
    UPDATE transfers SET file_name = NULL WHERE client_id = of_client AND file_name IS NOT NULL;
END $$;
