-- Finding the client whom a file or a request names.

CREATE FUNCTION clients.named(given text) RETURNS bigint
LANGUAGE sql STABLE
RETURN (SELECT id FROM users JOIN clients USING (id) WHERE folded(email) = folded(given));
