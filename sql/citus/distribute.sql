-- Run once, by `tarifa distribute`: moves the events to Citus's workers, sharded by client, as `shards.events`.
-- `events` becomes a view, so whatever reads it still works, and whatever would write around `store` fails.

SELECT set_config('citus.enable_unsafe_triggers', 'on', true);
-- Citus cannot create functions after parallel work in one transaction.
SELECT set_config('citus.multi_shard_modify_mode', 'sequential', true);

-- In a block, or Citus would send its workers this whole file for each trigger.
DO $distribute$
BEGIN
    -- A worker has none of the tables that these triggers need. `citus/writing.sql` does their work.
    DROP TRIGGER rebuild_on_insert ON events;
    DROP TRIGGER rebuild_on_update ON events;
    DROP TRIGGER facts_never_change ON events;
    DROP TRIGGER facts_stay_on_record ON events;

    CREATE SCHEMA shards;
    ALTER TABLE events SET SCHEMA shards;
    PERFORM create_distributed_table('shards.events', 'client_id', colocate_with => 'none');
    PERFORM truncate_local_data_after_distributing_table('shards.events');

    CREATE FUNCTION shards.refuse_change() RETURNS trigger
    LANGUAGE plpgsql AS $$
    BEGIN
        RAISE check_violation USING MESSAGE = 'a stored fact never changes: void it and store another';
    END $$;

    CREATE TRIGGER facts_never_change
    BEFORE UPDATE OF service_id, at, digest, meter_id, recorded_in, source, id, action, value, record
        OR DELETE ON shards.events
    EXECUTE FUNCTION shards.refuse_change();

    -- By itself, since Citus gives its shards no trigger that names TRUNCATE.
    CREATE TRIGGER facts_stay_on_record BEFORE TRUNCATE ON shards.events EXECUTE FUNCTION shards.refuse_change();

    CREATE TRIGGER only_file_names_are_erased BEFORE UPDATE OF resource ON shards.events
    FOR EACH ROW WHEN (NEW.resource <> '' OR NEW.action NOT IN ('read', 'write'))
    EXECUTE FUNCTION shards.refuse_change();

    CREATE TRIGGER voids_never_change BEFORE UPDATE OF voided_in, voided_at, void_reason ON shards.events
    FOR EACH ROW WHEN (OLD.voided_at IS NOT NULL) EXECUTE FUNCTION shards.refuse_change();
END $distribute$;

SELECT set_config('citus.enable_ddl_propagation', 'off', true);

-- Citus sees only the query inside, so any query around it works, an accountant's too.
CREATE FUNCTION shards.events_of(of_client bigint, of_service bigint) RETURNS SETOF shards.events
LANGUAGE plpgsql STABLE SECURITY DEFINER SET search_path = public, pg_temp SET plan_cache_mode = auto AS $$
BEGIN
    RETURN QUERY SELECT * FROM shards.events WHERE (client_id, service_id) = (of_client, of_service);
END $$;

CREATE VIEW events AS
SELECT
    service.client_id, service.id AS service_id, at, digest, meter_id, event.recorded_in, source, event.id,
    action, value, resource, record, voided_in, voided_at, void_reason
FROM services AS service
CROSS JOIN LATERAL shards.events_of(service.client_id, service.id) AS event;
