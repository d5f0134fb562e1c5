-- Gives each client an id and an email of its own, and any number of users. In release 0.1.0 a client is one user, and
-- shares that user's id and email.

CREATE SEQUENCE clients_id_seq OWNED BY clients.id;
SELECT setval('clients_id_seq', coalesce(max(id), 0) + 1, false) FROM users;

ALTER TABLE clients
DROP CONSTRAINT clients_id_fkey,
ALTER COLUMN id SET DEFAULT nextval('clients_id_seq'),
ADD COLUMN email label CONSTRAINT client_email_has_an_at_sign CHECK (email ~ '^[^@\s]+@[^@\s]+$');
COMMENT ON COLUMN clients.email IS 'It names the client in files, reports and the API. Mail goes to its users.';
COMMENT ON TABLE users IS 'Everyone who can sign in: staff, and the users of clients.';

UPDATE clients SET email = users.email FROM users WHERE users.id = clients.id;
ALTER TABLE clients ALTER COLUMN email SET NOT NULL;
CREATE UNIQUE INDEX client_email_is_unique ON clients (folded(email));

CREATE OR REPLACE FUNCTION stamp_search_text() RETURNS trigger
LANGUAGE plpgsql AS $$
BEGIN
    NEW.search_text := searchable(concat_ws(' ', NEW.name, NEW.email, NEW.external_id));
    RETURN NEW;
END $$;

CREATE OR REPLACE TRIGGER stamp BEFORE INSERT OR UPDATE OF name, email, external_id ON clients
FOR EACH ROW EXECUTE FUNCTION stamp_search_text();

-- The trigger takes the accents out of the search texts that are stored.
UPDATE clients SET name = name WHERE search_text !~ '^[ -~]*$';

CREATE TABLE former_client_emails (
    client_id bigint REFERENCES clients,
    replaced_at timestamptz,
    email text,
    position bigserial,
    PRIMARY KEY (client_id, replaced_at, email)
);
COMMENT ON TABLE former_client_emails IS 'So that an erasure finds them, and an old file adds no client a second time.';
COMMENT ON COLUMN former_client_emails.position IS 'Orders those that were replaced at one instant.';

CREATE DOMAIN client_role AS text
    CONSTRAINT client_role_is_known CHECK (VALUE IN ('owner', 'billing', 'technical'));

CREATE TABLE client_users (
    owner_id bigint REFERENCES clients,
    user_id bigint REFERENCES users,
    role client_role NOT NULL,
    place bigserial,
    PRIMARY KEY (owner_id, user_id)
);
COMMENT ON TABLE client_users IS 'Who may sign in to a client''s account, and in which role.';
COMMENT ON COLUMN client_users.place IS 'A user starts in the client that they joined first.';
CREATE INDEX client_users_by_user ON client_users (user_id);
INSERT INTO client_users (owner_id, user_id, role)
SELECT id AS owner_id, id AS user_id, 'owner' FROM clients WHERE erased_at IS NULL;

CREATE TABLE former_client_users (
    client_id bigint REFERENCES clients,
    user_id bigint REFERENCES users,
    removed_at timestamptz NOT NULL,
    PRIMARY KEY (client_id, user_id)
);
COMMENT ON TABLE former_client_users IS 'Those who were removed, so that the client''s erasure finds them.';

-- Whoever has a new client's email is its first owner. `enable_seqscan = off` keeps a large import from reading every
-- user for each client, under a plan that was made while there were few.
CREATE FUNCTION add_first_owners() RETURNS trigger
LANGUAGE plpgsql SET enable_seqscan = off AS $$
BEGIN
    INSERT INTO users (email)
    SELECT email FROM added
    WHERE NOT EXISTS (SELECT FROM users WHERE folded(users.email) = folded(added.email) OFFSET 0)
    ORDER BY id;

    INSERT INTO client_users (owner_id, user_id, role)
    SELECT id, (SELECT users.id FROM users WHERE folded(users.email) = folded(added.email)), 'owner' FROM added;
    RETURN NULL;
END $$;

CREATE TRIGGER follow_new_clients AFTER INSERT ON clients
REFERENCING NEW TABLE AS added EXECUTE FUNCTION add_first_owners();

CREATE FUNCTION check_client_has_an_owner() RETURNS trigger
LANGUAGE plpgsql AS $$
BEGIN
    -- The lock stops two owners from each removing the other.
    PERFORM FROM clients WHERE id = OLD.owner_id AND erased_at IS NULL FOR NO KEY UPDATE;
    IF FOUND AND NOT EXISTS (SELECT FROM client_users WHERE (owner_id, role) = (OLD.owner_id, 'owner')) THEN
        PERFORM refuse(TG_NAME, 'a client keeps at least one owner');
    END IF;
    RETURN NULL;
END $$;

CREATE TRIGGER last_owner_stays AFTER UPDATE OR DELETE ON client_users
FOR EACH ROW WHEN (OLD.role = 'owner') EXECUTE FUNCTION check_client_has_an_owner();

CREATE TABLE invitations (
    owner_id bigint REFERENCES clients,
    email label,
    role client_role NOT NULL,
    invited_by bigint REFERENCES users,
    token_hash bytea UNIQUE,
    expires_at timestamptz NOT NULL,
    PRIMARY KEY (owner_id, email)
);
COMMENT ON TABLE invitations IS 'People who were asked to join a client. They have no access until they accept.';
COMMENT ON COLUMN invitations.token_hash IS 'Null until the mail is written, so that no token waits in the job queue.';

CREATE TABLE invoice_recipients (
    client_id bigint REFERENCES clients,
    email label,
    PRIMARY KEY (client_id, email)
);
COMMENT ON TABLE invoice_recipients IS 'Further addresses that get a client''s invoices. They need no login.';

ALTER TABLE sign_ins ADD COLUMN owner_id bigint REFERENCES clients, ADD COLUMN is_pinned boolean NOT NULL DEFAULT false;
COMMENT ON COLUMN sign_ins.owner_id IS 'The client that the user has switched to.';
COMMENT ON COLUMN sign_ins.is_pinned IS 'A storefront vouched for it, so it reaches no other client of that user.';

ALTER TABLE api_keys ADD COLUMN created_by bigint REFERENCES users;
COMMENT ON COLUMN api_keys.created_by IS 'The owner who made a client''s key. It is revoked once they are no owner.';
UPDATE api_keys SET created_by = owner_id WHERE owner_id IS NOT NULL;

-- A waiting mail that is about an account goes to the client, and not to one user.
UPDATE jobs SET task = task - 'user_id' || jsonb_build_object('job', 'mail_client', 'client_id', task -> 'user_id')
WHERE task ->> 'job' = 'mail' AND task ->> 'notice' NOT IN ('alerts', 'password_changed', 'second_factor_off');
