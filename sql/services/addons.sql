-- Switching a service's add-ons on and off.

CREATE FUNCTION services.addon_names(addons text) RETURNS SETOF text
LANGUAGE sql IMMUTABLE ROWS 2 AS $$
    SELECT DISTINCT ON (folded(btrim(name))) btrim(name)
    FROM unnest(string_to_array(addons, '+')) AS name
    WHERE btrim(name) <> ''
$$;

-- A switch at the same instant is replaced, which is how a mistake is undone. Says whether anything changed.
CREATE FUNCTION services.switch_addon(
    of_client bigint, of_service bigint, addon_name text, since timestamptz, is_wanted boolean
) RETURNS boolean
LANGUAGE plpgsql AS $$
DECLARE
    service rating.service_lives;
    addon addons := (SELECT addons FROM addons WHERE folded(name) = folded(addon_name));
    fault text;
BEGIN
    PERFORM ledger.lock(of_client);
    SELECT * INTO STRICT service FROM rating.service_lives WHERE (client_id, service_id) = (of_client, of_service);
    IF addon.id IS NOT NULL AND is_wanted = (addon.name = ANY (services.addons_at(of_client, of_service, since))) THEN
        RETURN false;
    END IF;
    fault := coalesce(
        services.item_fault('addons', addon_name, greatest(since, service.billed_from)),
        services.outside_life(since, service.started_at, service.cancelled_at),
        CASE WHEN is_wanted THEN
            services.retired_fault(
                rating.agreed_sheet(of_client, of_service, service.city_id, since), 'addons', addon_name
            )
        END
    );
    IF fault IS NOT NULL THEN
        PERFORM refuse_with('impossible_addon', jsonb_build_object('cause', fault));
    END IF;

    UPDATE addon_switches SET void_reason = 'replaced'
    WHERE (client_id, service_id, addon_id, at) = (of_client, of_service, addon.id, since) AND voided_at IS NULL;
    INSERT INTO addon_switches (client_id, service_id, addon_id, at, is_on)
    VALUES (of_client, of_service, addon.id, since, is_wanted);
    PERFORM services.announce('service.addons_changed', of_service, since);
    RETURN true;
END $$;
