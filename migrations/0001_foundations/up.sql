CREATE EXTENSION IF NOT EXISTS btree_gist;

-- Names match whatever their letter case. ICU makes that the same under every database locale.
CREATE FUNCTION folded(name text) RETURNS text
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN lower(normalize(name) COLLATE "und-x-icu") COLLATE "default";

CREATE DOMAIN label AS text
    CONSTRAINT label_is_short_text CHECK (
        length(VALUE) BETWEEN 1 AND 254 AND VALUE = btrim(VALUE)
    );

CREATE DOMAIN instant AS timestamptz
    CONSTRAINT instant_is_in_range CHECK (
        VALUE >= '1969-12-31T00:00:00Z' AND VALUE < '2200-01-02T00:00:00Z'
    );

-- Lets a trigger fail the way a named constraint does.
CREATE FUNCTION refuse(rule text, explanation text) RETURNS void
LANGUAGE plpgsql AS $$
BEGIN
    RAISE check_violation USING CONSTRAINT = rule, MESSAGE = explanation;
END $$;

CREATE FUNCTION refuse_change() RETURNS trigger
LANGUAGE plpgsql AS $$
BEGIN
    PERFORM refuse(TG_NAME, format('%s is refused: stored %s never change', TG_OP, TG_TABLE_NAME));
    RETURN NULL;
END $$;

CREATE PROCEDURE make_append_only(table_name text)
LANGUAGE plpgsql AS $$
BEGIN
    EXECUTE format(
        'CREATE TRIGGER %I BEFORE UPDATE OR DELETE OR TRUNCATE ON %I EXECUTE FUNCTION refuse_change()',
        table_name || '_never_change', table_name
    );
END $$;

CREATE FUNCTION is_time_zone(zone text) RETURNS boolean
LANGUAGE sql STABLE
RETURN EXISTS (SELECT FROM pg_timezone_names WHERE name = zone);

CREATE TABLE installation (
    is_only_row boolean PRIMARY KEY DEFAULT true
        CONSTRAINT installation_has_one_row CHECK (is_only_row),
    currency text NOT NULL
        CONSTRAINT currency_is_a_code CHECK (currency ~ '^[A-Z]{3}$'),
    minor_digits integer NOT NULL
        CONSTRAINT minor_digits_in_range CHECK (minor_digits BETWEEN 0 AND 4),
    time_zone text NOT NULL
        CONSTRAINT time_zone_is_known CHECK (is_time_zone(time_zone))
);
COMMENT ON TABLE installation IS 'The currency and time zone, fixed by the first catalog.';
CALL make_append_only('installation');

CREATE TABLE installed_sql (
    digest text PRIMARY KEY,
    version text NOT NULL,
    reports text[] NOT NULL
);
COMMENT ON TABLE installed_sql IS 'The views and functions now installed, the release that did it, and its reports.';

CREATE TABLE secrets (
    name text PRIMARY KEY,
    value text NOT NULL
);
COMMENT ON TABLE secrets IS 'Secrets that Tarifa generates for itself.';

CREATE TABLE buckets (
    id integer PRIMARY KEY,
    next_close integer NOT NULL DEFAULT 1,
    summed_until timestamptz NOT NULL DEFAULT '-infinity'
);
COMMENT ON TABLE buckets IS 'Clients are locked and closed in groups: a lock each would overflow the lock table.';
COMMENT ON COLUMN buckets.next_close IS 'Facts are stamped with it, so what each close knew can be read back.';
COMMENT ON COLUMN buckets.summed_until IS 'The daily and monthly sums hold all events before this, and no later one.';
INSERT INTO buckets (id) SELECT generate_series(0, 31);

CREATE FUNCTION bucket_of(client_id bigint) RETURNS integer
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN (client_id % 32)::integer;

CREATE FUNCTION bucket_lock(bucket integer) RETURNS bigint
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN x'7461726966610000'::bigint + bucket;

-- Keeps closes of the client's bucket out until commit, and gives the number of the next one.
CREATE FUNCTION hold_off_close(client_id bigint) RETURNS integer
LANGUAGE plpgsql AS $$
DECLARE
    close_number integer;
BEGIN
    PERFORM pg_advisory_xact_lock_shared(bucket_lock(bucket_of(client_id)));
    SELECT next_close INTO close_number FROM buckets WHERE id = bucket_of(client_id);
    RETURN close_number;
END $$;

CREATE FUNCTION hold_off_all_closes() RETURNS void
LANGUAGE sql AS $$
    SELECT count(pg_advisory_xact_lock_shared(bucket_lock(id)))
    FROM (SELECT id FROM buckets ORDER BY id) AS in_order;
$$;
