-- Finding the client whom a file or a request names.

-- The id that programs see. It has a prefix, so that another system's client number is never taken for one.
CREATE FUNCTION clients.public_id(id bigint) RETURNS text
LANGUAGE sql IMMUTABLE
RETURN 'cl_' || id::text;

-- By email or by that id. Null if there is none.
CREATE FUNCTION clients.named(given text) RETURNS bigint
LANGUAGE plpgsql STABLE AS $$
BEGIN
    IF given ~ '^cl_[0-9]{1,18}$' THEN
        RETURN (SELECT id FROM clients WHERE id = substr(given, 4)::bigint);
    END IF;
    RETURN (SELECT id FROM clients WHERE folded(email) = folded(given));
END $$;
