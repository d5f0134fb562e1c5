CREATE TABLE holds (
    client_id bigint REFERENCES clients,
    id label,
    amount numeric NOT NULL
        CONSTRAINT hold_is_not_negative CHECK (amount >= 0),
    created_at timestamptz NOT NULL,
    expires_at timestamptz NOT NULL,
    released_at timestamptz,
    service_id bigint,
    PRIMARY KEY (client_id, id),
    FOREIGN KEY (client_id, service_id) REFERENCES services
);
COMMENT ON TABLE holds IS 'Credit that is set aside. A row stays once it has ended, so that its id is known.';
COMMENT ON COLUMN holds.service_id IS 'Set on an order''s hold, which ends when that service first runs.';
CREATE INDEX holds_in_force ON holds (client_id, expires_at) WHERE released_at IS NULL;

CREATE TABLE credit_watches (
    client_id bigint PRIMARY KEY REFERENCES clients,
    alert_below numeric,
    monthly_budget numeric,
    top_up_below numeric,
    top_up_amount numeric,
    is_low boolean NOT NULL DEFAULT false,
    over_budget_in date,
    ran_out_at timestamptz,
    CONSTRAINT top_up_has_a_threshold_and_an_amount CHECK ((top_up_below IS NULL) = (top_up_amount IS NULL))
);
COMMENT ON TABLE credit_watches IS 'What a client asked to be done about their credit, and what they have been told.';
