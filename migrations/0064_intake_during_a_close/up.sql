CREATE TABLE arrivals_during_close (
    client_id bigint NOT NULL,
    since timestamptz NOT NULL
);
COMMENT ON TABLE arrivals_during_close IS
    'Clients who got events while their bucket was closing, and from when those count. No key, so writers never wait.';
CREATE INDEX arrivals_during_close_by_client ON arrivals_during_close (client_id, since);

-- Each change to the catalog, and each batch of events, asks for the latest.
CREATE INDEX billing_progress_by_date ON billing_progress (closed_until);
