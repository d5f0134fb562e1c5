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

CREATE VIEW rating.periods AS
SELECT
    scope.client_id,
    service.service_id,
    service.service_kind,
    service.city_id,
    period.period_start,
    period.period_end,
    coalesce(period.period_end <= service.closed_until, false) AS is_closed,
    active.starts_at,
    active.ends_at,
    service.billed_from > service.started_at AND active.starts_at = service.billed_from AS is_taken_over,
    zone.name AS time_zone,
    scope.has_agreements,
    service.cancelled_at
FROM rating.client_scopes AS scope
CROSS JOIN LATERAL (
    SELECT * FROM rating.service_lives WHERE client_id = scope.client_id
    OFFSET 0 -- Keeps this a look-up by client.
) AS service
CROSS JOIN (SELECT time_zone AS name FROM installation LIMIT 1) AS zone
CROSS JOIN LATERAL (
    SELECT
        CASE scope.cycle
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
    after => least(coalesce(service.closed_until, life.first_day), scope.closed_after),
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
WHERE active.starts_at < active.ends_at;

-- With the prices at its start. They are steady where nothing can change them before its end.
CREATE VIEW rating.priced_periods AS
SELECT
    period.*,
    prices,
    NOT has_agreements
    AND NOT tstzrange(starts_at, ends_at, '()') && (SELECT * FROM rating.catalog_changes()) AS is_steady
FROM rating.periods AS period
CROSS JOIN LATERAL rating.prices_for(client_id, service_id, city_id, has_agreements, starts_at) AS prices;
