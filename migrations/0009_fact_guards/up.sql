-- Facts are configurations, cancellations, sessions, transfers and events. Each is stamped with the first
-- close that can see it, is voided instead of changed, and marks its client where its period is closed.

CREATE TABLE billing_progress (
    client_id bigint,
    service_id bigint,
    closed_until date NOT NULL,
    PRIMARY KEY (client_id, service_id),
    FOREIGN KEY (client_id, service_id) REFERENCES services
);
COMMENT ON TABLE billing_progress IS 'The end of each service''s latest closed period.';

CREATE TABLE late_marks (
    client_id bigint NOT NULL REFERENCES clients,
    since timestamptz NOT NULL
);
COMMENT ON TABLE late_marks IS 'Clients whose closed periods must be rated again. No key, so writers never wait.';
CREATE INDEX late_marks_by_client ON late_marks (client_id, since);

CREATE FUNCTION stamp_fact() RETURNS trigger
LANGUAGE plpgsql AS $$
BEGIN
    NEW.recorded_in := hold_off_close(NEW.client_id);
    IF TG_TABLE_NAME = 'imported_sessions' THEN
        NEW.closed_in := CASE WHEN NEW.closed_at IS NOT NULL THEN NEW.recorded_in END;
    END IF;
    RETURN NEW;
END $$;

CREATE TRIGGER stamp BEFORE INSERT ON services FOR EACH ROW EXECUTE FUNCTION stamp_fact();

-- A transfer's file name is personal data, and no price depends on it.
CREATE FUNCTION erases_file_name(before jsonb, after jsonb) RETURNS boolean
LANGUAGE sql STABLE
RETURN CASE
    WHEN before ? 'file_name' THEN after = before || '{"file_name": null}'
    ELSE after = before || '{"resource": ""}' AND before ->> 'action' IN ('read', 'write')
END AND EXISTS (SELECT FROM clients WHERE id = (before ->> 'client_id')::bigint AND erased_at IS NOT NULL);

-- The only changes allowed: giving a reason for voiding, and closing an open session.
CREATE FUNCTION stamp_change() RETURNS trigger
LANGUAGE plpgsql AS $$
DECLARE
    allowed record := OLD;
BEGIN
    IF erases_file_name(to_jsonb(OLD), to_jsonb(NEW)) THEN
        RETURN NEW;
    ELSIF NEW.void_reason IS NOT NULL THEN
        allowed.void_reason := NEW.void_reason;
    ELSIF TG_TABLE_NAME = 'imported_sessions' THEN
        allowed.closed_at := coalesce(OLD.closed_at, NEW.closed_at);
    END IF;
    IF OLD.voided_at IS NOT NULL OR to_jsonb(NEW) <> to_jsonb(allowed) THEN
        PERFORM refuse(TG_NAME, 'a stored fact never changes: void it and store another');
    END IF;

    IF NEW.void_reason IS NOT NULL THEN
        NEW.voided_in := hold_off_close(NEW.client_id);
        NEW.voided_at := clock_timestamp();
    ELSIF TG_TABLE_NAME = 'imported_sessions' AND NEW IS DISTINCT FROM OLD THEN
        NEW.closed_in := hold_off_close(NEW.client_id);
    END IF;
    RETURN NEW;
END $$;

-- Its argument is the instant from which a row of `changed` affects the bill.
CREATE FUNCTION mark_late_facts() RETURNS trigger
LANGUAGE plpgsql AS $$
BEGIN
    EXECUTE format($query$
        INSERT INTO late_marks (client_id, since)
        SELECT client_id, min(earliest.since)
        FROM (
            SELECT client_id, service_id, min(%s) AS since FROM changed GROUP BY client_id, service_id
        ) AS earliest
        JOIN billing_progress USING (client_id, service_id)
        CROSS JOIN installation
        WHERE earliest.since < closed_until::timestamp AT TIME ZONE time_zone
            AND NOT EXISTS (
                SELECT FROM late_marks AS mark
                WHERE mark.client_id = earliest.client_id AND mark.since <= earliest.since
            )
        GROUP BY client_id
    $query$, TG_ARGV[0]);
    RETURN NULL;
END $$;

-- Its argument is the column that must lie in the service's life.
CREATE FUNCTION check_facts_in_life() RETURNS trigger
LANGUAGE plpgsql AS $$
DECLARE
    faulty record;
BEGIN
    EXECUTE format($query$
        SELECT
            bool_or(fact.earliest < service.started_at) AS is_early,
            bool_or(fact.latest >= cancellation.cancelled_at) AS is_late,
            bool_or(service.kind NOT IN ('vps', 'app')) AS is_not_instance,
            bool_or(service.kind = 'metered') AS has_no_storage
        FROM (
            SELECT client_id, service_id, min(%1$I) AS earliest, max(%1$I) AS latest
            FROM changed
            GROUP BY client_id, service_id
        ) AS fact
        JOIN services AS service ON (service.client_id, service.id) = (fact.client_id, fact.service_id)
        LEFT JOIN cancellations AS cancellation
            ON (cancellation.client_id, cancellation.service_id) = (fact.client_id, fact.service_id)
            AND cancellation.voided_at IS NULL
    $query$, TG_ARGV[0]) INTO faulty;

    IF faulty.is_early THEN
        PERFORM refuse(TG_NAME, format('%s is before the service started', TG_ARGV[0]));
    ELSIF faulty.is_late AND TG_TABLE_NAME <> 'cancellations' THEN
        PERFORM refuse(TG_NAME, format('%s is not before the service was cancelled', TG_ARGV[0]));
    ELSIF faulty.is_not_instance AND TG_TABLE_NAME = 'imported_sessions' THEN
        PERFORM refuse('only_instances_have_sessions', 'only a VPS or an APP has sessions');
    ELSIF faulty.has_no_storage AND TG_TABLE_NAME = 'transfers' THEN
        PERFORM refuse('transfers_need_storage', 'a metered service has no storage, so no transfers');
    END IF;
    RETURN NULL;
END $$;

CREATE PROCEDURE guard_facts(table_name text, instant_column text, changed_since text)
LANGUAGE plpgsql AS $$
BEGIN
    EXECUTE format($guards$
        ALTER TABLE %1$I ADD CONSTRAINT void_has_a_reason CHECK (
            num_nulls(voided_in, voided_at, nullif(btrim(void_reason), '')) IN (0, 3)
        );

        CREATE TRIGGER stamp BEFORE INSERT ON %1$I
        FOR EACH ROW EXECUTE FUNCTION stamp_fact();

        CREATE TRIGGER facts_never_change BEFORE UPDATE ON %1$I
        FOR EACH ROW EXECUTE FUNCTION stamp_change();

        CREATE TRIGGER facts_stay_on_record BEFORE DELETE OR TRUNCATE ON %1$I
        EXECUTE FUNCTION refuse_change();

        CREATE TRIGGER fact_is_in_service_life AFTER INSERT ON %1$I
        REFERENCING NEW TABLE AS changed EXECUTE FUNCTION check_facts_in_life(%2$L);

        CREATE TRIGGER mark_late_insert AFTER INSERT ON %1$I
        REFERENCING NEW TABLE AS changed EXECUTE FUNCTION mark_late_facts(%2$L);

        CREATE TRIGGER mark_late_update AFTER UPDATE ON %1$I
        REFERENCING NEW TABLE AS changed EXECUTE FUNCTION mark_late_facts(%3$L);
    $guards$, table_name, instant_column, changed_since);
END $$;

CALL guard_facts('configurations', 'starts_at', 'starts_at');
CALL guard_facts('cancellations', 'cancelled_at', 'cancelled_at');
CALL guard_facts('transfers', 'at', 'at');

-- An end replaces any that a start or stop gave the session before.
CALL guard_facts('imported_sessions', 'opened_at', $$
    CASE WHEN voided_at IS NOT NULL THEN opened_at ELSE least(closed_at, (
        SELECT min(at) FROM store.starts_and_stops(changed.client_id, changed.service_id, changed.opened_at)
    )) END
$$);

-- A discount or minimum covers all of a client's services. So one that gains life in a period that is
-- closed for the others makes that period late too.
CREATE FUNCTION mark_late_lives() RETURNS trigger
LANGUAGE plpgsql AS $$
BEGIN
    EXECUTE format($query$
        INSERT INTO late_marks (client_id, since)
        SELECT client_id, since
        FROM (SELECT client_id, min(%s) AS since FROM changed GROUP BY client_id) AS earliest
        CROSS JOIN installation
        WHERE since < (
            SELECT max(closed_until)::timestamp AT TIME ZONE time_zone
            FROM billing_progress
            WHERE client_id = earliest.client_id
        )
    $query$, TG_ARGV[0]);
    RETURN NULL;
END $$;

CREATE TRIGGER mark_late_life AFTER INSERT ON services
REFERENCING NEW TABLE AS changed EXECUTE FUNCTION mark_late_lives('greatest(started_at, billed_until)');

CREATE TRIGGER mark_late_life AFTER UPDATE ON cancellations
REFERENCING NEW TABLE AS changed EXECUTE FUNCTION mark_late_lives('cancelled_at');

CREATE FUNCTION follow_imported_sessions() RETURNS trigger
LANGUAGE plpgsql AS $$
BEGIN
    PERFORM usage.rebuild(ARRAY(
        SELECT ROW(client_id, service_id, NULL, NULL, min(opened_at))::usage.change
        FROM changed
        GROUP BY client_id, service_id
    ));
    RETURN NULL;
END $$;

CREATE TRIGGER rebuild_on_insert AFTER INSERT ON imported_sessions
REFERENCING NEW TABLE AS changed EXECUTE FUNCTION follow_imported_sessions();

CREATE TRIGGER rebuild_on_update AFTER UPDATE ON imported_sessions
REFERENCING NEW TABLE AS changed EXECUTE FUNCTION follow_imported_sessions();
