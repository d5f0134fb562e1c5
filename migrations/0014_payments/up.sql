CREATE TABLE payments (
    client_id bigint NOT NULL REFERENCES clients,
    id bigserial,
    method text NOT NULL
        CONSTRAINT payment_method_is_known CHECK (method IN ('card', 'bank')),
    reference label NOT NULL,
    received_on date NOT NULL,
    amount numeric NOT NULL
        CONSTRAINT payment_is_positive CHECK (amount > 0),
    unmatched_because text,
    PRIMARY KEY (client_id, id)
);
COMMENT ON COLUMN payments.reference IS 'The gateway''s id of the charge, or the bank statement''s reference.';
COMMENT ON COLUMN payments.unmatched_because IS 'Set where staff took a transfer back into suspense.';
CREATE UNIQUE INDEX payment_is_received_once ON payments (client_id, reference, method) WHERE unmatched_because IS NULL;

CREATE TABLE bank_receipts (
    reference label PRIMARY KEY,
    received_on date NOT NULL,
    amount numeric NOT NULL
        CONSTRAINT receipt_is_positive CHECK (amount > 0),
    stated_client text,
    stated_invoice text,
    text text,
    state text NOT NULL DEFAULT 'suspense'
        CONSTRAINT receipt_state_is_known CHECK (state IN ('suspense', 'matched', 'payout', 'other')),
    payer_id bigint REFERENCES clients,
    unmatched_on date,
    CONSTRAINT matched_receipt_has_a_payer CHECK ((state = 'matched') = (payer_id IS NOT NULL))
);
COMMENT ON TABLE bank_receipts IS 'Incoming rows of bank statements.';
CREATE INDEX bank_receipts_in_suspense ON bank_receipts (received_on) WHERE state = 'suspense';

CREATE TABLE gateway_customers (
    gateway text,
    customer text,
    payer_id bigint NOT NULL REFERENCES clients,
    PRIMARY KEY (gateway, customer),
    UNIQUE (payer_id, gateway)
);
COMMENT ON TABLE gateway_customers IS 'Finds the client that a gateway''s notice is about.';

CREATE TABLE charge_attempts (
    client_id bigint NOT NULL REFERENCES clients,
    key text,
    started_at timestamptz NOT NULL,
    amount numeric NOT NULL
        CONSTRAINT attempt_is_positive CHECK (amount > 0),
    card_token text,
    state text NOT NULL DEFAULT 'unknown'
        CONSTRAINT attempt_state_is_known CHECK (
            state IN ('unknown', 'processing', 'succeeded', 'failed', 'needs_client', 'abandoned')
        ),
    is_top_up boolean NOT NULL DEFAULT false,
    charge_id text,
    failure text,
    PRIMARY KEY (client_id, key)
);
COMMENT ON TABLE charge_attempts IS
    'Committed before the gateway is called, so that a lost reply is never a lost charge.';
COMMENT ON COLUMN charge_attempts.key IS 'The idempotency key, also stored with the charge at the gateway.';
COMMENT ON COLUMN charge_attempts.card_token IS 'Null where the client pays on the gateway''s own page.';
CREATE UNIQUE INDEX one_charge_at_a_time ON charge_attempts (client_id)
WHERE state IN ('unknown', 'processing') AND card_token IS NOT NULL;

CREATE TABLE refunds (
    client_id bigint NOT NULL,
    key text,
    payment_id bigint NOT NULL,
    started_at timestamptz NOT NULL,
    amount numeric NOT NULL
        CONSTRAINT refund_is_positive CHECK (amount > 0),
    reason text NOT NULL,
    state text NOT NULL
        CONSTRAINT refund_state_is_known CHECK (state IN ('pending', 'succeeded', 'failed')),
    PRIMARY KEY (client_id, key),
    FOREIGN KEY (client_id, payment_id) REFERENCES payments
);

CREATE TABLE reminders (
    client_id bigint NOT NULL,
    invoice text NOT NULL,
    step integer NOT NULL,
    sent_on date NOT NULL,
    PRIMARY KEY (client_id, invoice, step),
    FOREIGN KEY (client_id, invoice) REFERENCES invoices
);
