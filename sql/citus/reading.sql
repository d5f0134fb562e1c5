-- Turns each function of `store/reading.sql` into one that asks the shards, and that is not inlined.
-- So Citus plans only those plain queries, and PostgreSQL all that is around them.

DO $route$
DECLARE
    reader record;
BEGIN
    FOR reader IN
        SELECT
            proname AS name,
            pg_get_function_arguments(oid) AS arguments,
            pg_get_function_result(oid) AS result,
            replace(prosrc, ' FROM events', ' FROM shards.events') AS query
        FROM pg_proc
        WHERE pronamespace = 'store'::regnamespace AND provolatile = 's'
    LOOP
        EXECUTE format($function$
            CREATE OR REPLACE FUNCTION store.%I(%s) RETURNS %s
            LANGUAGE plpgsql STABLE SET plan_cache_mode = auto AS $$ BEGIN RETURN QUERY %s; END $$
        $function$, reader.name, reader.arguments, reader.result, reader.query);
    END LOOP;
END $route$;
