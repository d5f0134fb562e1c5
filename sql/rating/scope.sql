-- What a close or a running bill rates. By default, that is every period that is not closed, up to now, and each
-- closed period that a late fact has touched. `set_scope` changes that until the transaction ends.

-- With `is_thorough`, a late fact counts as touching every period after it, however far its mark reaches.
CREATE FUNCTION rating.set_scope(as_of timestamptz, closed_after date DEFAULT NULL, is_thorough boolean DEFAULT false)
RETURNS void
LANGUAGE plpgsql AS $$
BEGIN
    PERFORM
        set_config('tarifa.as_of', as_of::text, true),
        set_config('tarifa.closed_after', coalesce(closed_after::text, ''), true),
        set_config('tarifa.is_thorough', is_thorough::text, true);
END $$;

CREATE FUNCTION rating.as_of() RETURNS timestamptz
LANGUAGE sql STABLE PARALLEL SAFE
RETURN coalesce(nullif(current_setting('tarifa.as_of', true), '')::timestamptz, now());

-- The dates on which a period can end if it overlaps the mark's time.
CREATE FUNCTION rating.marked_ends(mark late_marks, cycle text, zone text) RETURNS daterange
LANGUAGE plpgsql STABLE PARALLEL SAFE AS $$
DECLARE
    -- A little earlier, as a midnight that repeats starts its day only the second time.
    first_day date := rating.local_date(mark.since - interval '2 hours', zone);
    -- An increment or a checkpoint can last a day longer.
    last_day date := rating.local_date(greatest(mark.since, mark.until) + interval '24 hours', zone);
BEGIN
    RETURN daterange(first_day, CASE
        WHEN NOT isfinite(last_day) OR current_setting('tarifa.is_thorough', true) = 'true' THEN NULL
        WHEN cycle = 'calendar' THEN (date_trunc('month', last_day::timestamp) + interval '1 month')::date
        ELSE last_day + 31
    END + 1);
END $$;

-- A client's closed periods are rated where they end within `closed_ends`, and so after `closed_after`.
CREATE VIEW rating.client_scopes AS
SELECT client.id AS client_id, client.cycle, scope.*
FROM clients AS client
CROSS JOIN LATERAL (
    SELECT
        min(lower(ends)) AS closed_after,
        range_agg(ends) AS closed_ends,
        EXISTS (SELECT FROM agreements) AND rating.has_agreements(client.id) AS has_agreements
    FROM (
        SELECT daterange(nullif(current_setting('tarifa.closed_after', true), '')::date, NULL)
        WHERE current_setting('tarifa.closed_after', true) <> ''

        UNION ALL

        SELECT rating.marked_ends(late_marks, client.cycle, (SELECT time_zone FROM installation))
        FROM late_marks
        WHERE client_id = client.id
    ) AS wanted (ends)
) AS scope;
