-- Reads and writes the levels of one service's gauge or switch.

-- Those above 0 that reach into the range.
CREATE FUNCTION store.levels(of_client bigint, of_service bigint, meter integer, since timestamptz, until timestamptz)
RETURNS SETOF levels
LANGUAGE sql STABLE PARALLEL SAFE AS $$
    SELECT * FROM levels
    WHERE (client_id, service_id, meter_id) = (of_client, of_service, meter)
        AND ends_at > since AND starts_at < until AND level > 0
$$;

-- Removes and gives those that last until `since`, or longer.
CREATE FUNCTION store.forget_levels(
    of_client bigint, of_service bigint, meter integer, of_resource text, since timestamptz
) RETURNS SETOF levels
LANGUAGE plpgsql AS $$
BEGIN
    RETURN QUERY
    DELETE FROM levels
    WHERE (client_id, service_id, meter_id, resource) = (of_client, of_service, meter, of_resource COLLATE "C")
        AND ends_at >= since
    RETURNING *;
END $$;

CREATE FUNCTION store.add_levels(rebuilt levels[]) RETURNS void
LANGUAGE plpgsql AS $$
BEGIN
    INSERT INTO levels SELECT * FROM unnest(rebuilt);
END $$;
