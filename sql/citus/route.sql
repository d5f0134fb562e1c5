-- Points each function of `store` at the shards, and keeps it from being inlined.
-- So Citus plans only those plain statements, and PostgreSQL all that is around them.

DO $route$
DECLARE
    tables text := (SELECT string_agg(tablename, '|') FROM pg_tables WHERE schemaname = 'shards');
    routine record;
BEGIN
    FOR routine IN
        SELECT
            proname AS name,
            pg_get_function_arguments(pg_proc.oid) AS arguments,
            pg_get_function_result(pg_proc.oid) AS result,
            CASE provolatile WHEN 's' THEN 'STABLE' ELSE 'VOLATILE' END AS volatility,
            CASE
                WHEN lanname = 'sql' THEN format('BEGIN RETURN QUERY %s; END', routed)
                WHEN provolatile = 's' THEN routed
                ELSE format('BEGIN PERFORM store.use_two_phases(); %s; END', routed)
            END AS body
        FROM pg_proc
        JOIN pg_language ON pg_language.oid = prolang
        CROSS JOIN regexp_replace(prosrc, format('(FROM|INTO|UPDATE) (%s)\M', tables), '\1 shards.\2', 'g') AS routed
        WHERE pronamespace = 'store'::regnamespace AND routed <> prosrc
    LOOP
        EXECUTE format(
            'CREATE OR REPLACE FUNCTION store.%I(%s) RETURNS %s LANGUAGE plpgsql %s SET plan_cache_mode = auto AS %L',
            routine.name, routine.arguments, routine.result, routine.volatility, routine.body
        );
    END LOOP;
END $route$;
