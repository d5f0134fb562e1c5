CREATE TABLE signing_keys (
    id serial PRIMARY KEY,
    public_key text NOT NULL,
    secret bytea,
    created_at timestamptz NOT NULL
);
COMMENT ON TABLE signing_keys IS 'Ed25519 keys for evidence. Only the one in use keeps its secret.';

CREATE TABLE disputes (
    client_id bigint NOT NULL,
    invoice text NOT NULL,
    position integer NOT NULL,
    opened_at timestamptz NOT NULL,
    amount numeric NOT NULL,
    message text NOT NULL,
    comparison text,
    settled_at timestamptz,
    answer text,
    credit_note text,
    PRIMARY KEY (client_id, invoice, position),
    FOREIGN KEY (client_id, invoice, position) REFERENCES invoice_lines,
    FOREIGN KEY (client_id, credit_note) REFERENCES invoices,
    CONSTRAINT settled_dispute_has_an_answer CHECK ((settled_at IS NULL) = (answer IS NULL))
);
COMMENT ON TABLE disputes IS 'A line that its client contests. Until it is settled, `amount` is not chased.';
