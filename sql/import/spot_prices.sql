-- A spot price is known by its plan, city and instant, and a later row must say the same.
-- One that staff replaced is still known, so loading it again does not bring it back.

CREATE FUNCTION import.spot_price_faults() RETURNS SETOF import.fault
LANGUAGE plpgsql AS $$
BEGIN
    PERFORM pg_advisory_xact_lock(hashtext('tarifa spot prices'), 0);
    CREATE TEMPORARY TABLE new_spot_prices ON COMMIT DROP AS
    SELECT line, plans.id AS plan_id, cities.id AS city_id, at, price
    FROM staged_spot_prices AS staged
    JOIN plans ON folded(plans.name) = folded(plan)
    JOIN cities ON folded(cities.name) = folded(city)
    WHERE NOT EXISTS (
        SELECT FROM spot_prices AS stored
        WHERE (stored.plan_id, stored.city_id, stored.at, stored.price) = (plans.id, cities.id, staged.at, staged.price)
    );
    ANALYZE new_spot_prices;

    RETURN QUERY
    SELECT line, fault.*
    FROM (SELECT plan, city, array_agg(line) AS lines FROM staged_spot_prices GROUP BY plan, city) AS market
    CROSS JOIN LATERAL catalog.market_faults(plan, city) AS fault
    CROSS JOIN unnest(lines) AS line

    UNION ALL

    SELECT line, 'price', new.price::text, format(
        'the price from that instant is stored as %s; replace it with `tarifa spot-price --reason`', stored.price
    )
    FROM new_spot_prices AS new
    JOIN spot_prices AS stored USING (plan_id, city_id, at)
    WHERE stored.void_reason IS NULL

    UNION ALL

    SELECT line, 'price', price::text, format('line %s gives %s for the same instant', first_line, first_price)
    FROM (
        SELECT *, first_value(line) OVER same AS first_line, first_value(price) OVER same AS first_price
        FROM new_spot_prices
        WINDOW same AS (PARTITION BY plan_id, city_id, at ORDER BY line)
    ) AS repeated
    WHERE price <> first_price;
END $$;

CREATE FUNCTION import.store_spot_prices() RETURNS import.outcome
LANGUAGE plpgsql AS $$
DECLARE
    outcome import.outcome := (0, 0, NULL);
BEGIN
    INSERT INTO spot_prices (plan_id, city_id, at, price)
    SELECT DISTINCT ON (plan_id, city_id, at) plan_id, city_id, at, price
    FROM new_spot_prices
    ORDER BY plan_id, city_id, at, line;
    GET DIAGNOSTICS outcome.added = ROW_COUNT;

    RETURN outcome;
END $$;
