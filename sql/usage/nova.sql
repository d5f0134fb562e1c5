-- Makes a machine's service follow all that Nova has said of it, so that neither order nor repeats matter.
-- Its ref is the machine's uuid. Whatever a rule refuses leaves its messages waiting, with that reason.

-- Keystone writes an id with no dashes, and other tools with them.
CREATE FUNCTION usage.project_key(project text) RETURNS text
LANGUAGE sql IMMUTABLE
RETURN lower(replace(project, '-', ''));

-- The size that a notification gives a machine, with `others` for what Nova does not say. A flavor that the catalog
-- maps to a plan gives that plan.
CREATE FUNCTION usage.size_of(message nova_messages, others jsonb, at timestamptz) RETURNS services.configuration
LANGUAGE sql STABLE
RETURN services.configuration_of(coalesce(
    (
        SELECT jsonb_build_object('plan', name, 'os', CASE WHEN operating_system_id IS NULL THEN others -> 'os' END)
        FROM plans
        WHERE folded(catalog.flavor_of(id, at)) = folded((message).flavor_name)
    ),
    (others - '{plan, plan_price}'::text[]) || (message).flavor
));

-- Adds the service for a machine, from the first notification about it.
CREATE FUNCTION usage.add_machine(first nova_messages) RETURNS void
LANGUAGE plpgsql AS $$
DECLARE
    owned nova_projects := (SELECT known FROM nova_projects AS known WHERE project = usage.project_key(first.project));
    city cities := (
        SELECT cities FROM cities WHERE id = owned.city_id OR folded(name) = folded(first.zone)
        ORDER BY id = owned.city_id
        LIMIT 1
    );
    start timestamptz := least(first.created_at, first.at);
    size services.configuration := usage.size_of(first, jsonb_build_object(
        'disk_type', (SELECT name FROM disk_types WHERE id = owned.disk_type_id),
        'tariff', (SELECT name FROM tariffs WHERE id = owned.tariff_id),
        'os', (SELECT name FROM operating_systems WHERE id = owned.operating_system_id)
    ), greatest(start, owned.billed_until));
    new_id bigint;
BEGIN
    IF owned.project IS NULL THEN
        PERFORM refuse('machine_is_mapped', format('no client has the project %s; import projects', first.project));
    END IF;
    PERFORM ledger.lock(owned.owner_id);
    PERFORM refuse('machine_is_mapped', fault)
    FROM (
        SELECT 'city: ' || services.item_fault('cities', city.name, greatest(start, owned.billed_until))
        UNION ALL
        SELECT column_name || ': ' || cause
        FROM services.configuration_faults('vps', size, greatest(start, owned.billed_until))
        UNION ALL
        SELECT 'its client''s account is closed' FROM clients WHERE id = owned.owner_id AND closing_since IS NOT NULL
    ) AS found (fault)
    WHERE fault IS NOT NULL;

    INSERT INTO service_refs (client_id, ref) VALUES (owned.owner_id, first.machine) RETURNING service_id INTO new_id;
    INSERT INTO services (client_id, id, kind, city_id, started_at, billed_until)
    VALUES (owned.owner_id, new_id, 'vps', city.id, start, nullif(greatest(start, owned.billed_until), start));
    PERFORM services.store_configurations(
        ARRAY[ROW(owned.owner_id, new_id, 'vps', start, size)::services.new_configuration]
    );
END $$;

-- Resizes a service to the flavor in a notification. A plan that staff chose is left alone, and so is an instant at
-- which they voided a resize. A plan that has had a flavor stays until the machine has another flavor.
CREATE FUNCTION usage.fit_flavor(service services.directory, at timestamptz, message nova_messages) RETURNS void
LANGUAGE plpgsql AS $$
DECLARE
    size jsonb := services.size_at(service.client_id, service.service_id, at);
    wanted services.configuration := usage.size_of(message, size, greatest(at, service.billed_from));
    its_flavors text[] := ARRAY(
        SELECT folded(flavor) FROM plan_flavors JOIN plans ON id = item_id WHERE name = size ->> 'plan'
    );
    replaced constant text := 'an earlier notification from Nova gave another flavor';
BEGIN
    IF (CASE
        WHEN size ? 'plan' THEN its_flavors = '{}' OR message.flavor_name IS NULL OR wanted.plan = size ->> 'plan'
            OR wanted.plan IS NULL AND folded(message.flavor_name) = ANY (its_flavors)
        ELSE wanted.plan IS NULL AND size @> message.flavor
    END) OR at >= service.cancelled_at OR EXISTS (
        SELECT FROM configurations
        WHERE (client_id, service_id, starts_at) = (service.client_id, service.service_id, at)
            AND void_reason <> replaced
    ) THEN
        RETURN;
    END IF;
    UPDATE configurations SET void_reason = replaced
    WHERE (client_id, service_id, starts_at) = (service.client_id, service.service_id, at) AND voided_at IS NULL;
    PERFORM services.store_configurations(
        ARRAY[ROW(service.client_id, service.service_id, 'vps', at, wanted)::services.new_configuration]
    );
END $$;

CREATE FUNCTION usage.apply_messages(of_machine text, now timestamptz) RETURNS void
LANGUAGE plpgsql AS $$
DECLARE
    messages nova_messages[] := ARRAY(SELECT own FROM nova_messages AS own WHERE machine = of_machine ORDER BY at, id);
    first nova_messages := messages[1];
    service services.directory;
    message nova_messages;
BEGIN
    IF NOT EXISTS (SELECT FROM service_refs WHERE folded(ref) = folded(of_machine)) THEN
        -- A machine that never ran costs nothing.
        IF NOT (SELECT bool_or(has_launched) FROM unnest(messages)) THEN
            RETURN;
        END IF;
        PERFORM usage.add_machine(first);
    END IF;
    SELECT * INTO STRICT service FROM services.directory WHERE folded_ref = folded(of_machine);
    IF service.service_kind <> 'vps' THEN
        PERFORM refuse('machine_is_mapped', 'the service with this ref is not a VPS');
    END IF;

    IF service.started_at = least(first.created_at, first.at) THEN
        PERFORM usage.fit_flavor(service, service.started_at, first);
    END IF;
    FOREACH message IN ARRAY messages LOOP
        IF message.event_type ~ 'resize|exists' AND NOT message.is_deleted AND message.at > service.started_at THEN
            PERFORM usage.fit_flavor(service, message.at, message);
        END IF;
    END LOOP;

    PERFORM usage.receive(
        array_agg('tarifa/nova'::text), array_agg(id),
        array_agg(CASE WHEN is_running THEN 'instance.started' ELSE 'instance.stopped' END),
        array_agg(machine), array_agg(at::timestamptz), array_agg(0::bigint), array_agg('{}'::jsonb), now
    )
    FROM nova_messages AS own
    WHERE machine = of_machine AND is_running IS NOT NULL
        AND NOT EXISTS (SELECT FROM store.named(service.client_id, 'tarifa/nova', own.id))
    HAVING count(*) > 0;

    INSERT INTO cancellations (client_id, service_id, cancelled_at)
    SELECT service.client_id, service.service_id, greatest(min(at), service.started_at)
    FROM unnest(messages)
    WHERE is_deleted AND service.cancelled_at IS NULL
    HAVING count(*) > 0
    EXCEPT
    SELECT client_id, service_id, cancelled_at FROM cancellations
    WHERE (client_id, service_id) = (service.client_id, service.service_id);
END $$;

CREATE FUNCTION usage.follow_machine(of_machine text, now timestamptz) RETURNS void
LANGUAGE plpgsql AS $$
DECLARE
    reason text;
BEGIN
    PERFORM pg_advisory_xact_lock(hashtext('tarifa machine'), hashtext(of_machine));
    -- An audit matters only where it shows that a notification was lost.
    DELETE FROM nova_messages AS audit
    WHERE machine = of_machine AND event_type = 'instance.exists' AND waits_because IS NOT NULL AND (
        SELECT
            (array_agg(is_running ORDER BY at DESC) FILTER (WHERE is_running IS NOT NULL))[1] = audit.is_running
            AND (array_agg(flavor ORDER BY at DESC))[1] = audit.flavor
            AND (array_agg(flavor_name ORDER BY at DESC))[1] IS NOT DISTINCT FROM audit.flavor_name
        FROM nova_messages
        WHERE machine = of_machine AND at < audit.at
    );
    IF EXISTS (SELECT FROM nova_messages WHERE machine = of_machine AND waits_because IS NOT NULL) THEN
        BEGIN
            PERFORM usage.apply_messages(of_machine, now);
        EXCEPTION WHEN check_violation THEN
            reason := SQLERRM;
        END;
        UPDATE nova_messages SET waits_because = reason WHERE machine = of_machine AND waits_because IS NOT NULL;
    END IF;
END $$;

CREATE FUNCTION usage.receive_from_nova(message jsonb, now timestamptz) RETURNS void
LANGUAGE plpgsql AS $$
BEGIN
    INSERT INTO nova_messages
    SELECT * FROM jsonb_populate_record(NULL::nova_messages, message || '{"waits_because": "it has not been tried"}')
    ON CONFLICT (machine, id) DO NOTHING;
    IF FOUND THEN
        PERFORM usage.follow_machine(message ->> 'machine', now);
    END IF;
END $$;
