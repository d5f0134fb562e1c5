-- An import stages its rows in a temporary table, lists their faults, and stores them if there are none.

CREATE TYPE import.fault AS (line bigint, column_name text, value text, cause text);

-- `note` is what the sender should know about rows that were stored.
CREATE TYPE import.outcome AS (added bigint, updated bigint, note text);

-- A row that leaves a cell empty agrees with any value.
CREATE FUNCTION import.disagree(given text, known text) RETURNS boolean
LANGUAGE sql IMMUTABLE
RETURN given IS NOT NULL AND folded(given) IS DISTINCT FROM folded(known);

CREATE FUNCTION import.unknown_service() RETURNS text
LANGUAGE sql IMMUTABLE
RETURN 'no service has this ref; import services first';

CREATE FUNCTION import.client_fault(email text) RETURNS text
LANGUAGE sql STABLE
RETURN CASE WHEN clients.named(email) IS NULL THEN 'no client has this email or id; import clients first' END;

CREATE FUNCTION import.amount_fault(amount numeric) RETURNS text
LANGUAGE sql STABLE AS $$
    SELECT CASE
        WHEN currency IS NULL THEN 'there is no catalog yet, so no currency'
        WHEN amount <> round(amount, minor_digits) THEN format('%s has %s decimals', currency, minor_digits)
    END
    FROM (SELECT) AS one_row
    LEFT JOIN installation ON true
$$;

-- A `client` column may hold our ids or external ones. They become emails here, so that no later check needs to know
-- of them.
CREATE FUNCTION import.replace_client_ids(staged regclass) RETURNS void
LANGUAGE plpgsql AS $$
BEGIN
    EXECUTE format(
        $update$
            UPDATE %s AS staged SET client = coalesce(
                (SELECT email FROM clients WHERE id = clients.named(staged.client)),
                (SELECT email FROM clients WHERE external_id = staged.client),
                client
            )
            WHERE strpos(client, '@') = 0
        $update$,
        staged
    );
END $$;

-- The warning for a file with this many new entries of days that are locked. Null where it has none.
CREATE FUNCTION import.locked_days_note(entries bigint) RETURNS text
LANGUAGE sql
RETURN CASE WHEN entries > 0 THEN format(
    'entries of locked days, which are posted on %s: %s. To post them on their own days, unlock the books before '
    'you import them',
    first_open_day(), entries
) END;
