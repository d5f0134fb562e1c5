-- What a close or a running bill rates. By default, that is every period that is not closed, up to now, and each
-- closed period that a late fact has touched. `set_scope` changes that until the transaction ends.

CREATE FUNCTION rating.set_scope(as_of timestamptz, closed_after date DEFAULT NULL) RETURNS void
LANGUAGE plpgsql AS $$
BEGIN
    PERFORM
        set_config('tarifa.as_of', as_of::text, true),
        set_config('tarifa.closed_after', coalesce(closed_after::text, ''), true);
END $$;

CREATE FUNCTION rating.as_of() RETURNS timestamptz
LANGUAGE sql STABLE PARALLEL SAFE
RETURN coalesce(nullif(current_setting('tarifa.as_of', true), '')::timestamptz, now());

-- A client's closed periods are rated where they end after `closed_after`.
CREATE VIEW rating.client_scopes AS
SELECT client.id AS client_id, client.cycle, scope.*
FROM clients AS client
CROSS JOIN LATERAL (
    SELECT
        least(
            nullif(current_setting('tarifa.closed_after', true), '')::date,
            (
                -- A little earlier, as a midnight that repeats starts its day only the second time.
                SELECT rating.local_date(min(since) - interval '2 hours', (SELECT time_zone FROM installation))
                FROM late_marks
                WHERE client_id = client.id
            )
        ) AS closed_after,
        EXISTS (SELECT FROM agreements) AND rating.has_agreements(client.id) AS has_agreements
    LIMIT 1 -- Computed once, not again wherever it is used.
) AS scope;
