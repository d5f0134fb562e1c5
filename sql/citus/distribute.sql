-- Run once, by `tarifa distribute`: moves usage and invoice files to the schema `shards`, on Citus's workers.
-- All of a client's rows go to one worker. Each table leaves a view behind, so whatever reads it still works.

SELECT set_config('citus.enable_unsafe_triggers', 'on', true);
-- Citus cannot create functions after parallel work in one transaction.
SELECT set_config('citus.multi_shard_modify_mode', 'sequential', true);

-- In a block, or Citus would send its workers this whole file for each statement.
DO $distribute$
DECLARE
    moved record;
    rule record;
    neighbour text := 'none';
BEGIN
    CREATE SCHEMA shards;
    CREATE TABLE shards.lifted_rules (table_name text NOT NULL, definition text NOT NULL);
    COMMENT ON TABLE shards.lifted_rules IS
        'Triggers and foreign keys that need tables which no worker has. A restore puts them back.';

    FOR moved IN
        SELECT name, name::regclass AS id, 'service_id' AS owner_column, 'services' AS owners, 'id' AS owner_key
        FROM unnest(ARRAY['events', 'imported_sessions', 'transfers', 'sessions', 'levels']) AS name
        UNION ALL
        SELECT 'invoice_files', 'invoice_files', 'invoice', 'invoices', 'number'
    LOOP
        FOR rule IN
            SELECT pg_get_triggerdef(oid) AS definition, format('DROP TRIGGER %I ON %I', tgname, moved.name) AS removal
            FROM pg_trigger
            WHERE tgrelid = moved.id AND NOT tgisinternal
            UNION ALL
            SELECT
                format('ALTER TABLE %I ADD CONSTRAINT %I %s', moved.name, conname, pg_get_constraintdef(oid)),
                format('ALTER TABLE %I DROP CONSTRAINT %I', moved.name, conname)
            FROM pg_constraint
            WHERE conrelid = moved.id AND contype = 'f'
        LOOP
            INSERT INTO shards.lifted_rules VALUES (moved.name, rule.definition);
            EXECUTE rule.removal;
        END LOOP;

        EXECUTE format('ALTER TABLE %I SET SCHEMA shards', moved.name);
        PERFORM create_distributed_table(moved.id, 'client_id', colocate_with => neighbour);
        PERFORM truncate_local_data_after_distributing_table(moved.id);
        neighbour := moved.id::text;

        -- Citus sees only the query inside the function, so any query around it works, an accountant's too.
        SET LOCAL citus.enable_ddl_propagation = off;
        EXECUTE format(
            $view$
                CREATE FUNCTION shards.%1$s_of(of_client bigint, of_owner shards.%1$s.%2$s%%TYPE)
                RETURNS SETOF shards.%1$s
                LANGUAGE plpgsql STABLE SECURITY DEFINER SET search_path = public, pg_temp SET plan_cache_mode = auto
                AS $$
                BEGIN
                    RETURN QUERY SELECT * FROM shards.%1$s WHERE (client_id, %2$s) = (of_client, of_owner);
                END $$;

                CREATE VIEW %1$s AS
                SELECT owner.client_id, owner.%4$s AS %2$s, %5$s
                FROM %3$s AS owner
                CROSS JOIN LATERAL shards.%1$s_of(owner.client_id, owner.%4$s) AS stored;
            $view$,
            moved.name, moved.owner_column, moved.owners, moved.owner_key,
            (
                SELECT string_agg(format('stored.%I', attname), ', ' ORDER BY attnum)
                FROM pg_attribute
                WHERE attrelid = moved.id AND attnum > 2 AND NOT attisdropped
            )
        );
        SET LOCAL citus.enable_ddl_propagation = on;
    END LOOP;
END $distribute$;
