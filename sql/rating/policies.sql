-- Finding a meter's policy and running it. `src/values/policy` compiles each version to a function that gives an
-- amount or a fault, so that one bad record cannot abort a close.

-- No row where the meter has no policy. A price that no list states is left out, and so is a fault.
CREATE FUNCTION rating.policy(sheet jsonb, meter integer, at timestamptz)
RETURNS TABLE (name text, function_name text, prices jsonb, value_names text[], full_source text)
LANGUAGE sql STABLE PARALLEL SAFE AS $$
    SELECT
        policy.name,
        version.function_name,
        (
            SELECT coalesce(jsonb_strip_nulls(jsonb_object_agg(
                price_name, rating.stated(sheet, meter, CASE price_name WHEN 'price' THEN '' ELSE '$' END || price_name)
            )), '{}')
            FROM unnest(version.price_names) AS price_name
        ),
        version.value_names,
        version.full_source
    FROM policies AS policy
    CROSS JOIN LATERAL (
        SELECT * FROM policy_versions WHERE item_id = policy.id AND valid_from <= at ORDER BY valid_from DESC LIMIT 1
    ) AS version
    WHERE policy.id = rating.price(sheet, meter, 'policy')::integer
$$;

-- The sum over some records, each at its local time, or the first fault among them.
CREATE FUNCTION rating.run_policy(
    function_name text, prices jsonb, records jsonb[], local_times timestamp[], OUT amount numeric, OUT fault text
)
LANGUAGE plpgsql STABLE PARALLEL SAFE AS $$
BEGIN
    IF function_name IS NULL THEN
        fault := 'no policy is in force';
        RETURN;
    END IF;
    EXECUTE format(
        'SELECT CASE WHEN count(fault) = 0 THEN sum(amount) END, min(fault)
        FROM unnest($1, $2) AS given (record, local_time), compiled_policies.%I(record, $3, local_time)',
        function_name
    ) INTO amount, fault USING records, local_times, prices;
END $$;

-- The same, record by record. `place` counts from 1.
CREATE FUNCTION rating.run_policy_on_each(function_name text, prices jsonb, records jsonb[], local_times timestamp[])
RETURNS TABLE (place bigint, amount numeric, fault text)
LANGUAGE plpgsql STABLE PARALLEL SAFE AS $$
BEGIN
    IF function_name IS NULL THEN
        RETURN QUERY SELECT generate_subscripts(records, 1)::bigint, NULL::numeric, 'no policy is in force';
        RETURN;
    END IF;
    RETURN QUERY EXECUTE format(
        'SELECT place, CASE WHEN fault IS NULL THEN amount END, fault
        FROM unnest($1, $2) WITH ORDINALITY AS given (record, local_time, place),
            compiled_policies.%I(record, $3, local_time)',
        function_name
    ) USING records, local_times, prices;
END $$;

-- A digest of a policy and its prices, which with a record decide its amount. A function's name is a digest of its
-- body.
CREATE FUNCTION rating.terms_of(function_name text, prices jsonb) RETURNS uuid
LANGUAGE sql STABLE PARALLEL SAFE
RETURN left(encode(sha256(convert_to(function_name || prices::text, 'UTF8')), 'hex'), 32)::uuid;
