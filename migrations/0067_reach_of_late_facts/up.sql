ALTER TABLE late_marks ADD COLUMN until timestamptz NOT NULL DEFAULT 'infinity';
COMMENT ON COLUMN late_marks.until IS 'The fact changes nothing after this, so a balance need not rate later periods.';

-- Whether one of the client's marks covers the whole range already.
CREATE FUNCTION is_marked_late(of_client bigint, first_at timestamptz, last_at timestamptz) RETURNS boolean
LANGUAGE plpgsql AS $$
BEGIN
    RETURN EXISTS (SELECT FROM late_marks WHERE client_id = of_client AND since <= first_at AND until >= last_at);
END $$;

-- Its argument is the instant from which a row of `changed` affects the bill.
CREATE OR REPLACE FUNCTION mark_late_facts() RETURNS trigger
LANGUAGE plpgsql AS $$
DECLARE
    last_at text := CASE
        WHEN TG_TABLE_NAME = 'transfers' THEN 'at'
        WHEN TG_TABLE_NAME = 'imported_sessions' AND TG_OP = 'INSERT' THEN 'closed_at'
        ELSE 'NULL'
    END;
BEGIN
    EXECUTE format($query$
        INSERT INTO late_marks (client_id, since, until)
        SELECT client_id, min(affected.since), max(affected.until)
        FROM (
            SELECT client_id, service_id, min(%s) AS since, max(coalesce(%s::timestamptz, 'infinity')) AS last_at
            FROM changed
            GROUP BY client_id, service_id
        ) AS fact
        JOIN billing_progress USING (client_id, service_id)
        CROSS JOIN installation
        CROSS JOIN LATERAL (
            SELECT
                affects_from(client_id, service_id, fact.since) AS since,
                -- The sessions are not rebuilt yet, so this finds one that a new one cuts short.
                CASE WHEN %L THEN usage.sessions_settle_at(client_id, service_id, last_at) ELSE last_at END AS until
            WHERE fact.since < (closed_until + 2)::timestamp AT TIME ZONE time_zone
            OFFSET 0
        ) AS affected
        WHERE affected.since < closed_until::timestamp AT TIME ZONE time_zone
            AND NOT is_marked_late(client_id, affected.since, affected.until)
        GROUP BY client_id
    $query$, TG_ARGV[0], last_at, last_at = 'closed_at');
    RETURN NULL;
END $$;
