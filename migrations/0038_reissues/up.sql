CREATE TABLE reissues (
    client_id bigint NOT NULL,
    invoice text NOT NULL,
    credit_note text NOT NULL,
    replacement text NOT NULL,
    replacement_id bigint NOT NULL,
    first_invoice text NOT NULL,
    reason text NOT NULL,
    buyer_country text NOT NULL REFERENCES countries,
    buyer_vat_id text,
    buyer_vat_id_state text NOT NULL,
    retaxed_periods date[] NOT NULL,
    PRIMARY KEY (client_id, invoice),
    FOREIGN KEY (client_id, invoice) REFERENCES invoices,
    FOREIGN KEY (client_id, credit_note) REFERENCES invoices,
    FOREIGN KEY (client_id, replacement) REFERENCES invoices,
    FOREIGN KEY (client_id, first_invoice) REFERENCES invoices
);
COMMENT ON TABLE reissues IS 'Invoices that were credited whole, and issued again with corrected details.';
COMMENT ON COLUMN reissues.replacement_id IS 'The replacement''s id, which dates the reissue among other documents.';
COMMENT ON COLUMN reissues.first_invoice IS 'The invoice that began the chain, if replacements are reissued too.';
COMMENT ON COLUMN reissues.retaxed_periods IS
    'The ends of the periods that are now taxed by the buyer''s status in this row, their corrections too.';

CREATE TRIGGER reissues_never_change BEFORE UPDATE OR DELETE OR TRUNCATE ON reissues
FOR EACH STATEMENT EXECUTE FUNCTION refuse_change();
