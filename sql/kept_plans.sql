-- Runs after every other file. A plan that is made once and kept must suit a table of any size, and one made while a
-- table was nearly empty would go on reading all of it. So a function that keeps its plans, and all that it calls,
-- uses an index wherever there is one. That inflates some estimates, which would make PostgreSQL compile the plan.

DO $$
DECLARE
    routine regprocedure;
BEGIN
    FOR routine IN
        SELECT oid FROM pg_proc
        WHERE 'plan_cache_mode=force_generic_plan' = ANY (proconfig)
            AND obj_description(pronamespace, 'pg_namespace') = 'Internal to Tarifa'
    LOOP
        EXECUTE format('ALTER FUNCTION %s SET enable_seqscan = off SET jit = off', routine);
    END LOOP;
END $$;
