CREATE TABLE nova_projects (
    project text PRIMARY KEY,
    owner_id bigint NOT NULL REFERENCES clients,
    city_id integer NOT NULL REFERENCES cities,
    disk_type_id integer NOT NULL REFERENCES disk_types,
    tariff_id integer NOT NULL REFERENCES tariffs,
    operating_system_id integer NOT NULL REFERENCES operating_systems,
    billed_until instant
);
COMMENT ON TABLE nova_projects IS 'Whose a project''s machines are, and what Nova does not say of them.';

CREATE TABLE nova_messages (
    machine text,
    id text,
    event_type text NOT NULL,
    at instant NOT NULL,
    project text NOT NULL,
    zone text,
    created_at instant NOT NULL,
    has_launched boolean NOT NULL,
    flavor jsonb NOT NULL,
    is_running boolean,
    waits_because text,
    PRIMARY KEY (machine, id)
);
COMMENT ON TABLE nova_messages IS 'The notifications that bear on a bill. A machine''s service follows all of them.';
COMMENT ON COLUMN nova_messages.flavor IS 'vcpus, ram_gb and capacity_gb, as text.';
COMMENT ON COLUMN nova_messages.is_running IS 'From then on. Null where it says nothing of that.';
CREATE INDEX waiting_nova_messages ON nova_messages (machine) WHERE waits_because IS NOT NULL;
