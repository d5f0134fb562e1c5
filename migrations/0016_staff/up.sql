CREATE TABLE staff (
    id bigint PRIMARY KEY REFERENCES users,
    role text NOT NULL
        CONSTRAINT role_is_known CHECK (role IN ('admin', 'support', 'accountant'))
);

CREATE TABLE api_keys (
    id bigserial PRIMARY KEY,
    name label NOT NULL,
    scope text NOT NULL
        CONSTRAINT scope_is_known CHECK (scope IN ('ingest', 'read', 'admin', 'metrics', 'client')),
    key_hash bytea NOT NULL UNIQUE,
    created_at timestamptz NOT NULL,
    revoked_at timestamptz,
    service_id bigint REFERENCES service_refs,
    meter_id integer REFERENCES meters,
    owner_id bigint REFERENCES clients,
    CONSTRAINT client_key_has_an_owner CHECK ((scope = 'client') = (owner_id IS NOT NULL)),
    CONSTRAINT agent_key_only_reports CHECK (
        (service_id IS NULL) = (meter_id IS NULL) AND (service_id IS NULL OR scope = 'ingest')
    )
);
COMMENT ON COLUMN api_keys.service_id IS 'An agent''s key reports records of one meter for this service only.';

CREATE TABLE api_answers (
    api_key_id bigint REFERENCES api_keys,
    idempotency_key text,
    request_digest bytea NOT NULL,
    status integer NOT NULL,
    body text NOT NULL,
    at timestamptz NOT NULL,
    PRIMARY KEY (api_key_id, idempotency_key)
);
COMMENT ON TABLE api_answers IS 'What a write answered, stored by its own transaction, for a retry to get again.';
CREATE INDEX api_answers_by_age ON api_answers (at);

CREATE TABLE audit_log (
    id bigserial PRIMARY KEY,
    at timestamptz NOT NULL,
    actor text NOT NULL,
    channel text NOT NULL,
    action text NOT NULL,
    details text NOT NULL,
    form_key text CONSTRAINT form_acts_once UNIQUE
);
COMMENT ON TABLE audit_log IS 'Who changed what, on a page or on the command line.';
CREATE INDEX backups_by_time ON audit_log (at) WHERE action = 'backup';

CREATE TRIGGER audit_log_never_change BEFORE UPDATE OF id, at, channel, form_key OR DELETE OR TRUNCATE ON audit_log
EXECUTE FUNCTION refuse_change();

CREATE TRIGGER only_an_erasure_edits_the_audit_log BEFORE UPDATE ON audit_log
WHEN (current_setting('tarifa.is_erasing', true) IS DISTINCT FROM 'true') EXECUTE FUNCTION refuse_change();

CREATE TABLE mailed_links (
    token_hash bytea PRIMARY KEY,
    email text NOT NULL,
    sign_up jsonb,
    expires_at timestamptz NOT NULL
);
COMMENT ON COLUMN mailed_links.sign_up IS 'The client to create. Without it, the link sets a password.';

CREATE TABLE recent_tries (
    subject text NOT NULL,
    at timestamptz NOT NULL
);
COMMENT ON TABLE recent_tries IS 'Sign-ins and mailed links, by email and by network address, for throttling.';
CREATE INDEX recent_tries_by_subject ON recent_tries (subject, at);
CREATE INDEX recent_tries_by_age ON recent_tries (at);

CREATE TABLE uploads (
    digest text PRIMARY KEY,
    content bytea NOT NULL,
    at timestamptz NOT NULL
);
COMMENT ON TABLE uploads IS 'Files between their preview and their import.';
