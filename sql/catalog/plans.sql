-- A plan's shape is all of it that has no date. It is fixed once a service has had the plan.

CREATE FUNCTION catalog.plan_shape(plan services.plan_sizes) RETURNS jsonb
LANGUAGE sql STABLE
RETURN (plan).size || jsonb_strip_nulls(
    jsonb_build_object('kind', (plan).kind, 'billing', (plan).billing, 'months', (plan).months::text)
);

-- The dated terms that a plan can have, by its way of billing.
CREATE FUNCTION catalog.plan_terms(billing text) RETURNS text[]
LANGUAGE sql IMMUTABLE
RETURN '{setup_fee, increment_seconds, standalone, retired}'::text[] || CASE billing
    WHEN 'ahead' THEN '{price, refund_unused}'::text[]
    WHEN 'hourly' THEN '{hourly, monthly_cap, billed}'
    WHEN 'spot' THEN '{monthly_cap, billed}'
END;

-- What `stated` leaves out stays, and `none` drops a part. Gives a row for each change.
CREATE FUNCTION catalog.state_plan(item integer, plan_name text, stated jsonb, since timestamptz)
RETURNS TABLE (part text, before text, after text)
LANGUAGE plpgsql AS $$
DECLARE
    old jsonb := (SELECT catalog.plan_shape(plan) FROM services.plan_sizes AS plan WHERE id = item);
    is_ahead boolean := coalesce(stated ->> 'billing', old ->> 'billing') = 'ahead';
    new jsonb := (
        SELECT jsonb_object_agg(key, value)
        FROM jsonb_each_text(CASE
            WHEN is_ahead THEN '{"months": "1"}' || coalesce(old, '{}')
            ELSE coalesce(old - 'months', '{}')
        END || stated)
        WHERE value NOT IN ('none', '')
    );
    size services.configuration := services.configuration_of(new);
    faults text;
BEGIN
    faults := CASE WHEN new ? 'kind' THEN (
        SELECT string_agg(format('%s: %s', column_name, cause), '; ')
        FROM services.configuration_faults(new ->> 'kind', size, since)
        -- A plan may leave the operating system for the order to choose.
        WHERE NOT (column_name = 'os' AND value IS NULL)
    ) ELSE 'a new plan needs a `kind`' END;
    IF new ->> 'billing' = 'spot' AND new ->> 'kind' NOT IN ('vps', 'app') THEN
        faults := 'only a VPS or an APP can follow the spot price';
    ELSIF new ? 'months' <> is_ahead THEN
        faults := 'only a plan that is paid ahead has `months`';
    END IF;
    IF faults IS NOT NULL THEN
        PERFORM refuse_with('bad_catalog', jsonb_build_object('cause', faults));
    END IF;

    size.gpus := services.sorted_gpus(size.gpus);
    RETURN QUERY
    SELECT key, old ->> key, coalesce(wanted ->> key, 'none')
    FROM jsonb_strip_nulls(new || jsonb_build_object('gpus', size.gpus)) AS wanted
    CROSS JOIN jsonb_object_keys(wanted || coalesce(old, '{}')) AS key
    WHERE folded(old ->> key) IS DISTINCT FROM folded(wanted ->> key);
    IF NOT FOUND THEN
        RETURN;
    END IF;

    INSERT INTO plans (
        id, name, kind, billing, months, disk_type_id, tariff_id, capacity_gb, vcpus, ram_gb, operating_system_id,
        gpus, backend_id, max_instances
    )
    VALUES (
        item, plan_name, new ->> 'kind', new ->> 'billing', (new ->> 'months')::integer,
        (SELECT id FROM disk_types WHERE folded(name) = folded(size.disk_type)),
        (SELECT id FROM tariffs WHERE folded(name) = folded(size.tariff)),
        size.capacity_gb, size.vcpus, size.ram_gb,
        (SELECT id FROM operating_systems WHERE folded(name) = folded(size.os)),
        size.gpus,
        (SELECT id FROM backends WHERE folded(name) = folded(size.backend)),
        size.max_instances
    )
    ON CONFLICT (id) DO UPDATE
    SET kind = excluded.kind, billing = excluded.billing, months = excluded.months,
        disk_type_id = excluded.disk_type_id,
        tariff_id = excluded.tariff_id, capacity_gb = excluded.capacity_gb, vcpus = excluded.vcpus,
        ram_gb = excluded.ram_gb, operating_system_id = excluded.operating_system_id, gpus = excluded.gpus,
        backend_id = excluded.backend_id, max_instances = excluded.max_instances;

    -- No service has had the plan, so the prices of its former way of billing were never charged.
    DELETE FROM prices
    WHERE item_id = item AND old ->> 'billing' <> new ->> 'billing'
        AND term <> ALL (catalog.plan_terms(new ->> 'billing'));
END $$;

CREATE FUNCTION catalog.flavor_of(of_plan integer, at timestamptz) RETURNS text
LANGUAGE sql STABLE
RETURN (SELECT flavor FROM plan_flavors WHERE item_id = of_plan AND valid_from <= at ORDER BY valid_from DESC LIMIT 1);

-- Gives a row where this changes the plan's flavor.
CREATE FUNCTION catalog.state_flavor(of_plan integer, new_flavor text, since timestamptz)
RETURNS TABLE (before text, after text)
LANGUAGE plpgsql AS $$
BEGIN
    before := catalog.flavor_of(of_plan, since);
    IF before IS NOT DISTINCT FROM new_flavor THEN
        RETURN;
    ELSIF (SELECT kind <> 'vps' OR billing = 'spot' FROM plans WHERE id = of_plan) THEN
        PERFORM refuse_with('bad_catalog', '{"cause": "only a VPS plan that needs no bid can have a flavor"}');
    END IF;
    INSERT INTO plan_flavors (item_id, valid_from, flavor) VALUES (of_plan, since, new_flavor)
    ON CONFLICT (item_id, valid_from) DO UPDATE SET flavor = new_flavor;
    after := coalesce(new_flavor, 'none');
    RETURN NEXT;
END $$;
