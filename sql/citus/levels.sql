-- `store/levels.sql` on Citus.

CREATE OR REPLACE FUNCTION store.levels(
    of_client bigint, of_service bigint, meter integer, since timestamptz, until timestamptz
) RETURNS SETOF levels
LANGUAGE plpgsql STABLE SET plan_cache_mode = auto AS $$
BEGIN
    IF store.is_prefetched('tarifa.prefetched', since, until) THEN
        RETURN QUERY
        SELECT * FROM prefetched_levels
        WHERE (service_id, meter_id) = (of_service, meter) AND ends_at > since AND starts_at < until AND level > 0;
    ELSE
        RETURN QUERY
        SELECT * FROM shards.levels
        WHERE (client_id, service_id, meter_id) = (of_client, of_service, meter)
            AND ends_at > since AND starts_at < until AND level > 0;
    END IF;
END $$;

CREATE OR REPLACE FUNCTION store.forget_levels(
    of_client bigint, of_service bigint, meter integer, resources text[], since timestamptz
) RETURNS SETOF levels
LANGUAGE plpgsql SET plan_cache_mode = auto AS $$
DECLARE
    -- The index can test a range, and an object's key is found without reading the others.
    lowest text COLLATE "C" := resources[1];
    highest text COLLATE "C" := resources[cardinality(resources)];
    named jsonb := jsonb_object(resources, resources);
BEGIN
    PERFORM store.use_two_phases();
    RETURN QUERY
    DELETE FROM shards.levels
    WHERE (client_id, service_id, meter_id) = (of_client, of_service, meter) AND ends_at >= since
        AND resource BETWEEN lowest AND highest AND named ? resource
    RETURNING *;
END $$;

CREATE OR REPLACE FUNCTION store.add_levels(rebuilt levels[]) RETURNS void
LANGUAGE plpgsql SET plan_cache_mode = auto AS $$
BEGIN
    PERFORM store.use_two_phases();
    INSERT INTO shards.levels SELECT * FROM unnest(rebuilt);
END $$;
