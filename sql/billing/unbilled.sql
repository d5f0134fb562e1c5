-- Everything rated but not yet invoiced: lines of open periods, and corrections of closed ones.
-- A close and a running bill both read this.

CREATE FUNCTION billing.unbilled_lines(client_ids bigint[]) RETURNS SETOF billing.unbilled_line
LANGUAGE plpgsql STABLE SET plan_cache_mode = force_generic_plan SET join_collapse_limit = 1 AS $$
DECLARE
    rated rating.lines[] := ARRAY(SELECT line FROM rating.all_lines(client_ids) AS line);
BEGIN
    RETURN QUERY
    SELECT
        client_id, service_id, kind, period_start, period_end, false, NULL,
        description, working, quantity, unit, unit_price, amount, agreement_id
    FROM unnest(rated)
    WHERE NOT is_closed;

    IF EXISTS (SELECT FROM rating.client_scopes WHERE client_id = ANY (client_ids) AND closed_after IS NOT NULL) THEN
        RETURN QUERY SELECT * FROM billing.corrections(client_ids, rated);
    END IF;
END $$;

-- A bucket at a time, so that no step holds every line in memory.
-- Runs with its owner's rights: the rating views read tables that an accountant cannot.
CREATE FUNCTION billing.all_unbilled_lines() RETURNS SETOF billing.unbilled_line
LANGUAGE sql STABLE SECURITY DEFINER SET search_path = public, pg_temp SET jit = off AS $$
    SELECT line.*
    FROM (SELECT array_agg(id) AS client_ids FROM clients GROUP BY bucket_of(id)) AS bucket
    CROSS JOIN LATERAL billing.unbilled_lines(bucket.client_ids) AS line
$$;
