CREATE TABLE webhooks (
    id serial PRIMARY KEY,
    url text NOT NULL,
    secret text NOT NULL,
    created_at timestamptz NOT NULL,
    removed_at timestamptz
);
COMMENT ON TABLE webhooks IS 'Addresses that are told of every change. The secret signs, so it cannot be a hash.';

CREATE TABLE deliveries (
    id bigserial PRIMARY KEY,
    webhook_id integer NOT NULL REFERENCES webhooks,
    message_id text NOT NULL,
    type text NOT NULL,
    body text NOT NULL,
    created_at timestamptz NOT NULL,
    attempts integer NOT NULL DEFAULT 0,
    last_attempt_at timestamptz,
    last_outcome text,
    is_delivered boolean NOT NULL DEFAULT false
);
COMMENT ON TABLE deliveries IS 'One message to one address, written by the transaction that causes it.';

CREATE FUNCTION announce_standing() RETURNS trigger
LANGUAGE plpgsql AS $$
BEGIN
    PERFORM webhooks.announce_standing(OLD, NEW);
    RETURN NULL;
END $$;

CREATE TRIGGER mark_standing AFTER UPDATE OF in_arrears_since, out_of_credit_since, suspended_because ON clients
FOR EACH ROW EXECUTE FUNCTION announce_standing();
