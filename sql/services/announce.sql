-- Tells the platform of a change to a service.

CREATE FUNCTION services.announce(message_type text, of_service bigint, at timestamptz, reason text DEFAULT NULL)
RETURNS void
LANGUAGE plpgsql AS $$
BEGIN
    PERFORM webhooks.announce(message_type, service.client_id, jsonb_build_object(
        'service', service.ref,
        'kind', service.service_kind,
        'city', (SELECT name FROM cities WHERE id = service.city_id),
        'at', rating.in_utc(at),
        'size', size,
        'addons', services.addons_at(service.client_id, service.service_id, alive_at),
        'pending', false
    ) || jsonb_strip_nulls(jsonb_build_object(
        'reason', reason,
        'max_bid', (
            SELECT max_bid::text FROM services.bid_at(service.client_id, service.service_id, alive_at)
            WHERE size ->> 'plan' IN (SELECT name FROM plans WHERE billing = 'spot')
        )
    )))
    FROM services.directory AS service
    CROSS JOIN LATERAL greatest(at, service.started_at) AS alive_at
    CROSS JOIN LATERAL services.size_at(service.client_id, service.service_id, alive_at) AS size
    WHERE service.service_id = of_service AND webhooks.are_in_use();
END $$;
