CREATE TABLE former_emails (
    user_id bigint NOT NULL REFERENCES users,
    replaced_at timestamptz NOT NULL,
    email text NOT NULL,
    PRIMARY KEY (user_id, replaced_at, email)
);
COMMENT ON TABLE former_emails IS 'The emails that someone had before, so that an export and an erasure find them.';

ALTER TABLE mailed_links ADD COLUMN new_email_of bigint REFERENCES users;
COMMENT ON COLUMN mailed_links.new_email_of IS 'The user who asked for this to become their email.';
