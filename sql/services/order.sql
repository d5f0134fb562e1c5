-- Adds one service. The kind `plan` stands for that of the plan wanted.

CREATE FUNCTION services.order(
    of_client bigint, new_ref text, of_kind text, in_city text, at timestamptz, wanted jsonb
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
        FROM services.configuration_faults(of_kind, size, at)
    ));
    IF faults <> '' THEN
        PERFORM refuse_with('impossible_order', jsonb_build_object('cause', faults));
    END IF;

    INSERT INTO service_refs (client_id, ref) VALUES (of_client, new_ref) RETURNING service_id INTO new_id;
    INSERT INTO services (client_id, id, kind, city_id, started_at)
    SELECT of_client, new_id, of_kind, id, at FROM cities WHERE folded(name) = folded(in_city);
    PERFORM services.store_configurations(ARRAY[ROW(of_client, new_id, of_kind, at, size)::services.new_configuration]);
    RETURN new_id;
END $$;
