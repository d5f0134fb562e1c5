-- A close says whose usage it is about to rate, so that on Citus it is fetched at once and not service by service.
-- Until `end_prefetch`, nobody else's usage may be read. On one machine there is nothing to fetch.

CREATE FUNCTION store.prefetch(client_ids bigint[], since timestamptz, until timestamptz) RETURNS void
LANGUAGE plpgsql AS $$
BEGIN
    NULL;
END $$;

CREATE FUNCTION store.end_prefetch() RETURNS void
LANGUAGE plpgsql AS $$
BEGIN
    NULL;
END $$;
