-- Ordering a service.

CREATE FUNCTION services.extra_faults(size services.configuration, wanted jsonb, billed_from timestamptz)
RETURNS TABLE (column_name text, value text, cause text)
LANGUAGE sql STABLE AS $$
    SELECT 'addons', name, fault
    FROM services.addon_names(wanted ->> 'addons') AS name, services.item_fault('addons', name, billed_from) AS fault
    WHERE fault IS NOT NULL
    UNION ALL
    SELECT * FROM services.bid_faults(size.plan, (wanted ->> 'max_bid')::numeric, (wanted ->> 'restart')::boolean)
$$;

CREATE FUNCTION services.retired_faults(
    of_client bigint, in_city text, size services.configuration, addons text, at timestamptz
) RETURNS TABLE (column_name text, value text, cause text)
LANGUAGE sql STABLE AS $$
    SELECT column_name, item.name, fault
    FROM rating.agreed_sheet(of_client, NULL, (SELECT id FROM cities WHERE folded(name) = folded(in_city)), at) AS sheet
    CROSS JOIN (
        SELECT * FROM services.items_of(size)
        UNION ALL SELECT 'city', 'cities', in_city
        UNION ALL SELECT 'addons', 'addons', name FROM services.addon_names(addons) AS name
    ) AS item
    CROSS JOIN LATERAL services.retired_fault(sheet, section, item.name) AS fault
    WHERE fault IS NOT NULL
$$;

-- The add-ons and the bids that new services start with.
CREATE FUNCTION services.store_extras(service_ids bigint[], wanted jsonb[]) RETURNS void
LANGUAGE sql AS $$
    WITH new AS (
        SELECT services.client_id, services.id, started_at, extras
        FROM unnest(service_ids, wanted) AS given (service_id, extras)
        JOIN service_refs AS ref USING (service_id)
        JOIN services ON (services.client_id, services.id) = (ref.client_id, ref.service_id)
    ),
    stored_addons AS (
        INSERT INTO addon_switches (client_id, service_id, addon_id, at, is_on)
        SELECT client_id, new.id, addons.id, started_at, true
        FROM new
        CROSS JOIN LATERAL services.addon_names(extras ->> 'addons') AS addon_name
        JOIN addons ON folded(addons.name) = folded(addon_name)
    )
    INSERT INTO bids (client_id, service_id, at, max_bid, restart)
    SELECT client_id, id, started_at, (extras ->> 'max_bid')::numeric, coalesce((extras ->> 'restart')::boolean, false)
    FROM new
    WHERE extras ->> 'max_bid' IS NOT NULL
$$;

-- Adds one service. The kind `plan` stands for that of the plan wanted.
-- `wanted` has its size, and may have `addons`, `max_bid`, `restart` and `project`. An order that `was_accepted`
-- earlier goes through even if something in it has been retired since.
CREATE FUNCTION services.order(
    of_client bigint, new_ref text, of_kind text, in_city text, at timestamptz, wanted jsonb,
    was_accepted boolean DEFAULT false
) RETURNS bigint
LANGUAGE plpgsql AS $$
DECLARE
    size services.configuration := services.configuration_of(wanted);
    new_id bigint;
    faults text;
BEGIN
    PERFORM ledger.lock(of_client);
    IF of_kind = 'plan' THEN
        of_kind := (SELECT kind FROM plans WHERE name = size.plan);
    END IF;
    faults := concat_ws('; ', services.item_fault('cities', in_city, at), (
        SELECT 'this account is closed' FROM clients WHERE id = of_client AND closing_since IS NOT NULL
    ), (
        -- Otherwise the service would run, and never be invoiced.
        SELECT format('the order must wait until there is a VAT rate for %s in the catalog', name)
        FROM rating.vat(of_client, rating.today(at) + 1)
        JOIN countries ON code = vat_country
        WHERE vat_percent IS NULL
    ), (
        SELECT string_agg(format('%s: %s', column_name, cause), '; ')
        FROM (
            SELECT * FROM services.configuration_faults(of_kind, size, at)
            UNION ALL
            SELECT * FROM services.extra_faults(size, wanted, at)
            UNION ALL
            SELECT * FROM services.retired_faults(of_client, in_city, size, wanted ->> 'addons', at)
            WHERE NOT was_accepted
        ) AS fault
    ));
    IF faults <> '' THEN
        PERFORM refuse_with('impossible_order', jsonb_build_object('cause', faults));
    END IF;

    INSERT INTO service_refs (client_id, ref) VALUES (of_client, new_ref) RETURNING service_id INTO new_id;
    INSERT INTO services (client_id, id, kind, city_id, started_at)
    SELECT of_client, new_id, of_kind, id, at FROM cities WHERE folded(name) = folded(in_city);
    PERFORM services.store_configurations(ARRAY[ROW(of_client, new_id, of_kind, at, size)::services.new_configuration]);
    PERFORM services.store_extras(ARRAY[new_id], ARRAY[wanted]);
    PERFORM services.put_in_projects(ARRAY[new_id], ARRAY[wanted ->> 'project']) WHERE wanted ->> 'project' IS NOT NULL;
    RETURN new_id;
END $$;
