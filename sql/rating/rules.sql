-- A period keeps the rules under which it was first closed, so that an upgrade causes no correction.
--
--   1  the rules of release 0.1.0
--   2  more than three rates of one kind become one line; Monaco is part of France for VAT

CREATE FUNCTION rating.current_rules() RETURNS integer
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN 2;

CREATE FUNCTION rating.rules(of_client bigint, period_end date) RETURNS integer
LANGUAGE plpgsql STABLE PARALLEL SAFE AS $$
BEGIN
    RETURN coalesce(
        (SELECT min(version) FROM earlier_rules WHERE client_id = of_client AND period_end <= until),
        rating.current_rules()
    );
END $$;
