-- A service is known by its ref. A later row may supply a missing `cancelled_at` or `project`, and nothing else.

CREATE FUNCTION import.service_faults() RETURNS SETOF import.fault
LANGUAGE plpgsql AS $$
BEGIN
    UPDATE staged_services SET gpus = services.sorted_gpus(gpus) WHERE gpus IS NOT NULL;
    UPDATE staged_services
    SET addons = (SELECT string_agg(name, '+' ORDER BY folded(name)) FROM services.addon_names(addons) AS name)
    WHERE addons IS NOT NULL;

    CREATE TEMPORARY TABLE matched_services ON COMMIT DROP AS
    SELECT
        staged.*,
        client.id AS client_id,
        known.service_id,
        services.configuration_of(to_jsonb(staged)) AS size,
        jsonb_strip_nulls(jsonb_build_object('addons', addons, 'max_bid', max_bid, 'restart', restart)) AS extras
    FROM staged_services AS staged
    LEFT JOIN clients AS client ON folded(client.email) = folded(staged.client)
    LEFT JOIN service_refs AS known ON folded(known.ref) = folded(staged.ref);
    ANALYZE matched_services;

    RETURN QUERY
    SELECT line, cell.*
    FROM matched_services
    CROSS JOIN LATERAL (VALUES
        ('client', client, CASE WHEN client_id IS NULL THEN import.client_fault(client) END),
        (
            'client', client,
            (
                SELECT 'this account is closed' FROM clients
                WHERE id = client_id AND closing_since IS NOT NULL AND service_id IS NULL
            )
        ),
        (
            'term_months', term_months,
            (
                SELECT format('the plan %s has a term of %s months; choose a plan with this term', name, months)
                FROM plans
                WHERE folded(name) = folded(plan) AND term_months ~ '^[0-9]+$' AND months::text <> term_months
            )
        ),
        ('billed_until', rating.in_utc(billed_until), services.billed_until_fault(plan, billed_until)),
        (
            'cancelled_at', rating.in_utc(cancelled_at),
            CASE WHEN cancelled_at < started_at THEN 'it is before started_at' END
        )
    ) AS cell (name, value, cause)
    WHERE cell.cause IS NOT NULL;

    RETURN QUERY
    SELECT line, fault.*
    FROM matched_services
    CROSS JOIN LATERAL (
        SELECT 'city', city, services.item_fault('cities', city, greatest(started_at, billed_until))
        UNION ALL
        SELECT * FROM services.configuration_faults(kind, size, greatest(started_at, billed_until))
        UNION ALL
        SELECT * FROM services.extra_faults(size, extras, greatest(started_at, billed_until))
        WHERE plan IS NOT NULL OR extras <> '{}'
        UNION ALL
        -- What ran in another system goes on, retired or not.
        SELECT * FROM services.retired_faults(client_id, city, size, addons, started_at)
        WHERE billed_until IS NULL AND EXISTS (SELECT FROM prices WHERE term = 'retired')
    ) AS fault (name, value, cause)
    WHERE service_id IS NULL AND fault.cause IS NOT NULL;

    RETURN QUERY
    SELECT line, name, value, format('line %s gives this service %s', first_line, coalesce(first_value, 'none'))
    FROM (
        SELECT
            staged.line, cell.name, cell.value,
            first_value(staged.line) OVER same_cell AS first_line,
            first_value(cell.value) OVER same_cell AS first_value
        FROM (SELECT *, count(*) OVER (PARTITION BY folded(ref)) AS repeats FROM staged_services) AS staged
        CROSS JOIN LATERAL jsonb_each_text(to_jsonb(staged) - 'line') AS cell (name, value)
        WHERE staged.repeats > 1 AND (cell.value IS NOT NULL OR cell.name NOT IN ('cancelled_at', 'project'))
        WINDOW same_cell AS (PARTITION BY folded(staged.ref), cell.name ORDER BY staged.line)
    ) AS cell
    -- Refs that differ only in case may be meant as two services.
    WHERE folded(value) IS DISTINCT FROM folded(first_value) OR (name = 'ref' AND value <> first_value);

    RETURN QUERY
    SELECT
        staged.line, cell.name, cell.given,
        format('this service is stored with %s; %s', coalesce(cell.known, 'none'), CASE
            WHEN cell.name = 'cancelled_at' THEN 'change it with `tarifa amend cancellation`'
            WHEN cell.name = 'project' THEN 'change it with `tarifa project move`'
            WHEN cell.name = 'addons' THEN 'change it with `tarifa addon`'
            WHEN cell.name IN ('max_bid', 'restart') THEN 'change it with `tarifa bid`'
            WHEN to_jsonb(staged.size) ? cell.name THEN 'change it with `tarifa resize`'
            ELSE 'another service needs another ref'
        END)
    FROM matched_services AS staged
    JOIN services.directory AS known USING (service_id)
    JOIN services.known_configurations AS first_size
        ON (first_size.client_id, first_size.service_id, first_size.starts_at)
            = (known.client_id, known.service_id, known.started_at)
    CROSS JOIN LATERAL (
        VALUES
            ('client', staged.client, (SELECT email::text FROM clients WHERE id = known.client_id)),
            ('kind', staged.kind, known.service_kind),
            ('city', staged.city, (SELECT name::text FROM cities WHERE id = known.city_id)),
            ('started_at', rating.in_utc(staged.started_at), rating.in_utc(known.started_at)),
            ('billed_until', rating.in_utc(staged.billed_until), rating.in_utc(known.billed_until))
        UNION ALL
        SELECT key, value, to_jsonb(first_size) ->> key FROM jsonb_each_text(to_jsonb(staged.size))
        UNION ALL
        SELECT 'addons', staged.addons, nullif(array_to_string(own, '+'), '')
        FROM services.addons_at(known.client_id, known.service_id, known.started_at) AS own
        WHERE staged.addons IS NOT NULL
        UNION ALL
        SELECT part.*
        FROM (SELECT WHERE staged.extras ?| '{max_bid, restart}') AS has_bid
        LEFT JOIN services.bid_at(known.client_id, known.service_id, known.started_at) AS bid ON true
        CROSS JOIN LATERAL (VALUES
            ('max_bid', trim_scale(staged.max_bid)::text, trim_scale(bid.max_bid)::text),
            ('restart', staged.restart, coalesce(bid.restart, false)::text)
        ) AS part
        UNION ALL
        SELECT 'project', staged.project, project
        FROM services.projects_of_services
        WHERE (client_id, service_id) = (known.client_id, known.service_id)
        UNION ALL
        SELECT 'cancelled_at', rating.in_utc(staged.cancelled_at), rating.in_utc(known.cancelled_at)
        WHERE known.cancelled_at IS NOT NULL AND NOT EXISTS (
            SELECT FROM cancellations
            WHERE (client_id, service_id, cancelled_at) = (known.client_id, known.service_id, staged.cancelled_at)
        )
    ) AS cell (name, given, known)
    WHERE import.disagree(cell.given, cell.known);
END $$;

CREATE FUNCTION import.store_services() RETURNS import.outcome
LANGUAGE plpgsql AS $$
DECLARE
    outcome import.outcome;
    joining bigint[];
    project_names text[];
    last_known_id bigint := (SELECT coalesce(max(service_id), 0) FROM service_refs);
BEGIN
    WITH new_ref AS (
        INSERT INTO service_refs (client_id, ref)
        SELECT client_id, ref FROM matched_services WHERE service_id IS NULL GROUP BY client_id, ref ORDER BY min(line)
        RETURNING service_id, ref
    )
    UPDATE matched_services AS staged SET service_id = new_ref.service_id FROM new_ref WHERE new_ref.ref = staged.ref;

    INSERT INTO services (client_id, id, kind, city_id, started_at, billed_until)
    SELECT DISTINCT client_id, service_id, kind, city.id, started_at, billed_until
    FROM matched_services AS staged
    JOIN cities AS city ON folded(city.name) = folded(staged.city)
    WHERE service_id > last_known_id;
    GET DIAGNOSTICS outcome.added = ROW_COUNT;

    PERFORM services.store_configurations(ARRAY(
        SELECT DISTINCT ON (service_id) ROW(client_id, service_id, kind, started_at, size)::services.new_configuration
        FROM matched_services
        WHERE service_id > last_known_id
    ));

    PERFORM services.store_extras(array_agg(service_id), array_agg(extras))
    FROM (
        SELECT DISTINCT ON (service_id) service_id, extras
        FROM matched_services
        WHERE service_id > last_known_id AND extras <> '{}'
    ) AS with_extras;

    SELECT array_agg(service_id), array_agg(project) INTO joining, project_names
    FROM (
        SELECT DISTINCT ON (service_id) service_id, project
        FROM matched_services AS staged
        WHERE project IS NOT NULL AND NOT EXISTS (
            SELECT FROM project_services WHERE (client_id, service_id) = (staged.client_id, staged.service_id)
        )
    ) AS without_project;
    PERFORM services.put_in_projects(joining, project_names);

    -- A voided cancellation is still known, so loading it again does not bring it back.
    WITH stored AS (
        INSERT INTO cancellations (client_id, service_id, cancelled_at)
        SELECT client_id, service_id, cancelled_at FROM matched_services WHERE cancelled_at IS NOT NULL
        EXCEPT
        SELECT client_id, service_id, cancelled_at FROM cancellations
        RETURNING service_id
    )
    SELECT count(*) INTO outcome.updated
    FROM (TABLE stored UNION SELECT unnest(joining)) AS changed
    WHERE service_id <= last_known_id;

    RETURN outcome;
END $$;
