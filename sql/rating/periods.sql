-- A service is billed for every period that its life overlaps. That overlap is its active part.
-- Calendar periods start on the 1st; anniversary periods on the local date when the service started.

CREATE VIEW rating.service_lives AS
SELECT
    service.client_id,
    service.id AS service_id,
    service.kind AS service_kind,
    service.city_id,
    service.started_at,
    service.billed_until,
    greatest(service.started_at, service.billed_until)::timestamptz AS billed_from,
    cancellation.cancelled_at,
    progress.closed_until
FROM services AS service
LEFT JOIN cancellations AS cancellation
    ON (cancellation.client_id, cancellation.service_id) = (service.client_id, service.id)
    AND cancellation.voided_at IS NULL
LEFT JOIN billing_progress AS progress
    ON (progress.client_id, progress.service_id) = (service.client_id, service.id);

-- One period of one service. The formulas know it by its first four columns.
CREATE TYPE rating.period AS (
    client text,
    service text,
    period_start date,
    period_end date,
    client_id bigint,
    service_id bigint,
    service_kind text,
    city_id integer,
    is_closed boolean,
    starts_at timestamptz,
    ends_at timestamptz,
    is_taken_over boolean,
    time_zone text,
    has_agreements boolean,
    cancelled_at timestamptz,
    -- True where no price can change within the active part.
    is_steady boolean
);

-- A service's open periods, and its closed ones that end after `closed_after`.
CREATE FUNCTION rating.periods_of(service rating.service_lives, cycle text, has_agreements boolean, closed_after date)
RETURNS SETOF rating.period
LANGUAGE sql STABLE AS $$
    SELECT
        (SELECT email::text FROM clients WHERE id = service.client_id),
        (SELECT ref::text FROM service_refs WHERE service_id = service.service_id),
        period.period_start,
        period.period_end,
        service.client_id,
        service.service_id,
        service.service_kind,
        service.city_id,
        coalesce(period.period_end <= service.closed_until, false),
        active.starts_at,
        active.ends_at,
        service.billed_from > service.started_at AND active.starts_at = service.billed_from,
        zone.name,
        has_agreements,
        service.cancelled_at::timestamptz,
        NOT has_agreements
            AND NOT tstzrange(active.starts_at, active.ends_at, '()') && (SELECT * FROM rating.catalog_changes())
    FROM (SELECT time_zone AS name FROM installation LIMIT 1) AS zone
    CROSS JOIN LATERAL (
        SELECT
            CASE cycle
                WHEN 'calendar' THEN date_trunc('month', service.started_at AT TIME ZONE zone.name)::date
                ELSE rating.local_date(service.started_at, zone.name)
            END AS first_day,
            -- A closed period is always rated whole, even as of an earlier instant.
            least(
                service.cancelled_at,
                greatest((SELECT rating.as_of()), rating.midnight(service.closed_until, zone.name))
            ) AS rated_until
        LIMIT 1 -- Computed once, not again wherever it is used.
    ) AS life
    CROSS JOIN LATERAL rating.monthly_periods(
        life.first_day,
        after => least(coalesce(service.closed_until, life.first_day), closed_after),
        through => rating.local_date(life.rated_until, zone.name)
    ) AS period
    CROSS JOIN LATERAL (
        SELECT
            CASE period.period_start
                WHEN life.first_day THEN service.billed_from
                ELSE greatest(service.billed_from, rating.midnight(period.period_start, zone.name))
            END AS starts_at,
            least(life.rated_until, rating.midnight(period.period_end, zone.name)) AS ends_at
        LIMIT 1
    ) AS active
    WHERE active.starts_at < active.ends_at
$$;

-- The periods that are in scope.
CREATE VIEW rating.periods AS
SELECT
    client, service, period_start, period_end, scope.client_id, period.service_id, period.service_kind, period.city_id,
    is_closed, starts_at, ends_at, is_taken_over, time_zone, period.has_agreements, period.cancelled_at, is_steady
FROM rating.client_scopes AS scope
CROSS JOIN LATERAL (
    SELECT * FROM rating.service_lives WHERE client_id = scope.client_id
    OFFSET 0 -- Keeps this a look-up by client.
) AS life
CROSS JOIN LATERAL rating.periods_of(life, scope.cycle, scope.has_agreements, scope.closed_after) AS period
WHERE NOT is_closed OR period_end <@ scope.closed_ends;

-- Planning takes longer than finding a few clients' periods, so it is done once, in the order written.
CREATE FUNCTION rating.periods_in_scope(client_ids bigint[]) RETURNS rating.period[]
LANGUAGE plpgsql STABLE SET plan_cache_mode = force_generic_plan SET join_collapse_limit = 1
SET enable_bitmapscan = off SET enable_memoize = off
SET enable_mergejoin = off SET enable_hashjoin = off AS $$
BEGIN
    RETURN ARRAY(SELECT ROW(period.*)::rating.period FROM rating.periods AS period WHERE client_id = ANY (client_ids));
END $$;

-- Every period that a service has had, whatever the scope. The high estimate of its rows keeps PostgreSQL from
-- joining two formulas by working one out again for each row of the other.
CREATE FUNCTION rating.history(of_client bigint, of_service bigint) RETURNS SETOF rating.period
LANGUAGE plpgsql STABLE ROWS 200 SECURITY DEFINER SET search_path = public, pg_temp
SET plan_cache_mode = force_generic_plan SET join_collapse_limit = 1 AS $$
DECLARE
    is_agreed boolean := rating.is_agreed(of_client, of_service);
BEGIN
    RETURN QUERY
    SELECT period.*
    FROM rating.service_lives AS life
    JOIN clients ON clients.id = life.client_id
    CROSS JOIN LATERAL rating.periods_of(life, clients.cycle, is_agreed, '-infinity') AS period
    WHERE (life.client_id, life.service_id) = (of_client, of_service);
END $$;
