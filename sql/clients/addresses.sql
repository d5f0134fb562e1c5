-- An address has a street, a postcode and a city, or else it is free text.

-- As it is printed in that country.
CREATE FUNCTION clients.postal_address(street text, postcode text, city text, country text) RETURNS text
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN CASE WHEN coalesce(postcode, city) IS NULL THEN street ELSE coalesce(street || E'\n', '') || CASE
    WHEN postcode IS NULL OR city IS NULL THEN coalesce(postcode, city)
    WHEN country IN ('AU', 'CA', 'GB', 'IE', 'IN', 'NZ', 'SG', 'US', 'ZA') THEN city || ' ' || postcode
    ELSE postcode || ' ' || city
END END;

CREATE FUNCTION clients.address_in(client clients, country text) RETURNS text
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN clients.postal_address(coalesce((client).street, (client).address), (client).postcode, (client).city, country);

-- With the client's latest country.
CREATE FUNCTION clients.address_of(client clients) RETURNS text
LANGUAGE sql STABLE
RETURN clients.address_in(client, (SELECT country FROM rating.tax_status((client).id, 'infinity')));

-- The client with the parts that `given` has. A street takes the place of free text, and free text that of all the
-- parts, unless it is only what they already read as.
CREATE FUNCTION clients.readdressed(client clients, given jsonb) RETURNS clients
LANGUAGE sql STABLE
RETURN jsonb_populate_record(client, CASE
    WHEN given ->> 'street' IS NOT NULL OR given ? 'street' AND NOT given ? 'address'
        THEN given || '{"address": null}'
    WHEN NOT given ? 'address' OR given ->> 'address' = clients.address_of(client) THEN given - '{address, street}'::text[]
    ELSE '{"street": null, "postcode": null, "city": null}' || given
END);

CREATE FUNCTION clients.change_address(of_client bigint, given jsonb) RETURNS void
LANGUAGE sql AS $$
    UPDATE clients AS client
    SET (address, street, postcode, city) = (SELECT address, street, postcode, city FROM clients.readdressed(client, given))
    WHERE id = of_client
$$;
