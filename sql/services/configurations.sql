-- A service's size under the names that files use: reading it back, checking it and storing it.

CREATE TYPE services.configuration AS (
    disk_type text,
    tariff text,
    capacity_gb numeric,
    vcpus integer,
    ram_gb numeric,
    os text,
    gpus text,
    backend text,
    max_instances integer,
    plan text,
    plan_price numeric
);

CREATE FUNCTION services.gpu_names(gpus text) RETURNS SETOF text
LANGUAGE sql IMMUTABLE ROWS 2 AS $$
    SELECT btrim(name) FROM unnest(string_to_array(gpus, '+')) AS name
$$;

-- One spelling for every order of the same GPUs.
CREATE FUNCTION services.sorted_gpus(gpus text) RETURNS text
LANGUAGE sql IMMUTABLE STRICT AS $$
    SELECT string_agg(name, '+' ORDER BY folded(name)) FROM services.gpu_names(gpus) AS name
$$;

CREATE VIEW services.all_configurations AS
SELECT
    configuration.client_id,
    configuration.service_id,
    configuration.starts_at,
    configuration.recorded_in,
    configuration.voided_in,
    (SELECT name::text FROM disk_types WHERE id = storage.disk_type_id) AS disk_type,
    (SELECT name::text FROM tariffs WHERE id = storage.tariff_id) AS tariff,
    storage.capacity_gb,
    vps.vcpus,
    vps.ram_gb,
    (SELECT name::text FROM operating_systems WHERE id = vps.operating_system_id) AS os,
    (
        SELECT string_agg(gpu.name, '+' ORDER BY folded(gpu.name))
        FROM vps_gpus AS fitted
        JOIN gpus AS gpu ON gpu.id = fitted.gpu_id
        CROSS JOIN generate_series(1, fitted.quantity)
        WHERE (fitted.client_id, fitted.configuration_id) = (configuration.client_id, configuration.id)
    ) AS gpus,
    (SELECT name::text FROM backends WHERE id = app.backend_id) AS backend,
    app.max_instances,
    (SELECT name::text FROM plans WHERE id = configuration.plan_id) AS plan,
    configuration.plan_price
FROM configurations AS configuration
LEFT JOIN storage_configurations AS storage
    ON (storage.client_id, storage.configuration_id) = (configuration.client_id, configuration.id)
LEFT JOIN vps_configurations AS vps
    ON (vps.client_id, vps.configuration_id) = (configuration.client_id, configuration.id)
LEFT JOIN app_configurations AS app
    ON (app.client_id, app.configuration_id) = (configuration.client_id, configuration.id);

CREATE VIEW services.known_configurations AS
SELECT * FROM services.all_configurations WHERE voided_in IS NULL;

-- Every part of a configuration, as text.
CREATE FUNCTION services.size_text(size services.all_configurations) RETURNS jsonb
LANGUAGE sql STABLE AS $$
    SELECT coalesce(jsonb_object_agg(key, value), '{}')
    FROM jsonb_each_text(to_jsonb(jsonb_populate_record(NULL::services.configuration, to_jsonb(size))))
    WHERE value IS NOT NULL
$$;

CREATE FUNCTION services.size_at(of_client bigint, of_service bigint, at timestamptz) RETURNS jsonb
LANGUAGE sql STABLE AS $$
    SELECT services.size_text(size)
    FROM services.all_configurations AS size
    WHERE (client_id, service_id) = (of_client, of_service) AND starts_at <= at AND voided_in IS NULL
    ORDER BY starts_at DESC
    LIMIT 1
$$;

CREATE FUNCTION services.addons_at(of_client bigint, of_service bigint, at timestamptz) RETURNS text[]
LANGUAGE sql STABLE
RETURN ARRAY(
    SELECT name::text
    FROM rating.addon_times(of_client, of_service)
    JOIN addons ON id = addon_id
    WHERE during @> at
    ORDER BY folded(name)
);

CREATE FUNCTION services.bid_at(of_client bigint, of_service bigint, moment timestamptz) RETURNS SETOF bids
LANGUAGE sql STABLE AS $$
    SELECT * FROM bids
    WHERE (client_id, service_id) = (of_client, of_service) AND at <= moment AND voided_at IS NULL
    ORDER BY at DESC
    LIMIT 1
$$;

CREATE VIEW services.plan_sizes AS
SELECT id, name, kind, billing, months, jsonb_strip_nulls(jsonb_build_object(
    'disk_type', (SELECT name FROM disk_types WHERE id = disk_type_id),
    'tariff', (SELECT name FROM tariffs WHERE id = tariff_id),
    'capacity_gb', capacity_gb::text,
    'vcpus', vcpus::text,
    'ram_gb', ram_gb::text,
    'os', (SELECT name FROM operating_systems WHERE id = operating_system_id),
    'gpus', gpus,
    'backend', (SELECT name FROM backends WHERE id = backend_id),
    'max_instances', max_instances::text
)) AS size
FROM plans;

-- A configuration from its parts by name. A plan supplies those that are left out.
CREATE FUNCTION services.configuration_of(parts jsonb) RETURNS services.configuration
LANGUAGE sql STABLE AS $$
    SELECT jsonb_populate_record(NULL::services.configuration, coalesce((
        SELECT size || jsonb_strip_nulls(parts) || jsonb_build_object('plan', name)
        FROM services.plan_sizes
        WHERE folded(name) = folded(parts ->> 'plan')
    ), parts))
$$;

-- Why a service cannot use this catalog item from `billed_from`, if it cannot.
CREATE FUNCTION services.item_fault(in_section text, item_name text, billed_from timestamptz) RETURNS text
LANGUAGE plpgsql STABLE STRICT AS $$
DECLARE
    first_at timestamptz;
BEGIN
    SELECT item.exists_from INTO first_at
    FROM rating.named_items AS named
    JOIN catalog_items AS item USING (id)
    WHERE named.section = in_section AND folded(named.name) = folded(item_name);

    IF first_at IS NULL THEN
        RETURN format('the catalog has no such name under `%s`', in_section) || (
            SELECT CASE
                WHEN count(*) BETWEEN 1 AND 10 THEN ', only ' || string_agg(name, ', ' ORDER BY name)
                ELSE ''
            END
            FROM rating.named_items
            WHERE section = in_section
        );
    ELSIF first_at > billed_from THEN
        RETURN format(
            'the catalog has it only from %s, but the service would be billed from %s',
            rating.in_utc(first_at), rating.in_utc(billed_from)
        );
    END IF;
    RETURN NULL;
END $$;

CREATE FUNCTION services.leaves_os_open(plan text) RETURNS boolean
LANGUAGE sql STABLE
RETURN EXISTS (SELECT FROM plans WHERE folded(name) = folded(plan) AND kind = 'vps' AND operating_system_id IS NULL);

CREATE FUNCTION services.is_paid_ahead(plan text) RETURNS boolean
LANGUAGE sql STABLE
RETURN EXISTS (SELECT FROM plans WHERE folded(name) = folded(plan) AND billing = 'ahead');

CREATE FUNCTION services.plan_faults(of_kind text, given services.configuration, billed_from timestamptz)
RETURNS TABLE (column_name text, value text, cause text)
LANGUAGE sql STABLE AS $$
    SELECT 'plan', given.plan, fault FROM services.item_fault('plans', given.plan, billed_from) AS fault
    WHERE fault IS NOT NULL
    UNION ALL
    SELECT part.key, part.value, format('the plan %s has %s', plan.name, coalesce(planned ->> part.key, 'none'))
    FROM services.plan_sizes AS plan
    CROSS JOIN LATERAL (SELECT to_jsonb(services.configuration_of(plan.size)) || jsonb_build_object('kind', plan.kind))
        AS own (planned)
    CROSS JOIN LATERAL (SELECT (to_jsonb(given) - '{plan, plan_price}'::text[]) || jsonb_build_object('kind', of_kind))
        AS asked (parts)
    CROSS JOIN LATERAL jsonb_each_text(parts) AS part
    WHERE folded(plan.name) = folded(given.plan) AND parts -> part.key <> planned -> part.key
        AND part.value <> '' AND folded(part.value) IS DISTINCT FROM folded(planned ->> part.key)
        AND NOT (part.key = 'os' AND services.leaves_os_open(plan.name))
    UNION ALL
    SELECT 'os', given.os, fault
    FROM coalesce(
        CASE WHEN given.os IS NULL
            THEN format('the plan %s leaves the operating system to you; choose one', given.plan) END,
        services.item_fault('operating_systems', given.os, billed_from)
    ) AS fault
    WHERE services.leaves_os_open(given.plan) AND fault IS NOT NULL
$$;

CREATE FUNCTION services.configuration_faults(kind text, size services.configuration, billed_from timestamptz)
RETURNS TABLE (column_name text, value text, cause text)
LANGUAGE sql STABLE AS $$
    SELECT *
    FROM (
        SELECT name, value, CASE
            WHEN value IS NULL AND kind = ANY (kinds) AND name <> 'gpus'
                THEN format('a service of kind %s needs this', kind)
            WHEN value IS NOT NULL AND kind <> ALL (kinds)
                THEN format('a service of kind %s does not have this', kind)
            ELSE services.item_fault(section, value, billed_from)
        END AS cause
        FROM (
            VALUES
                ('disk_type', size.disk_type, 'disk_types', '{storage,vps,app}'::text[]),
                ('tariff', size.tariff, 'tariffs', '{storage,vps,app}'),
                ('capacity_gb', size.capacity_gb::text, NULL, '{storage,vps,app}'),
                ('vcpus', size.vcpus::text, NULL, '{vps}'),
                ('ram_gb', size.ram_gb::text, NULL, '{vps}'),
                ('os', size.os, 'operating_systems', '{vps}'),
                ('backend', size.backend, 'backends', '{app}'),
                ('max_instances', size.max_instances::text, NULL, '{app}')
            UNION ALL
            SELECT DISTINCT 'gpus', name, 'gpus', '{vps}'::text[] FROM services.gpu_names(size.gpus) AS name
        ) AS cell (name, value, section, kinds)
    ) AS checked
    WHERE cause IS NOT NULL AND size.plan IS NULL
    UNION ALL
    SELECT * FROM services.plan_faults(kind, size, billed_from) WHERE size.plan IS NOT NULL
    UNION ALL
    SELECT 'plan_price', size.plan_price::text, 'only a service on a plan that is paid ahead can have its own price'
    WHERE size.plan_price IS NOT NULL AND NOT services.is_paid_ahead(size.plan)
$$;

CREATE TYPE services.new_configuration AS (
    client_id bigint,
    service_id bigint,
    kind text,
    starts_at timestamptz,
    size services.configuration
);

CREATE FUNCTION services.store_configurations(wanted services.new_configuration[]) RETURNS void
LANGUAGE sql AS $$
    WITH new AS MATERIALIZED (
        SELECT nextval('configurations_id_seq') AS id, client_id, service_id, kind, starts_at, (size).*
        FROM unnest(wanted)
    ),
    stored_storage AS (
        INSERT INTO storage_configurations (client_id, configuration_id, disk_type_id, tariff_id, capacity_gb)
        SELECT client_id, new.id, disk_types.id, tariffs.id, capacity_gb
        FROM new
        JOIN disk_types ON folded(disk_types.name) = folded(disk_type)
        JOIN tariffs ON folded(tariffs.name) = folded(tariff)
    ),
    stored_vps AS (
        INSERT INTO vps_configurations (client_id, configuration_id, vcpus, ram_gb, operating_system_id, gpu_count)
        SELECT client_id, new.id, vcpus, ram_gb, operating_systems.id, (SELECT count(*) FROM services.gpu_names(gpus))
        FROM new
        JOIN operating_systems ON folded(operating_systems.name) = folded(os)
    ),
    stored_gpus AS (
        INSERT INTO vps_gpus (client_id, configuration_id, gpu_id, quantity)
        SELECT client_id, new.id, gpu.id, count(*)
        FROM new
        CROSS JOIN LATERAL services.gpu_names(new.gpus) AS gpu_name
        JOIN gpus AS gpu ON folded(gpu.name) = folded(gpu_name)
        GROUP BY client_id, new.id, gpu.id
    ),
    stored_apps AS (
        INSERT INTO app_configurations (client_id, configuration_id, backend_id, max_instances)
        SELECT client_id, new.id, backends.id, max_instances
        FROM new
        JOIN backends ON folded(backends.name) = folded(backend)
    )
    INSERT INTO configurations (client_id, id, service_id, kind, starts_at, plan_id, plan_price)
    SELECT
        client_id, id, service_id, kind, starts_at,
        (SELECT id FROM plans WHERE folded(name) = folded(new.plan)), plan_price
    FROM new
$$;
