-- Run once, after `distribute.sql`: what a worker can refuse by itself, whoever asks.

DO $guard$
DECLARE
    guarded text;
BEGIN
    CREATE FUNCTION shards.refuse_change() RETURNS trigger
    LANGUAGE plpgsql AS $$
    BEGIN
        RAISE check_violation USING MESSAGE = 'a stored fact or file never changes';
    END $$;

    CREATE TRIGGER facts_never_change
    BEFORE UPDATE OF service_id, at, digest, meter_id, recorded_in, source, id, action, value, record
        OR DELETE ON shards.events
    EXECUTE FUNCTION shards.refuse_change();

    CREATE TRIGGER only_file_names_are_erased BEFORE UPDATE OF resource ON shards.events
    FOR EACH ROW WHEN (NEW.resource <> '' OR NEW.action NOT IN ('read', 'write'))
    EXECUTE FUNCTION shards.refuse_change();

    CREATE TRIGGER facts_never_change
    BEFORE UPDATE OF service_id, id, at, direction, bytes, recorded_in OR DELETE ON shards.transfers
    EXECUTE FUNCTION shards.refuse_change();

    CREATE TRIGGER only_file_names_are_erased BEFORE UPDATE OF file_name ON shards.transfers
    FOR EACH ROW WHEN (NEW.file_name IS NOT NULL AND NEW.file_name IS DISTINCT FROM OLD.file_name)
    EXECUTE FUNCTION shards.refuse_change();

    CREATE TRIGGER facts_never_change
    BEFORE UPDATE OF service_id, opened_at, recorded_in OR DELETE ON shards.imported_sessions
    EXECUTE FUNCTION shards.refuse_change();

    CREATE TRIGGER ends_never_change BEFORE UPDATE OF closed_at, closed_in ON shards.imported_sessions
    FOR EACH ROW WHEN (
        OLD.closed_at IS NOT NULL AND (NEW.closed_at, NEW.closed_in) IS DISTINCT FROM (OLD.closed_at, OLD.closed_in)
    )
    EXECUTE FUNCTION shards.refuse_change();

    CREATE TRIGGER files_never_change BEFORE UPDATE OR DELETE ON shards.invoice_files
    EXECUTE FUNCTION shards.refuse_change();

    FOREACH guarded IN ARRAY ARRAY['events', 'imported_sessions', 'transfers'] LOOP
        EXECUTE format($trigger$
            CREATE TRIGGER voids_never_change BEFORE UPDATE OF voided_in, voided_at, void_reason ON shards.%I
            FOR EACH ROW WHEN (OLD.voided_at IS NOT NULL) EXECUTE FUNCTION shards.refuse_change()
        $trigger$, guarded);
    END LOOP;

    -- By themselves, since Citus gives its shards no trigger that names TRUNCATE.
    FOREACH guarded IN ARRAY ARRAY['events', 'imported_sessions', 'transfers', 'invoice_files'] LOOP
        EXECUTE format(
            'CREATE TRIGGER stays_on_record BEFORE TRUNCATE ON shards.%I EXECUTE FUNCTION shards.refuse_change()',
            guarded
        );
    END LOOP;
END $guard$;
