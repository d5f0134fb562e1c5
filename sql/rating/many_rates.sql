-- Whether many rates of one kind become one line. They do not in a period that was closed under version 1 of the rules.
-- It runs with its owner's rights, since the formulas use it.

CREATE FUNCTION rating.merges_rates(of_service text, kind text, since date, until date) RETURNS boolean
LANGUAGE plpgsql STABLE SECURITY DEFINER SET search_path = public, pg_temp AS $$
DECLARE
    named service_refs := (SELECT service_refs FROM service_refs WHERE folded(ref) = folded(of_service));
BEGIN
    IF kind <> 'plan' THEN
        RETURN rating.rules(named.client_id, until) >= 2;
    END IF;
    RETURN NOT EXISTS (
        SELECT FROM rating.plan_history(named.client_id, named.service_id)
        WHERE (term_start, term_end) = (since, until) AND price > 0 AND discount_percent < 100 AND rules < 2
    );
END $$;
