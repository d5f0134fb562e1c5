ALTER TABLE clients ADD COLUMN external_id label CONSTRAINT external_id_is_unique UNIQUE;
COMMENT ON COLUMN clients.external_id IS 'What the provider''s other systems call this client.';

ALTER TABLE api_keys
DROP CONSTRAINT scope_is_known,
ADD CONSTRAINT scope_is_known CHECK (scope IN ('ingest', 'read', 'admin', 'metrics', 'client', 'storefront'));

CREATE TABLE sign_in_links (
    token_hash bytea PRIMARY KEY,
    user_id bigint NOT NULL REFERENCES users,
    destination text NOT NULL,
    expires_at timestamptz NOT NULL,
    owner_id bigint NOT NULL REFERENCES clients
);
COMMENT ON TABLE sign_in_links IS 'Links by which a storefront sends a customer to the account pages. Each works once.';
