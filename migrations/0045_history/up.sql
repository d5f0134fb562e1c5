CREATE TABLE sent_mail (
    id text PRIMARY KEY,
    user_id bigint REFERENCES users,
    email text NOT NULL,
    subject text NOT NULL,
    invoice text,
    service text,
    at timestamptz NOT NULL,
    failure text,
    owner_id bigint REFERENCES clients
);
COMMENT ON TABLE sent_mail IS 'Each mail, with the outcome of its latest try. Its text is not kept.';
COMMENT ON COLUMN sent_mail.owner_id IS 'The client on whose timeline it stands.';
CREATE INDEX sent_mail_by_user ON sent_mail (user_id, at);
CREATE INDEX sent_mail_by_owner ON sent_mail (owner_id, at);

ALTER TABLE audit_log
ADD COLUMN name text,
ADD COLUMN service_id bigint,
ADD COLUMN invoice text;
COMMENT ON COLUMN audit_log.name IS 'The action''s own name, which is the same on every edge.';
CREATE INDEX audit_log_by_owner ON audit_log (owner_id) WHERE owner_id IS NOT NULL;

-- Staff type "conceicao" for Conceição.
CREATE FUNCTION searchable(text text) RETURNS text
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN translate(
    replace(regexp_replace(normalize(folded(text), NFKD), '[\u0300-\u036f]', '', 'g'), 'ß', 'ss'), 'đıłø', 'dilo'
);

-- The staff's lists open with the newest, and invoices are also sorted and found by their total.
CREATE INDEX invoices_by_day ON invoices (issued_on, id);
CREATE INDEX invoices_by_total ON invoices (total, issued_on, id);
CREATE INDEX payments_by_day ON payments (received_on, id);

-- The dashboard's alerts look for these few among all clients.
CREATE INDEX clients_that_are_closing ON clients (id) WHERE closing_since IS NOT NULL AND closed_at IS NULL;
CREATE INDEX vat_ids_in_doubt ON tax_statuses (client_id) WHERE vat_id_state = 'unchecked' AND vat_id_check IS NOT NULL;
CREATE INDEX vat_ids_that_vies_named ON tax_statuses (client_id, valid_from) WHERE checked_name IS NOT NULL;
