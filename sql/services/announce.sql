-- Tells the platform of a change to a service.

CREATE FUNCTION services.announce(message_type text, of_service bigint, at timestamptz) RETURNS void
LANGUAGE plpgsql AS $$
BEGIN
    PERFORM webhooks.announce(message_type, service.client_id, jsonb_build_object(
        'service', service.ref,
        'kind', service.service_kind,
        'city', (SELECT name FROM cities WHERE id = service.city_id),
        'at', rating.in_utc(at),
        'size', services.size_at(service.client_id, service.service_id, greatest(at, service.started_at)),
        'pending', false
    ))
    FROM services.directory AS service
    WHERE service.service_id = of_service AND webhooks.are_in_use();
END $$;
