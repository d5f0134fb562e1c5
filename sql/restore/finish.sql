-- After a restore's data: undoes `tarifa distribute`, and has the views installed afresh.

DO $$
BEGIN
    IF to_regclass('shards.events') IS NOT NULL THEN
        DROP VIEW events;
        ALTER TABLE shards.events SET SCHEMA public;
        DROP SCHEMA shards CASCADE;
        CALL guard_events();
    END IF;
END $$;

UPDATE installed_sql SET digest = 'restored';
