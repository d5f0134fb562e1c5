-- An OpenStack project is known by its id. A later row replaces it, for the machines that are still to come.

CREATE FUNCTION import.project_faults() RETURNS SETOF import.fault
LANGUAGE plpgsql AS $$
BEGIN
    RETURN QUERY
    SELECT line, cell.*
    FROM (
        SELECT *, first_value(to_jsonb(given) - 'line') OVER same_project <> to_jsonb(given) - 'line' AS differs
        FROM staged_projects AS given
        WINDOW same_project AS (PARTITION BY usage.project_key(project) ORDER BY line)
    ) AS staged
    CROSS JOIN LATERAL (VALUES
        ('project', project, CASE WHEN differs THEN 'an earlier line says otherwise of this project' END),
        ('client', client, import.client_fault(client)),
        ('city', city, services.item_fault('cities', city, 'infinity')),
        ('disk_type', disk_type, services.item_fault('disk_types', disk_type, 'infinity')),
        ('tariff', tariff, services.item_fault('tariffs', tariff, 'infinity')),
        ('os', os, services.item_fault('operating_systems', os, 'infinity'))
    ) AS cell (name, value, cause)
    WHERE cell.cause IS NOT NULL;
END $$;

CREATE FUNCTION import.store_projects() RETURNS import.outcome
LANGUAGE plpgsql AS $$
DECLARE
    wanted nova_projects[] := ARRAY(
        SELECT ROW(
            usage.project_key(project), clients.named(client),
            (SELECT id FROM cities WHERE folded(name) = folded(city)),
            (SELECT id FROM disk_types WHERE folded(name) = folded(disk_type)),
            (SELECT id FROM tariffs WHERE folded(name) = folded(tariff)),
            (SELECT id FROM operating_systems WHERE folded(name) = folded(os)),
            billed_until
        )::nova_projects
        FROM staged_projects
        EXCEPT
        SELECT known FROM nova_projects AS known
    );
    outcome import.outcome;
BEGIN
    DELETE FROM nova_projects WHERE project IN (SELECT project FROM unnest(wanted));
    GET DIAGNOSTICS outcome.updated = ROW_COUNT;
    INSERT INTO nova_projects SELECT * FROM unnest(wanted);
    outcome.added := cardinality(wanted) - outcome.updated;
    RETURN outcome;
END $$;
