-- Lets `imported_sessions`, `transfers` and `invoice_files` be written on Citus, where they are views.
--
-- The first two get the triggers that their tables had. A view has no transition table, so each statement gathers its
-- rows in a temporary one of the same name. Triggers fire in order of name.

CREATE FUNCTION store.begin_gathering() RETURNS trigger
LANGUAGE plpgsql AS $$
BEGIN
    IF to_regclass('pg_temp.changed') IS NOT NULL THEN
        PERFORM refuse(
            TG_NAME, 'on Citus, each insert or update of sessions or transfers needs a statement of its own'
        );
    END IF;
    EXECUTE format('CREATE TEMPORARY TABLE changed (LIKE %I) ON COMMIT DROP', TG_TABLE_NAME);
    RETURN NULL;
END $$;

CREATE FUNCTION store.stop_gathering() RETURNS trigger
LANGUAGE plpgsql AS $$
BEGIN
    DROP TABLE pg_temp.changed;
    RETURN NULL;
END $$;

CREATE FUNCTION store.gather() RETURNS trigger
LANGUAGE plpgsql AS $$
BEGIN
    INSERT INTO changed SELECT NEW.*;
    RETURN NEW;
END $$;

CREATE FUNCTION store.add_gathered() RETURNS trigger
LANGUAGE plpgsql AS $$
BEGIN
    IF EXISTS (
        SELECT FROM (SELECT DISTINCT client_id, service_id FROM changed) AS fact
        WHERE NOT EXISTS (SELECT FROM services WHERE (client_id, id) = (fact.client_id, fact.service_id))
    ) THEN
        PERFORM refuse('fact_has_a_service', 'a session or transfer must belong to a service of its client');
    END IF;
    PERFORM store.use_two_phases();
    PERFORM store.mark_as_written(ARRAY(SELECT DISTINCT client_id FROM changed));
    EXECUTE format('INSERT INTO shards.%I SELECT * FROM changed', TG_TABLE_NAME);
    RETURN NULL;
END $$;

-- Reading a view locks no row, so another transaction may have changed it since.
CREATE FUNCTION store.update_on_worker() RETURNS trigger
LANGUAGE plpgsql SET plan_cache_mode = auto AS $$
BEGIN
    PERFORM store.use_two_phases();
    IF TG_TABLE_NAME = 'transfers' THEN
        UPDATE shards.transfers
        SET file_name = NEW.file_name,
            voided_in = NEW.voided_in, voided_at = NEW.voided_at, void_reason = NEW.void_reason
        WHERE (client_id, service_id, id) = (OLD.client_id, OLD.service_id, OLD.id) AND voided_at IS NULL
            AND (at, direction, bytes) = (OLD.at, OLD.direction, OLD.bytes);
    ELSE
        UPDATE shards.imported_sessions
        SET closed_at = NEW.closed_at, closed_in = NEW.closed_in,
            voided_in = NEW.voided_in, voided_at = NEW.voided_at, void_reason = NEW.void_reason
        WHERE (client_id, service_id, opened_at) = (OLD.client_id, OLD.service_id, OLD.opened_at) AND voided_at IS NULL
            AND closed_at IS NOT DISTINCT FROM OLD.closed_at;
    END IF;
    IF NOT FOUND THEN
        PERFORM refuse(TG_NAME, 'someone else has just changed that; try again');
    END IF;
    RETURN NEW;
END $$;

DO $$
DECLARE
    facts text;
    lifted text;
BEGIN
    FOREACH facts IN ARRAY ARRAY['imported_sessions', 'transfers'] LOOP
        EXECUTE format($triggers$
            CREATE TRIGGER begin_gathering BEFORE INSERT OR UPDATE ON %1$I EXECUTE FUNCTION store.begin_gathering();
            CREATE TRIGGER then_gather INSTEAD OF INSERT OR UPDATE ON %1$I FOR EACH ROW EXECUTE FUNCTION store.gather();
            CREATE TRIGGER update_on_worker INSTEAD OF UPDATE ON %1$I
            FOR EACH ROW EXECUTE FUNCTION store.update_on_worker();
            CREATE TRIGGER add_gathered AFTER INSERT ON %1$I EXECUTE FUNCTION store.add_gathered();
            CREATE TRIGGER stop_gathering AFTER INSERT OR UPDATE ON %1$I EXECUTE FUNCTION store.stop_gathering();
        $triggers$, facts);

        -- Nothing can be deleted from these views.
        FOR lifted IN
            SELECT definition FROM shards.lifted_rules
            WHERE table_name = facts AND definition ~ '^CREATE TRIGGER \w+ \w+ (INSERT|UPDATE) ON'
        LOOP
            lifted := replace(lifted, 'CREATE TRIGGER', 'CREATE OR REPLACE TRIGGER');
            lifted := replace(lifted, ' BEFORE ', ' INSTEAD OF ');
            EXECUTE replace(lifted, 'REFERENCING NEW TABLE AS changed', '');
        END LOOP;
    END LOOP;
END $$;

CREATE FUNCTION store.add_invoice_file() RETURNS trigger
LANGUAGE plpgsql SET plan_cache_mode = auto AS $$
BEGIN
    IF NOT EXISTS (SELECT FROM invoices WHERE (client_id, number) = (NEW.client_id, NEW.invoice)) THEN
        PERFORM refuse('file_has_an_invoice', 'a file must belong to an invoice of its client');
    END IF;
    PERFORM store.use_two_phases();
    INSERT INTO shards.invoice_files VALUES (NEW.client_id, NEW.invoice, NEW.format, NEW.content)
    ON CONFLICT DO NOTHING;
    RETURN NEW;
END $$;

CREATE TRIGGER add_invoice_file INSTEAD OF INSERT ON invoice_files
FOR EACH ROW EXECUTE FUNCTION store.add_invoice_file();
