CREATE TABLE branding (
    is_only_row boolean PRIMARY KEY DEFAULT true CONSTRAINT branding_has_one_row CHECK (is_only_row),
    name label,
    colour text CONSTRAINT colour_is_hexadecimal CHECK (colour ~ '^#[0-9a-f]{6}$'),
    logo bytea,
    logo_digest text,
    support_email text,
    support_url text,
    terms_url text,
    privacy_url text,
    language text
);
COMMENT ON TABLE branding IS 'How the provider appears on pages and in mail. It has no row until something is set.';
COMMENT ON COLUMN branding.logo_digest IS 'It is part of the logo''s address, so that a browser fetches a new one.';
COMMENT ON COLUMN branding.language IS 'For anyone who has chosen none, and whose browser asks for none that there is.';

CREATE TABLE item_texts (
    item_id integer REFERENCES catalog_items,
    language text,
    title label,
    description text,
    PRIMARY KEY (item_id, language)
);
COMMENT ON TABLE item_texts IS 'What customers read about a catalog item. No price depends on it, so it has no date.';

ALTER TABLE clients
ADD COLUMN language text,
ADD COLUMN terms_url text,
ADD COLUMN terms_accepted_at timestamptz;
COMMENT ON COLUMN clients.terms_url IS 'The terms that they accepted on signing up.';

CREATE TABLE recovery_codes (
    user_id bigint REFERENCES users,
    code_hash bytea,
    PRIMARY KEY (user_id, code_hash)
);
COMMENT ON TABLE recovery_codes IS 'Each stands in for the code of an authenticator app, once.';
