-- Reads and writes the levels of one service's gauge or switch.

-- Those above 0 that reach into the range.
CREATE FUNCTION store.levels(of_client bigint, of_service bigint, meter integer, since timestamptz, until timestamptz)
RETURNS SETOF levels
LANGUAGE sql STABLE PARALLEL SAFE AS $$
    SELECT * FROM levels
    WHERE (client_id, service_id, meter_id) = (of_client, of_service, meter)
        AND ends_at > since AND starts_at < until AND level > 0
$$;

-- Removes and gives these resources' levels that last until `since`, or longer. The resources are in order.
CREATE FUNCTION store.forget_levels(
    of_client bigint, of_service bigint, meter integer, resources text[], since timestamptz
) RETURNS SETOF levels
LANGUAGE plpgsql AS $$
DECLARE
    -- The index can test a range, and an object's key is found without reading the others.
    lowest text COLLATE "C" := resources[1];
    highest text COLLATE "C" := resources[cardinality(resources)];
    named jsonb := jsonb_object(resources, resources);
BEGIN
    RETURN QUERY
    DELETE FROM levels
    WHERE (client_id, service_id, meter_id) = (of_client, of_service, meter) AND ends_at >= since
        AND resource BETWEEN lowest AND highest AND named ? resource
    RETURNING *;
END $$;

CREATE FUNCTION store.add_levels(rebuilt levels[]) RETURNS void
LANGUAGE plpgsql AS $$
BEGIN
    INSERT INTO levels SELECT * FROM unnest(rebuilt);
END $$;
