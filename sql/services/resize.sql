-- A resize adds a configuration. What `changes` leaves out stays as it was at that instant.
-- A `plan` replaces the whole configuration, and the plan `none` keeps the size and bills it by use.
-- The operating system stays where the new plan leaves it open, and a price of its own stays while the plan does.
-- A change to a spot plan needs a `max_bid` too, unless the service has one.

CREATE FUNCTION services.resize(of_client bigint, of_service bigint, at timestamptz, changes jsonb) RETURNS void
LANGUAGE plpgsql AS $$
DECLARE
    service rating.service_lives;
    previous services.known_configurations;
    size services.configuration;
    new_bid numeric := changes ->> 'max_bid';
    new_restart boolean := changes ->> 'restart';
    faults text;
BEGIN
    SELECT * INTO STRICT service FROM rating.service_lives WHERE (client_id, service_id) = (of_client, of_service);
    SELECT * INTO previous
    FROM services.known_configurations
    WHERE (client_id, service_id) = (of_client, of_service) AND starts_at <= at
    ORDER BY starts_at DESC
    LIMIT 1;

    size := services.configuration_of(CASE
        WHEN changes ->> 'plan' = 'none' THEN ((to_jsonb(previous) - 'plan_price') || changes) - 'plan'
        WHEN changes ? 'plan' THEN jsonb_build_object(
            'os', CASE WHEN services.leaves_os_open(changes ->> 'plan') THEN previous.os END,
            'plan_price', CASE WHEN folded(changes ->> 'plan') = folded(previous.plan) THEN previous.plan_price END
        ) || changes
        ELSE to_jsonb(previous) || changes
    END);
    size.gpus := services.sorted_gpus(size.gpus);

    faults := coalesce(
        CASE WHEN service.service_kind = 'metered' AND NOT changes ? 'plan' THEN 'a metered service has no size' END,
        services.outside_life(at, service.started_at, service.cancelled_at),
        CASE WHEN at = service.started_at THEN 'that is the instant when it started' END,
        (
            -- A later configuration would undo this change when it starts.
            SELECT format('it has a configuration from %s; void that resize first', rating.in_utc(min(starts_at)))
            FROM configurations
            WHERE (client_id, service_id) = (of_client, of_service) AND starts_at >= at AND voided_at IS NULL
            HAVING count(*) > 0
        ),
        (
            SELECT 'it is being cancelled, and that plan''s longer term would be due; void the cancellation first'
            FROM plans
            WHERE name = size.plan AND service.cancelled_at IS NOT NULL
                AND months > coalesce((SELECT months FROM plans WHERE name = previous.plan), 0)
        ),
        CASE WHEN to_jsonb(previous) @> to_jsonb(size) THEN 'it already has that configuration' END,
        (
            SELECT string_agg(format('%s%s: %s', column_name, ' "' || value || '"', cause), '; ')
            FROM (
                SELECT * FROM services.configuration_faults(
                    service.service_kind, size, greatest(at, service.billed_from)
                )
                UNION ALL
                SELECT * FROM services.bid_faults(size.plan, new_bid, new_restart)
                WHERE value IS NOT NULL OR NOT EXISTS (SELECT FROM services.bid_at(of_client, of_service, at))
                UNION ALL
                SELECT column_name, name, fault
                FROM (
                    SELECT column_name, section, folded(name) AS name FROM services.items_of(size)
                    EXCEPT
                    SELECT column_name, section, folded(name)
                    FROM services.items_of(services.configuration_of(to_jsonb(previous)))
                ) AS new_item
                CROSS JOIN LATERAL services.retired_fault(
                    rating.agreed_sheet(of_client, of_service, service.city_id, at), section, name
                ) AS fault
                WHERE fault IS NOT NULL
            ) AS fault
        )
    );
    IF faults IS NOT NULL THEN
        PERFORM refuse_with('impossible_resize', jsonb_build_object('cause', faults));
    END IF;

    PERFORM services.store_configurations(ARRAY[
        ROW(of_client, of_service, service.service_kind, at, size)::services.new_configuration
    ]);
    IF services.is_spot(size.plan) THEN
        PERFORM services.store_bid(of_client, of_service, at, new_bid, new_restart);
    END IF;
    PERFORM services.announce('service.resized', of_service, at);
END $$;
