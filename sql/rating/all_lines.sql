-- Everything that these clients are charged in the periods that are in scope: services, classes, agreements.

CREATE FUNCTION rating.all_lines(client_ids bigint[]) RETURNS SETOF rating.lines
-- Planning the views costs more than running them for a few clients: plan once, in the order written.
LANGUAGE plpgsql STABLE SET plan_cache_mode = force_generic_plan SET join_collapse_limit = 1 AS $$
DECLARE
    service_lines rating.lines[] := ARRAY(SELECT line FROM rating.lines_of(client_ids) AS line);
    agreed_ids bigint[] := ARRAY(
        SELECT client_id FROM rating.client_scopes WHERE client_id = ANY (client_ids) AND has_agreements
    );
BEGIN
    IF agreed_ids <> '{}' AND EXISTS (SELECT FROM service_classes) THEN
        service_lines := rating.with_class_lines(agreed_ids, service_lines);
    END IF;
    RETURN QUERY SELECT * FROM unnest(service_lines);
    IF agreed_ids <> '{}' THEN
        RETURN QUERY SELECT * FROM rating.agreement_lines(agreed_ids, service_lines);
    END IF;
END $$;
