-- Storing spot prices. One is known by its plan, city and instant.

-- Why a price cannot be for these, if it cannot.
CREATE FUNCTION catalog.market_faults(plan text, city text) RETURNS TABLE (column_name text, value text, cause text)
LANGUAGE sql STABLE AS $$
    SELECT *
    FROM (VALUES
        ('plan', plan, coalesce(
            services.item_fault('plans', plan, 'infinity'),
            CASE WHEN NOT services.is_spot(plan) THEN 'that plan does not have `spot: true`' END
        )),
        ('city', city, services.item_fault('cities', city, 'infinity'))
    ) AS checked (column_name, value, cause)
    WHERE cause IS NOT NULL
$$;

-- Stores a price. Another at the same instant is replaced only with a reason. Gives that earlier price, if any.
CREATE FUNCTION catalog.set_spot_price(plan text, city text, since timestamptz, new_price numeric, why text)
RETURNS numeric
LANGUAGE plpgsql AS $$
DECLARE
    of_plan integer := (SELECT id FROM plans WHERE folded(name) = folded(plan));
    of_city integer := (SELECT id FROM cities WHERE folded(name) = folded(city));
    old spot_prices;
BEGIN
    PERFORM refuse_with('invalid_value', jsonb_build_object('cause', format('%s: %s', column_name, cause)))
    FROM catalog.market_faults(plan, city);
    -- The same price can arrive twice at once.
    PERFORM pg_advisory_xact_lock(hashtext('tarifa spot prices'), 0);
    SELECT * INTO old FROM spot_prices WHERE (plan_id, city_id, at) = (of_plan, of_city, since) AND void_reason IS NULL;
    IF old.price = new_price THEN
        RETURN old.price;
    ELSIF FOUND AND why IS NULL THEN
        PERFORM refuse_with('spot_price_is_known', jsonb_build_object('price', old.price::text));
    ELSIF FOUND THEN
        UPDATE spot_prices SET void_reason = why WHERE serial = old.serial;
    END IF;
    INSERT INTO spot_prices (plan_id, city_id, at, price) VALUES (of_plan, of_city, since, new_price);
    RETURN old.price;
END $$;
