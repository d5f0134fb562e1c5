-- Whoever knew a password before a role was given must not inherit the role. So every change of role ends the
-- person's sign-ins and links, and their password too, unless they only go back to being a client's user.
-- Migration 0057 adds `client_users`.
CREATE FUNCTION end_earlier_access() RETURNS trigger
LANGUAGE plpgsql AS $$
DECLARE
    person bigint := coalesce(NEW.id, OLD.id);
    keeps_password boolean := TG_OP = 'DELETE' AND EXISTS (SELECT FROM client_users WHERE user_id = person);
BEGIN
    -- This waits for a sign-in that is under way, so that the next statement ends it too.
    UPDATE users SET password_hash = CASE WHEN keeps_password THEN password_hash END WHERE id = person;
    DELETE FROM sign_ins WHERE user_id = person;
    DELETE FROM mailed_links WHERE folded(email) = (SELECT folded(email) FROM users WHERE id = person);
    RETURN NULL;
END $$;

CREATE TRIGGER follow_role AFTER INSERT OR DELETE ON staff
FOR EACH ROW EXECUTE FUNCTION end_earlier_access();

CREATE TRIGGER follow_new_role AFTER UPDATE ON staff
FOR EACH ROW WHEN (OLD.role <> NEW.role) EXECUTE FUNCTION end_earlier_access();

CREATE FUNCTION check_imported_password() RETURNS trigger
LANGUAGE plpgsql AS $$
BEGIN
    IF EXISTS (SELECT FROM staff WHERE id = NEW.id) THEN
        PERFORM refuse(TG_NAME, 'a member of staff cannot be given an imported password');
    END IF;
    RETURN NULL;
END $$;

-- Tarifa itself hashes only with Argon2id, so a bcrypt hash always comes from a file.
CREATE TRIGGER staff_choose_their_passwords AFTER UPDATE OF password_hash ON users
FOR EACH ROW WHEN (NEW.password_hash LIKE '$2%' AND NEW.password_hash IS DISTINCT FROM OLD.password_hash)
EXECUTE FUNCTION check_imported_password();
