-- A client's services can be put in projects. Naming a project that does not exist makes it.

CREATE VIEW services.projects_of_services AS
SELECT member.client_id, member.service_id, member.project_id, project.name::text AS project
FROM project_services AS member
JOIN projects AS project ON (project.client_id, project.id) = (member.client_id, member.project_id);

CREATE FUNCTION services.project_of(of_client bigint, of_service bigint) RETURNS text
LANGUAGE sql STABLE
RETURN (SELECT project FROM services.projects_of_services WHERE (client_id, service_id) = (of_client, of_service));

-- A service whose name is null leaves its project.
CREATE FUNCTION services.put_in_projects(service_ids bigint[], names text[]) RETURNS void
LANGUAGE sql AS $$
    INSERT INTO projects (client_id, name)
    SELECT client_id, min(name)
    FROM unnest(service_ids, names) AS given (service_id, name)
    JOIN service_refs USING (service_id)
    WHERE name IS NOT NULL
    GROUP BY client_id, folded(name)
    ON CONFLICT (client_id, folded(name)) DO NOTHING;

    DELETE FROM project_services
    WHERE (client_id, service_id) IN (
        SELECT client_id, service_id FROM service_refs WHERE service_id = ANY (service_ids)
    );

    INSERT INTO project_services (client_id, service_id, project_id)
    SELECT ref.client_id, service_id, project.id
    FROM unnest(service_ids, names) AS given (service_id, name)
    JOIN service_refs AS ref USING (service_id)
    JOIN projects AS project ON (project.client_id, folded(project.name)) = (ref.client_id, folded(given.name));
$$;
