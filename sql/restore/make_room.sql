-- Before a restore: refuses a database that holds data, and clears away a schema that Tarifa has only set up.

DO $$
DECLARE
    -- Setting up fills the tables on the first two lines. Merely starting a command or the server fills the others.
    without_data constant text[] := '{
        __diesel_schema_migrations, installed_sql, buckets, countries, eu_vat_area, ledger_accounts, party_kinds,
        catalog_items, price_terms, price_lists, price_sheets, window_horizon,
        audit_log, jobs, recent_tries, secrets, signing_keys
    }';
    is_set_up boolean := to_regclass('public.installed_sql') IS NOT NULL;
    object record;
    has_rows boolean;
BEGIN
    IF to_regclass('shards.events') IS NOT NULL THEN
        RAISE 'this database is distributed; restore into an empty one, and then distribute that';
    END IF;

    CREATE TEMPORARY VIEW own_objects AS
    WITH object AS (
        SELECT 'TABLE' AS kind, oid, oid::regclass::text AS name, relnamespace AS schema_id
        FROM pg_class
        WHERE relkind IN ('r', 'p') AND relpersistence <> 't'
        UNION ALL
        SELECT 'ROUTINE', oid, oid::regprocedure::text, pronamespace FROM pg_proc
        UNION ALL
        SELECT 'DOMAIN', oid, oid::regtype::text, typnamespace FROM pg_type WHERE typtype = 'd'
    )
    SELECT kind, name, schema_id
    FROM object
    WHERE schema_id NOT IN ('pg_catalog'::regnamespace, 'information_schema'::regnamespace)
        AND NOT EXISTS (SELECT FROM pg_depend WHERE objid = object.oid AND deptype = 'e');

    -- The first look takes no lock, which would hold up a server at work. The second is the one that counts.
    FOR object IN
        SELECT name, is_final
        FROM own_objects
        CROSS JOIN unnest(ARRAY[false, true]) AS is_final
        WHERE kind = 'TABLE' AND NOT (is_set_up AND name = ANY (without_data))
        ORDER BY is_final, name
    LOOP
        IF object.is_final THEN
            EXECUTE format('LOCK %s', object.name);
        END IF;
        EXECUTE format('SELECT EXISTS (TABLE %s)', object.name) INTO has_rows;
        IF has_rows THEN
            RAISE 'this database holds data, in %; restore into an empty one', object.name;
        END IF;
    END LOOP;

    IF is_set_up THEN
        EXECUTE format('DROP SCHEMA IF EXISTS %s, compiled_policies CASCADE', current_setting('tarifa.schemas'));
        FOR object IN SELECT * FROM own_objects WHERE schema_id = 'public'::regnamespace ORDER BY kind DESC LOOP
            EXECUTE format('DROP %s IF EXISTS %s CASCADE', object.kind, object.name);
        END LOOP;
    END IF;
    DROP VIEW own_objects;
END $$;
