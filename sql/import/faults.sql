-- An import stages its rows in a temporary table, lists their faults, and stores them if there are none.

CREATE TYPE import.fault AS (line bigint, column_name text, value text, cause text);

-- `note` is what the sender should know about rows that were stored.
CREATE TYPE import.outcome AS (added bigint, updated bigint, note text);

CREATE FUNCTION import.shown(at timestamptz) RETURNS text
LANGUAGE sql STABLE
RETURN replace(to_jsonb(at AT TIME ZONE 'UTC') #>> '{}', ' ', 'T') || 'Z';

-- A row that leaves a cell empty agrees with any value.
CREATE FUNCTION import.disagree(given text, known text) RETURNS boolean
LANGUAGE sql IMMUTABLE
RETURN given IS NOT NULL AND folded(given) IS DISTINCT FROM folded(known);

CREATE FUNCTION import.unknown_service() RETURNS text
LANGUAGE sql IMMUTABLE
RETURN 'no service has this ref; import services first';

-- Why usage cannot start at this instant, if it cannot.
CREATE FUNCTION import.outside_life(at timestamptz, started_at timestamptz, cancelled_at timestamptz)
RETURNS text
LANGUAGE sql STABLE
RETURN CASE
    WHEN at < started_at THEN 'it is before the service started, at ' || import.shown(started_at)
    WHEN at >= cancelled_at THEN 'the service was already cancelled, at ' || import.shown(cancelled_at)
END;

CREATE VIEW import.known_services AS
SELECT folded(ref.ref) AS folded_ref, ref.ref, life.*
FROM service_refs AS ref
JOIN rating.service_lives AS life USING (client_id, service_id);

CREATE FUNCTION import.client_named(given text) RETURNS bigint
LANGUAGE sql STABLE
RETURN (SELECT id FROM users JOIN clients USING (id) WHERE folded(email) = folded(given));

CREATE FUNCTION import.client_fault(email text) RETURNS text
LANGUAGE sql STABLE
RETURN CASE WHEN import.client_named(email) IS NULL THEN 'no client has this email; import clients first' END;

CREATE FUNCTION import.amount_fault(amount numeric) RETURNS text
LANGUAGE sql STABLE AS $$
    SELECT CASE
        WHEN currency IS NULL THEN 'there is no catalog yet, so no currency'
        WHEN amount <> round(amount, minor_digits) THEN format('%s has %s decimals', currency, minor_digits)
    END
    FROM (SELECT) AS one_row
    LEFT JOIN installation ON true
$$;
