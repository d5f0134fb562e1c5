-- After a restore's data: undoes `tarifa distribute`, and has the views installed afresh.

DO $$
DECLARE
    moved text;
    lifted text[];
    rule text;
BEGIN
    IF to_regnamespace('shards') IS NULL THEN
        RETURN;
    END IF;
    lifted := ARRAY(SELECT definition FROM shards.lifted_rules);
    DROP TABLE shards.lifted_rules;
    FOR moved IN SELECT tablename FROM pg_tables WHERE schemaname = 'shards' LOOP
        EXECUTE format('DROP VIEW %1$I; ALTER TABLE shards.%1$I SET SCHEMA public', moved);
    END LOOP;
    DROP SCHEMA shards CASCADE;
    FOREACH rule IN ARRAY lifted LOOP
        EXECUTE rule;
    END LOOP;
END $$;

UPDATE installed_sql SET digest = 'restored';
