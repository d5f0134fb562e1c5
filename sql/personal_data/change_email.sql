-- Changing the email that a user signs in with, and the one that names a client.

-- Whoever held the former address may have signed in or asked for a link, so all of those end.
CREATE FUNCTION personal_data.change_user_email(of_user bigint, new_email text, at timestamptz) RETURNS void
LANGUAGE plpgsql AS $$
DECLARE
    former text := (SELECT email FROM users WHERE id = of_user);
BEGIN
    UPDATE users SET email = new_email WHERE id = of_user;
    INSERT INTO former_emails (user_id, replaced_at, email) VALUES (of_user, at, former) ON CONFLICT DO NOTHING;

    DELETE FROM sign_ins WHERE user_id = of_user;
    DELETE FROM sign_in_links WHERE user_id = of_user;
    -- A link that was sent to the new address, such as one to sign up, must not open this account.
    DELETE FROM mailed_links WHERE new_email_of = of_user OR folded(email) IN (folded(former), folded(new_email));
    UPDATE invitations SET token_hash = NULL WHERE folded(email) = folded(new_email);
END $$;

CREATE FUNCTION personal_data.change_client_email(of_client bigint, new_email text, at timestamptz) RETURNS void
LANGUAGE plpgsql AS $$
DECLARE
    former text := (SELECT email FROM clients WHERE id = of_client);
BEGIN
    UPDATE clients SET email = new_email WHERE id = of_client;
    INSERT INTO former_client_emails (client_id, replaced_at, email) VALUES (of_client, at, former)
    ON CONFLICT DO NOTHING;
    PERFORM webhooks.announce('client.email_changed', of_client, jsonb_build_object('former_email', former));
END $$;
