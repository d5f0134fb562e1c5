-- An address has a street, a postcode and a city, or else it is free text.

-- Free text that has since been given a postcode and city often still ends in them.
CREATE FUNCTION clients.street_alone(street text, postcode text, city text) RETURNS text
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN CASE
    WHEN lower(substring(street, '[,\n]\s*([^,\n]*)$'))
        IN (lower(postcode || ' ' || city), lower(city || ' ' || postcode), lower(city))
        THEN regexp_replace(street, '\s*[,\n][^,\n]*$', '')
    ELSE street
END;

-- As it is printed in that country.
CREATE FUNCTION clients.postal_address(street text, postcode text, city text, country text) RETURNS text
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN CASE
    WHEN coalesce(postcode, city) IS NULL THEN street
    ELSE coalesce(clients.street_alone(street, postcode, city) || E'\n', '') || CASE
        WHEN postcode IS NULL OR city IS NULL THEN coalesce(postcode, city)
        WHEN country IN ('AU', 'CA', 'GB', 'IE', 'IN', 'NZ', 'SG', 'US', 'ZA') THEN city || ' ' || postcode
        ELSE postcode || ' ' || city
    END
END;

CREATE FUNCTION clients.address_in(client clients, country text) RETURNS text
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN clients.postal_address(coalesce((client).street, (client).address), (client).postcode, (client).city, country);

-- With the client's latest country.
CREATE FUNCTION clients.address_of(client clients) RETURNS text
LANGUAGE sql STABLE
RETURN clients.address_in(client, (SELECT country FROM rating.tax_status((client).id, 'infinity')));

-- The client with the parts that `given` has. A street takes the place of free text. Free text takes that of all the
-- parts, unless it only spells them out, or comes with a street and a city.
CREATE FUNCTION clients.readdressed(client clients, given jsonb) RETURNS clients
LANGUAGE sql STABLE
RETURN jsonb_populate_record(client, CASE
    WHEN given ->> 'address' IS NULL AND given ? 'street' OR num_nulls(given ->> 'street', given ->> 'city') = 0
        THEN given || '{"address": null}'
    WHEN NOT given ? 'address' THEN given
    WHEN (client).city IS NOT NULL AND compacted(given ->> 'address') = compacted(clients.address_of(client))
        THEN given - '{address, street}'::text[]
    ELSE '{"street": null, "postcode": null, "city": null}' || (given - 'street')
END);

CREATE FUNCTION clients.change_address(of_client bigint, given jsonb) RETURNS void
LANGUAGE sql AS $$
    UPDATE clients AS client
    SET (address, street, postcode, city) = (
        SELECT address, street, postcode, city FROM clients.readdressed(client, given)
    )
    WHERE id = of_client
$$;
