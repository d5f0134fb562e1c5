-- What XRechnung and Peppol BIS need beyond plain UBL.

-- The Peppol scheme under which a country's VAT ids are addresses.
CREATE FUNCTION billing.peppol_scheme(country text) RETURNS text
LANGUAGE sql IMMUTABLE
RETURN '{
    "AT": "9914", "BE": "9925", "BG": "9926", "CH": "9927", "CY": "9928", "CZ": "9929", "DE": "9930", "EE": "9931",
    "ES": "9920", "FR": "9957", "GB": "9932", "GR": "9933", "HR": "9934", "IE": "9935", "IT": "0211", "LT": "9937",
    "LU": "9938", "LV": "9939", "MT": "9943", "NL": "9944", "PL": "9945", "PT": "9946", "RO": "9947", "SI": "9949",
    "SK": "9950"
}'::jsonb ->> country;

-- The fields that a document lacks for a format, or null. Within Germany, Peppol asks for all that XRechnung does.
CREATE FUNCTION billing.missing_details(format text, document invoices, seller letterheads, is_taxed boolean)
RETURNS text
LANGUAGE sql STABLE AS $$
    SELECT string_agg(field, ', ')
    FROM (
        SELECT format = 'xrechnung' OR (document.buyer_country, document.seller_country) = ('DE', 'DE')
    ) AS rules (are_german)
    CROSS JOIN LATERAL (VALUES
        ('buyer_reference', true, document.buyer_reference),
        ('postcode', are_german, document.buyer_postcode),
        ('city', are_german, document.buyer_city),
        (
            'peppol_id', format = 'peppol',
            coalesce(document.buyer_peppol_id, billing.peppol_scheme(document.buyer_country) || document.buyer_vat_id)
        ),
        ('seller.name', true, document.seller_name),
        ('seller.vat_id', is_taxed, document.seller_vat_id),
        ('seller.postcode', are_german, seller.postcode),
        ('seller.city', are_german, seller.city),
        ('seller.contact', are_german, seller.contact),
        ('seller.phone', are_german, seller.phone),
        ('seller.email', are_german, document.seller_email),
        (
            'seller.peppol_id', format = 'peppol',
            coalesce(seller.peppol_id, billing.peppol_scheme(document.seller_country) || document.seller_vat_id)
        )
    ) AS detail (field, is_needed, value)
    WHERE format <> 'ubl' AND is_needed AND value IS NULL
$$;

-- Refuses unless these clients' invoices, or else everyone's, can be put in their formats from this instant on.
CREATE FUNCTION billing.require_e_invoice_details(client_ids bigint[], since timestamptz) RETURNS void
LANGUAGE plpgsql AS $$
DECLARE
    is_taxed boolean := EXISTS (SELECT FROM vat_rates);
    choosers clients[] := ARRAY(
        SELECT clients FROM clients WHERE client_ids IS NULL AND e_invoice <> 'ubl'
        UNION ALL
        SELECT clients FROM clients WHERE id = ANY (client_ids) AND e_invoice <> 'ubl'
    );
    at timestamptz;
    seller letterheads;
BEGIN
    FOR at IN SELECT since UNION SELECT valid_from FROM seller_details WHERE valid_from > since LOOP
        seller := billing.letterhead_at(at);
        PERFORM refuse_with(
            'details_missing', jsonb_build_object('client', email, 'format', e_invoice, 'missing', missing)
        )
        FROM unnest(choosers) AS client
        CROSS JOIN LATERAL rating.tax_status(client.id, at) AS buyer
        CROSS JOIN LATERAL billing.with_heading(NULL, client, buyer.country, buyer.vat_id, at) AS next_invoice
        CROSS JOIN LATERAL billing.missing_details(e_invoice, next_invoice, seller, is_taxed) AS missing
        WHERE closed_at IS NULL AND missing IS NOT NULL;
    END LOOP;

    PERFORM refuse_with('no_xml', jsonb_build_object(
        'cause', format('EN 16931 allows two decimals, and %s has more', currency)
    ))
    FROM installation
    WHERE minor_digits > 2 AND cardinality(choosers) > 0;
END $$;
