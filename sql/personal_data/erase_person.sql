-- Erases who a person was: a user of clients, or someone who only got invoices or an invitation.

-- Matches the email as a whole word, also as it stands in an address.
CREATE FUNCTION personal_data.mention_of(email text) RETURNS text
LANGUAGE sql IMMUTABLE AS $$
    SELECT '(?<![\w.+-])' || string_agg(CASE
        WHEN letter ~ '[[:alnum:]]' OR ascii(letter) > 127 THEN letter
        ELSE format('(?:\%s|%%%s)', letter, to_hex(ascii(letter)))
    END, '' ORDER BY position) || '(?![\w-]|\.\w)'
    FROM string_to_table(email, NULL) WITH ORDINALITY AS spelled (letter, position)
$$;

CREATE FUNCTION personal_data.is_known(of_email text) RETURNS boolean
LANGUAGE sql STABLE
RETURN EXISTS (
    SELECT FROM (
        SELECT email FROM users
        UNION ALL SELECT email FROM invitations
        UNION ALL SELECT email FROM invoice_recipients
        UNION ALL SELECT email FROM sent_mail WHERE user_id IS NULL
    ) AS stored
    WHERE folded(email) = folded(of_email)
);

-- The person must have left every client. What they did stays in the audit log, under the alias that this gives.
CREATE FUNCTION personal_data.erase_person(of_email text) RETURNS text
LANGUAGE plpgsql AS $$
DECLARE
    person bigint := (SELECT id FROM users WHERE folded(email) = folded(of_email));
    -- A former email that someone else has now is theirs.
    mention text := (
        SELECT string_agg(personal_data.mention_of(email), '|')
        FROM (
            SELECT of_email AS email
            UNION
            SELECT email FROM former_emails AS former
            WHERE user_id = person
                AND NOT EXISTS (SELECT FROM users WHERE folded(email) = folded(former.email))
                AND NOT EXISTS (SELECT FROM clients WHERE folded(email) = folded(former.email))
        ) AS own
    );
    alias text := coalesce('user-' || person, 'someone') || '@erased.invalid';
BEGIN
    -- This keeps a mail that is on its way from being recorded afterwards.
    PERFORM FROM users WHERE id = person FOR UPDATE;
    PERFORM set_config('tarifa.is_erasing', 'true', true);
    UPDATE audit_log SET
        actor = regexp_replace(actor, mention, alias, 'gi'),
        action = regexp_replace(action, mention, alias, 'gi'),
        details = regexp_replace(details, mention, alias, 'gi'),
        earlier = regexp_replace(earlier, mention, alias, 'gi')
    WHERE concat_ws(' ', actor, action, details, earlier) ~* mention;
    PERFORM set_config('tarifa.is_erasing', '', true);

    DELETE FROM sign_ins WHERE user_id = person;
    DELETE FROM sign_in_links WHERE user_id = person;
    DELETE FROM recovery_codes WHERE user_id = person;
    DELETE FROM former_emails WHERE user_id = person;
    DELETE FROM former_client_users WHERE user_id = person;
    DELETE FROM sent_mail WHERE user_id = person OR email ~* mention;
    DELETE FROM invitations WHERE email ~* mention;
    DELETE FROM invoice_recipients WHERE email ~* mention;
    DELETE FROM mailed_links WHERE email ~* mention OR new_email_of = person;
    DELETE FROM recent_tries WHERE subject ~* mention;
    DELETE FROM jobs WHERE lane = 'mail' AND (task -> 'user_id' = to_jsonb(person) OR task ->> 'email' ~* mention);
    DELETE FROM api_answers WHERE body ~* mention;
    UPDATE former_client_emails SET email = alias WHERE email ~* mention;
    UPDATE deliveries SET body = regexp_replace(body, mention, alias, 'gi') WHERE body ~* mention;
    UPDATE users SET email = alias, password_hash = NULL, totp_secret = NULL WHERE id = person;
    RETURN alias;
END $$;
