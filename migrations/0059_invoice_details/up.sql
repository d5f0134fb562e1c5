ALTER TABLE clients
ADD COLUMN street text,
ADD COLUMN postcode label,
ADD COLUMN city label,
ADD COLUMN buyer_reference label,
ADD COLUMN peppol_id text,
ADD COLUMN e_invoice text NOT NULL DEFAULT 'ubl'
    CONSTRAINT e_invoice_is_known CHECK (e_invoice IN ('ubl', 'xrechnung', 'peppol')),
ADD COLUMN payment_days integer CONSTRAINT own_payment_days_in_range CHECK (payment_days BETWEEN 0 AND 365),
ADD CONSTRAINT street_is_given_once CHECK (address IS NULL OR street IS NULL);
COMMENT ON COLUMN clients.address IS 'An address that was given as free text. A street takes its place.';
COMMENT ON COLUMN clients.buyer_reference IS 'What they want on each invoice, such as an order number.';
COMMENT ON COLUMN clients.e_invoice IS 'The kind of XML that their mail carries.';
COMMENT ON COLUMN clients.payment_days IS 'The days that the client has to pay. Where it is null, the seller''s apply.';

ALTER TABLE seller_details
DROP CONSTRAINT seller_key_is_known,
ADD CONSTRAINT seller_key_is_known CHECK (
    key IN (
        'name', 'address', 'country', 'vat_id', 'email', 'iban', 'payment_days', 'eu_consumer_vat',
        'street', 'postcode', 'city', 'contact', 'phone', 'footer', 'bic', 'peppol_id',
        'creditor_id', 'debit_notice_days'
    )
);
COMMENT ON COLUMN seller_details.value IS 'Empty where a detail was removed.';

CREATE TABLE letterheads (
    id serial PRIMARY KEY,
    street text,
    postcode text,
    city text,
    contact text,
    phone text,
    bic text,
    peppol_id text,
    footer text,
    brand_name text,
    colour text,
    logo bytea
);
COMMENT ON TABLE letterheads IS 'The seller''s further details and brand, stored once for many documents.';
CALL make_append_only('letterheads');

ALTER TABLE invoices
ADD COLUMN buyer_street text,
ADD COLUMN buyer_postcode text,
ADD COLUMN buyer_city text,
ADD COLUMN buyer_number text,
ADD COLUMN buyer_reference text,
ADD COLUMN buyer_peppol_id text,
ADD COLUMN language text,
ADD COLUMN letterhead_id integer;
COMMENT ON COLUMN invoices.buyer_address IS 'The whole address as it is printed, whether or not it has parts.';
COMMENT ON COLUMN invoices.buyer_number IS 'The client''s external id, or else their id.';
COMMENT ON COLUMN invoices.language IS 'Null for English.';
COMMENT ON COLUMN invoices.letterhead_id IS 'Letterheads stay for good, and a foreign key would slow a close.';
