CREATE TABLE service_refs (
    service_id bigserial PRIMARY KEY,
    client_id bigint NOT NULL REFERENCES clients,
    ref label NOT NULL,
    UNIQUE (client_id, service_id)
);
COMMENT ON TABLE service_refs IS 'Keeps refs unique across clients, which no per-client key can.';
CREATE UNIQUE INDEX service_ref_is_unique ON service_refs (folded(ref));
CALL make_append_only('service_refs');

CREATE TABLE services (
    client_id bigint NOT NULL REFERENCES clients,
    id bigint NOT NULL,
    kind text NOT NULL
        CONSTRAINT service_kind_is_known CHECK (kind IN ('storage', 'vps', 'app', 'metered')),
    city_id integer NOT NULL CONSTRAINT service_has_a_city REFERENCES cities,
    started_at instant NOT NULL,
    billed_until instant,
    recorded_in integer NOT NULL,
    PRIMARY KEY (client_id, id),
    UNIQUE (client_id, id, kind),
    CONSTRAINT service_has_a_ref FOREIGN KEY (client_id, id) REFERENCES service_refs (client_id, service_id)
);
COMMENT ON TABLE services IS 'What a ref names for its whole life. Its size is in configurations.';
COMMENT ON COLUMN services.billed_until IS 'Another system billed the time before this.';
CALL make_append_only('services');

CREATE TABLE configurations (
    client_id bigint NOT NULL,
    id bigserial,
    service_id bigint NOT NULL,
    kind text NOT NULL,
    starts_at instant NOT NULL,
    plan_id integer,
    recorded_in integer NOT NULL,
    voided_in integer,
    voided_at timestamptz,
    void_reason text,
    PRIMARY KEY (client_id, id),
    UNIQUE (client_id, id, kind),
    CONSTRAINT one_configuration_at_a_time
        UNIQUE NULLS NOT DISTINCT (client_id, service_id, starts_at, voided_at),
    CONSTRAINT plan_fits_service FOREIGN KEY (plan_id, kind) REFERENCES plans (id, kind),
    CONSTRAINT configuration_fits_service
        FOREIGN KEY (client_id, service_id, kind) REFERENCES services (client_id, id, kind)
);
COMMENT ON TABLE configurations IS 'A service''s size, each until the next. A resize adds one.';
CREATE INDEX configurations_on_plans ON configurations (client_id, service_id) WHERE plan_id IS NOT NULL;

CREATE TABLE storage_configurations (
    client_id bigint,
    configuration_id bigint,
    disk_type_id integer NOT NULL CONSTRAINT storage_has_a_disk_type REFERENCES disk_types,
    tariff_id integer NOT NULL CONSTRAINT storage_has_a_tariff REFERENCES tariffs,
    capacity_gb numeric NOT NULL
        CONSTRAINT capacity_in_range CHECK (capacity_gb BETWEEN 0 AND 1e9 AND scale(capacity_gb) <= 9),
    PRIMARY KEY (client_id, configuration_id),
    FOREIGN KEY (client_id, configuration_id) REFERENCES configurations
);
COMMENT ON TABLE storage_configurations IS 'A storage service, or an instance''s own storage.';
CALL make_append_only('storage_configurations');

CREATE TABLE vps_configurations (
    client_id bigint,
    configuration_id bigint,
    kind text NOT NULL GENERATED ALWAYS AS ('vps') STORED,
    vcpus integer NOT NULL
        CONSTRAINT vcpus_in_range CHECK (vcpus BETWEEN 1 AND 100000),
    ram_gb numeric NOT NULL
        CONSTRAINT ram_in_range CHECK (ram_gb > 0 AND ram_gb <= 1e6 AND scale(ram_gb) <= 9),
    operating_system_id integer NOT NULL
        CONSTRAINT vps_has_an_operating_system REFERENCES operating_systems,
    gpu_count integer NOT NULL DEFAULT 0,
    PRIMARY KEY (client_id, configuration_id),
    CONSTRAINT vps_configuration_fits_kind
        FOREIGN KEY (client_id, configuration_id, kind) REFERENCES configurations (client_id, id, kind)
);
COMMENT ON COLUMN vps_configurations.gpu_count IS 'Seals vps_gpus, so that none can be added later.';
CALL make_append_only('vps_configurations');

CREATE TABLE vps_gpus (
    client_id bigint,
    configuration_id bigint,
    gpu_id integer CONSTRAINT gpu_is_known REFERENCES gpus,
    quantity integer NOT NULL
        CONSTRAINT gpu_quantity_is_positive CHECK (quantity > 0),
    PRIMARY KEY (client_id, configuration_id, gpu_id),
    FOREIGN KEY (client_id, configuration_id) REFERENCES vps_configurations
);
CALL make_append_only('vps_gpus');

CREATE TABLE app_configurations (
    client_id bigint,
    configuration_id bigint,
    kind text NOT NULL GENERATED ALWAYS AS ('app') STORED,
    backend_id integer NOT NULL CONSTRAINT app_has_a_backend REFERENCES backends,
    max_instances integer NOT NULL
        CONSTRAINT max_instances_in_range CHECK (max_instances BETWEEN 1 AND 100000),
    PRIMARY KEY (client_id, configuration_id),
    CONSTRAINT app_configuration_fits_kind
        FOREIGN KEY (client_id, configuration_id, kind) REFERENCES configurations (client_id, id, kind)
);
CALL make_append_only('app_configurations');

CREATE TABLE cancellations (
    client_id bigint NOT NULL,
    service_id bigint NOT NULL,
    cancelled_at instant NOT NULL,
    recorded_in integer NOT NULL,
    voided_in integer,
    voided_at timestamptz,
    void_reason text,
    CONSTRAINT service_is_cancelled_once UNIQUE NULLS NOT DISTINCT (client_id, service_id, voided_at),
    FOREIGN KEY (client_id, service_id) REFERENCES services
);

CREATE FUNCTION check_service_is_configured() RETURNS trigger
LANGUAGE plpgsql AS $$
BEGIN
    IF NOT EXISTS (
        SELECT FROM services AS service
        JOIN configurations AS configuration
            ON (configuration.client_id, configuration.service_id) = (service.client_id, service.id)
        WHERE service.client_id = NEW.client_id
            AND service.id = (to_jsonb(NEW) ->> TG_ARGV[0])::bigint
            AND configuration.starts_at = service.started_at
            AND configuration.voided_at IS NULL
    ) THEN
        PERFORM refuse(TG_NAME, 'a service needs a configuration from its start');
    END IF;
    RETURN NULL;
END $$;

CREATE CONSTRAINT TRIGGER service_is_configured AFTER INSERT ON services
INITIALLY DEFERRED FOR EACH ROW EXECUTE FUNCTION check_service_is_configured('id');

CREATE CONSTRAINT TRIGGER service_is_configured AFTER UPDATE ON configurations
INITIALLY DEFERRED FOR EACH ROW EXECUTE FUNCTION check_service_is_configured('service_id');

CREATE FUNCTION check_configuration() RETURNS trigger
LANGUAGE plpgsql AS $$
DECLARE
    checked record;
BEGIN
    SELECT
        (service.kind <> 'metered') = (storage.client_id IS NOT NULL)
            AND (service.kind = 'vps') = (vps.client_id IS NOT NULL)
            AND (service.kind = 'app') = (app.client_id IS NOT NULL)
            AND coalesce(vps.gpu_count, 0) = coalesce(fitted.quantity, 0) AS is_complete,
        EXISTS (
            SELECT FROM catalog_items AS item
            WHERE item.exists_from > greatest(configuration.starts_at, service.billed_until)
                AND item.id = ANY (fitted.gpu_ids || ARRAY[
                    service.city_id, storage.disk_type_id, storage.tariff_id,
                    vps.operating_system_id, app.backend_id, configuration.plan_id
                ])
        ) AS predates_catalog
    INTO checked
    FROM configurations AS configuration
    JOIN services AS service
        ON (service.client_id, service.id) = (configuration.client_id, configuration.service_id)
    LEFT JOIN storage_configurations AS storage
        ON (storage.client_id, storage.configuration_id) = (configuration.client_id, configuration.id)
    LEFT JOIN vps_configurations AS vps
        ON (vps.client_id, vps.configuration_id) = (configuration.client_id, configuration.id)
    LEFT JOIN app_configurations AS app
        ON (app.client_id, app.configuration_id) = (configuration.client_id, configuration.id)
    CROSS JOIN LATERAL (
        SELECT sum(quantity) AS quantity, array_agg(gpu_id) AS gpu_ids
        FROM vps_gpus
        WHERE (client_id, configuration_id) = (configuration.client_id, configuration.id)
    ) AS fitted
    WHERE configuration.client_id = NEW.client_id
        AND configuration.id = (to_jsonb(NEW) ->> TG_ARGV[0])::bigint;

    IF NOT checked.is_complete THEN
        PERFORM refuse(TG_NAME, 'a configuration needs exactly the parts of its kind, and never changes');
    ELSIF checked.predates_catalog THEN
        PERFORM refuse('catalog_items_exist_first', 'a service cannot be billed before its catalog items exist');
    END IF;
    RETURN NULL;
END $$;

CREATE CONSTRAINT TRIGGER configuration_is_complete AFTER INSERT ON configurations
INITIALLY DEFERRED FOR EACH ROW EXECUTE FUNCTION check_configuration('id');

CREATE CONSTRAINT TRIGGER configuration_is_complete AFTER INSERT ON vps_gpus
INITIALLY DEFERRED FOR EACH ROW EXECUTE FUNCTION check_configuration('configuration_id');

CREATE FUNCTION check_cycle() RETURNS trigger
LANGUAGE plpgsql AS $$
BEGIN
    IF EXISTS (SELECT FROM services WHERE client_id = OLD.id) THEN
        PERFORM refuse(TG_NAME, 'a client''s cycle is fixed once they have a service');
    END IF;
    RETURN NEW;
END $$;

CREATE TRIGGER cycle_is_fixed BEFORE UPDATE OF cycle ON clients
FOR EACH ROW WHEN (OLD.cycle <> NEW.cycle) EXECUTE FUNCTION check_cycle();
