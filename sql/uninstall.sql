-- Clears the way for installing the other files afresh, without dropping anything that others built.

DO $$
DECLARE
    -- Release 0.1.0 did not mark its schemas, so those are named.
    internal constant text[] := '{
        billing, catalog, checks, credit, evidence, import, ledger, pages, payments, personal_data, rating, store,
        usage, webhooks
    }'::text[] || ARRAY(
        SELECT nspname::text FROM pg_namespace WHERE obj_description(oid, 'pg_namespace') = 'Internal to Tarifa'
    );
    report record;
    schema_name text;
    dependant text;
BEGIN
    -- Accountants build on `reports` and `formulas`, so those views are emptied in place and replaced afterwards.
    FOR report IN
        SELECT
            view.oid::regclass AS name,
            string_agg(
                format('NULL::%s AS %I', format_type(atttypid, atttypmod), attname), ', ' ORDER BY attnum
            ) AS columns
        FROM pg_class AS view
        JOIN pg_attribute ON attrelid = view.oid AND attnum > 0
        WHERE view.oid IN (SELECT to_regclass(unnest(reports)) FROM installed_sql)
        GROUP BY view.oid
    LOOP
        EXECUTE format('CREATE OR REPLACE VIEW %s AS SELECT %s', report.name, report.columns);
    END LOOP;

    WITH placed AS (
        SELECT
            pg_describe_object(classid, objid, 0) AS description,
            coalesce(
                (pg_identify_object(classid, objid, 0)).schema,
                (SELECT relnamespace::regnamespace::text FROM pg_class WHERE oid = rule.ev_class)
            ) AS schema,
            (pg_identify_object(refclassid, refobjid, 0)).schema AS needed_schema
        FROM pg_depend
        LEFT JOIN pg_rewrite AS rule ON classid = 'pg_rewrite'::regclass AND rule.oid = objid
        WHERE deptype = 'n' AND refobjid >= 16384
    )
    SELECT string_agg(DISTINCT replace(description, 'rule _RETURN on ', ''), ', ') INTO dependant
    FROM placed
    WHERE needed_schema = ANY (internal) AND schema <> ALL (internal);

    IF dependant IS NOT NULL THEN
        PERFORM refuse('internal_sql_is_replaceable', format(
            'Tarifa must replace its internal views, but %s depends on them: drop it, or build it on `reports`',
            dependant
        ));
    END IF;

    FOREACH schema_name IN ARRAY internal LOOP
        EXECUTE format('DROP SCHEMA IF EXISTS %I CASCADE', schema_name);
    END LOOP;
END $$;
