-- `billed_until` is the instant up to which another system billed a service.

-- Why a plan cannot be taken over from this instant, if it cannot. A term is billed by whole days, and some systems
-- write the end of a day as 23:59.
CREATE FUNCTION services.billed_until_fault(plan text, billed_until timestamptz) RETURNS text
LANGUAGE sql STABLE
RETURN CASE WHEN services.is_paid_ahead(plan) AND (billed_until AT TIME ZONE rating.time_zone())::time >= '23:59'
    THEN 'this would bill that whole day again; give the first day that is not paid for'
END;

-- The next close corrects the periods and terms that this changes. Gives the earlier value.
CREATE FUNCTION services.amend_billed_until(of_client bigint, of_service bigint, until timestamptz, why text)
RETURNS timestamptz
LANGUAGE plpgsql AS $$
DECLARE
    service services;
    fault text;
BEGIN
    PERFORM ledger.lock(of_client);
    SELECT * INTO STRICT service FROM services WHERE (client_id, id) = (of_client, of_service);
    SELECT found.cause INTO fault
    FROM services.all_configurations AS size
    CROSS JOIN LATERAL greatest(size.starts_at, until) AS billed_from
    CROSS JOIN LATERAL (
        SELECT services.billed_until_fault(size.plan, until) AS cause
        UNION ALL
        SELECT 'city: ' || services.item_fault('cities', name, billed_from) FROM cities WHERE id = service.city_id
        UNION ALL
        SELECT column_name || ': ' || cause
        FROM services.configuration_faults(
            service.kind, services.configuration_of(services.size_text(size)), billed_from
        )
    ) AS found
    WHERE (size.client_id, size.service_id) = (of_client, of_service) AND size.voided_in IS NULL
        AND found.cause IS NOT NULL;
    IF FOUND THEN
        PERFORM refuse_with('invalid_value', jsonb_build_object('cause', fault));
    END IF;

    IF until IS DISTINCT FROM service.billed_until THEN
        INSERT INTO billed_until_changes (client_id, service_id, earlier, billed_until, reason)
        VALUES (of_client, of_service, service.billed_until, until, why);
        UPDATE services SET billed_until = until WHERE (client_id, id) = (of_client, of_service);
    END IF;
    RETURN service.billed_until;
END $$;

-- The service's `billed_until` as the close with this number knew it.
CREATE FUNCTION services.billed_until_in(service services, close_number integer) RETURNS timestamptz
LANGUAGE sql STABLE AS $$
    SELECT CASE WHEN first_change.id IS NULL THEN service.billed_until ELSE first_change.earlier END
    FROM (SELECT) AS one_row
    LEFT JOIN (
        SELECT id, earlier FROM billed_until_changes
        WHERE (client_id, service_id) = (service.client_id, service.id) AND recorded_in > close_number
        ORDER BY id
        LIMIT 1
    ) AS first_change ON true
$$;
