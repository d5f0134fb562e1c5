CREATE TABLE opening_balances (
    client_id bigint PRIMARY KEY REFERENCES clients,
    balance numeric NOT NULL
);
COMMENT ON TABLE opening_balances IS 'As imported, so that importing one again adds nothing.';

CREATE TABLE rehearsal (
    last_real_invoice_id bigint PRIMARY KEY
);
COMMENT ON TABLE rehearsal IS 'While it has a row, no mail, charge or webhook is sent.';
