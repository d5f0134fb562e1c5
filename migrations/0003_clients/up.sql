CREATE TABLE users (
    id bigserial PRIMARY KEY,
    email label NOT NULL
        CONSTRAINT email_has_an_at_sign CHECK (email ~ '^[^@\s]+@[^@\s]+$'),
    password_hash text
        CONSTRAINT password_is_hashed CHECK (password_hash ~ '^\$(argon2id|2[aby])\$'),
    totp_secret bytea,
    totp_step bigint NOT NULL DEFAULT 0
);
COMMENT ON TABLE users IS 'Everyone who can sign in, so that an email is unique across clients and staff.';
COMMENT ON COLUMN users.password_hash IS 'Argon2id, or an imported bcrypt hash until its first sign-in.';
CREATE UNIQUE INDEX email_is_unique ON users (folded(email));

CREATE TABLE sign_ins (
    token_hash bytea PRIMARY KEY,
    user_id bigint NOT NULL REFERENCES users,
    expires_at timestamptz NOT NULL
);
CREATE INDEX sign_ins_by_user ON sign_ins (user_id);

CREATE TABLE clients (
    id bigint PRIMARY KEY REFERENCES users,
    name label NOT NULL,
    phone label,
    address text
        CONSTRAINT address_is_short CHECK (length(address) BETWEEN 1 AND 1000),
    cycle text NOT NULL DEFAULT 'calendar'
        CONSTRAINT cycle_is_known CHECK (cycle IN ('calendar', 'anniversary')),
    payment text NOT NULL DEFAULT 'postpaid'
        CONSTRAINT payment_is_known CHECK (payment IN ('postpaid', 'prepaid')),
    credit_limit numeric
        CONSTRAINT only_postpaid_has_a_limit CHECK (credit_limit IS NULL OR credit_limit >= 0 AND payment = 'postpaid'),
    pays_by text NOT NULL DEFAULT 'bank'
        CONSTRAINT pays_by_is_known CHECK (pays_by IN ('card', 'bank')),
    needs_card boolean NOT NULL DEFAULT false,
    charging_stopped_because text,
    in_arrears_since timestamptz,
    out_of_credit_since timestamptz,
    suspended_because text,
    closing_since timestamptz,
    closed_at instant,
    search_text text,
    erased_at instant
        CONSTRAINT only_a_closed_account_is_erased CHECK (erased_at IS NULL OR closing_since IS NOT NULL)
);
COMMENT ON COLUMN clients.in_arrears_since IS 'Suspended for not paying. Paying ends it.';
COMMENT ON COLUMN clients.out_of_credit_since IS 'Suspended for running out. Any new credit ends it.';
COMMENT ON COLUMN clients.suspended_because IS 'Suspended by staff. Only staff end it.';
CREATE INDEX clients_by_bucket ON clients (bucket_of(id));

CREATE TABLE tax_statuses (
    client_id bigint NOT NULL REFERENCES clients,
    valid_from timestamptz NOT NULL,
    country text NOT NULL CONSTRAINT client_country_is_known REFERENCES countries,
    vat_id label,
    vat_id_state text NOT NULL DEFAULT 'unchecked'
        CONSTRAINT vat_id_state_is_known CHECK (vat_id_state IN ('unchecked', 'valid', 'invalid')),
    vat_id_check text,
    PRIMARY KEY (client_id, valid_from),
    CONSTRAINT checked_vat_id_has_a_record CHECK (
        vat_id_state = 'unchecked' OR (vat_id IS NOT NULL AND vat_id_check IS NOT NULL)
    )
);
COMMENT ON TABLE tax_statuses IS 'A client''s country and VAT status, from -infinity, each until the next.';
COMMENT ON COLUMN tax_statuses.vat_id_check IS 'Who checked the id, and how.';

CREATE TABLE groups (
    id bigserial PRIMARY KEY,
    name label NOT NULL
);
CREATE UNIQUE INDEX groups_have_unique_names ON groups (folded(name));

CREATE TABLE memberships (
    client_id bigint NOT NULL REFERENCES clients,
    valid_from timestamptz NOT NULL,
    group_id bigint REFERENCES groups,
    PRIMARY KEY (client_id, valid_from)
);
COMMENT ON TABLE memberships IS 'A client''s group, or none, each until the next.';

CREATE TABLE credit_cards (
    client_id bigint NOT NULL REFERENCES clients,
    id bigserial,
    holder label NOT NULL,
    network label NOT NULL,
    last_four text NOT NULL
        CONSTRAINT card_keeps_four_digits CHECK (last_four ~ '^[0-9]{4}$'),
    expiry_month integer NOT NULL
        CONSTRAINT card_expiry_month_in_range CHECK (expiry_month BETWEEN 1 AND 12),
    expiry_year integer NOT NULL
        CONSTRAINT card_expiry_year_in_range CHECK (expiry_year BETWEEN 2000 AND 2199),
    gateway_token label NOT NULL
        CONSTRAINT card_token_is_not_a_number CHECK (gateway_token !~ '^[0-9 -]{12,}$'),
    chosen_at timestamptz NOT NULL DEFAULT clock_timestamp(),
    PRIMARY KEY (client_id, id),
    CONSTRAINT card_is_stored_once UNIQUE (client_id, gateway_token)
);
COMMENT ON COLUMN credit_cards.chosen_at IS 'The card chosen last is the one charged.';

CREATE FUNCTION check_client() RETURNS trigger
LANGUAGE plpgsql AS $$
DECLARE
    changed jsonb := to_jsonb(coalesce(OLD, NEW));
    client clients;
BEGIN
    -- The lock stops two transactions from each removing one of the last two cards.
    SELECT * INTO client FROM clients WHERE id = (changed ->> TG_ARGV[0])::bigint FOR NO KEY UPDATE;

    IF client.pays_by = 'card' AND client.closed_at IS NULL
        AND NOT EXISTS (SELECT FROM credit_cards WHERE client_id = client.id)
    THEN
        PERFORM refuse('card_payer_has_a_card', 'the last card goes only when the account is closed');
    END IF;
    IF client.id IS NOT NULL
        AND NOT EXISTS (SELECT FROM tax_statuses WHERE client_id = client.id AND valid_from = '-infinity')
    THEN
        PERFORM refuse('client_has_a_country', 'a client needs a country from the start');
    END IF;
    RETURN NULL;
END $$;

CREATE CONSTRAINT TRIGGER card_payer_has_a_card AFTER INSERT OR UPDATE OF pays_by, closed_at ON clients
INITIALLY DEFERRED FOR EACH ROW EXECUTE FUNCTION check_client('id');

CREATE CONSTRAINT TRIGGER card_payer_has_a_card AFTER DELETE OR UPDATE OF client_id ON credit_cards
INITIALLY DEFERRED FOR EACH ROW EXECUTE FUNCTION check_client('client_id');

CREATE CONSTRAINT TRIGGER client_has_a_country AFTER DELETE OR UPDATE ON tax_statuses
INITIALLY DEFERRED FOR EACH ROW EXECUTE FUNCTION check_client('client_id');

-- Searching one table is quick enough for 100,000 clients; searching a join is not.
CREATE FUNCTION stamp_search_text() RETURNS trigger
LANGUAGE plpgsql AS $$
BEGIN
    NEW.search_text := folded(NEW.name || ' ' || (SELECT email FROM users WHERE id = NEW.id));
    RETURN NEW;
END $$;

CREATE TRIGGER stamp BEFORE INSERT OR UPDATE OF name ON clients FOR EACH ROW EXECUTE FUNCTION stamp_search_text();
