-- What a document copies of its buyer and its seller when it is issued, so that no later change alters it.

CREATE FUNCTION billing.payment_days(client clients, at timestamptz) RETURNS integer
LANGUAGE sql STABLE
RETURN coalesce((client).payment_days, (SELECT payment_days FROM rating.seller(at)), 14);

-- The letterhead that a document would get at this instant. It has no id, as it may not be stored yet.
CREATE FUNCTION billing.letterhead_at(at timestamptz) RETURNS letterheads
LANGUAGE sql STABLE AS $$
    SELECT
        NULL::integer, clients.street_alone(coalesce(seller.street, seller.address), seller.postcode, seller.city),
        seller.postcode, seller.city, seller.contact, seller.phone,
        seller.bic, seller.peppol_id, seller.footer, brand.name::text, brand.colour, brand.logo
    FROM (SELECT) AS one_row
    LEFT JOIN rating.seller(at) AS seller ON true
    LEFT JOIN branding AS brand ON true
$$;

-- Gives the id of that letterhead, and stores it first if it differs from the latest. Two closes at once may each store
-- the same one, which does no harm and spares them a lock.
CREATE FUNCTION billing.stored_letterhead(at timestamptz) RETURNS integer
LANGUAGE plpgsql AS $$
DECLARE
    wanted letterheads := billing.letterhead_at(at);
    latest letterheads := (SELECT letterheads FROM letterheads ORDER BY id DESC LIMIT 1);
BEGIN
    wanted.id := latest.id;
    IF latest.id IS NULL OR wanted IS DISTINCT FROM latest THEN
        wanted.id := nextval('letterheads_id_seq');
        INSERT INTO letterheads SELECT wanted.*;
    END IF;
    RETURN wanted.id;
END $$;

-- The buyer and the seller, under the column names of `invoices`.
CREATE FUNCTION billing.heading(client clients, country text, vat_id text, at timestamptz)
RETURNS TABLE (
    buyer_name text, buyer_email text, buyer_address text, buyer_street text, buyer_postcode text, buyer_city text,
    buyer_country text, buyer_vat_id text, buyer_number text, buyer_reference text, buyer_peppol_id text, language text,
    seller_name text, seller_email text, seller_address text, seller_country text, seller_vat_id text, seller_iban text
)
LANGUAGE sql STABLE AS $$
    SELECT
        client.name::text, client.email::text, clients.address_in(client, heading.country),
        clients.street_alone(coalesce(client.street, client.address), client.postcode, client.city),
        client.postcode::text, client.city::text,
        heading.country, heading.vat_id, coalesce(client.external_id, clients.public_id(client.id)),
        client.buyer_reference::text, client.peppol_id, coalesce(client.language, (SELECT language FROM branding)),
        seller.name, seller.email,
        clients.postal_address(coalesce(seller.street, seller.address), seller.postcode, seller.city, seller.country),
        seller.country, seller.vat_id, seller.iban
    FROM (SELECT) AS one_row
    LEFT JOIN rating.seller(at) AS seller ON true
$$;

-- The document with today's heading. Its letterhead is left as it is.
CREATE FUNCTION billing.with_heading(document invoices, client clients, country text, vat_id text, at timestamptz)
RETURNS invoices
LANGUAGE sql STABLE AS $$
    SELECT jsonb_populate_record(document, to_jsonb(heading))
    FROM billing.heading(client, country, vat_id, at) AS heading
$$;
