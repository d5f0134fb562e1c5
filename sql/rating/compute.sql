-- compute = increments * increment_seconds / 3600 * hourly rate
-- startup = sessions opened in the active part * the start-up fee when each opened
--
-- Increments run back to back from a session's opening, while one starts before its close. The first
-- always counts. Each has the length in force when the session opened, and the rate at its own start.
-- With `monthly_cap_hours`, only that many of a period's hours count: the earliest.

-- How many increments start before `until`.
CREATE FUNCTION rating.increments_before(until timestamptz, opened_at timestamptz, seconds bigint)
RETURNS bigint
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN (greatest(extract(epoch FROM until - opened_at) * 1000000, 0)::bigint + seconds * 1000000 - 1)
    / (seconds * 1000000);

CREATE FUNCTION rating.billed_seconds(
    opened_at timestamptz, closed_at timestamptz, seconds bigint, starts_at timestamptz, ends_at timestamptz
) RETURNS bigint
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN seconds * greatest(
    greatest(rating.increments_before(least(closed_at, ends_at), opened_at, seconds), 1)
        - rating.increments_before(starts_at, opened_at, seconds),
    0
);

CREATE FUNCTION rating.increment(sheet jsonb, kind_item integer) RETURNS bigint
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN greatest(rating.price(sheet, kind_item, 'increment_seconds'), 1)::bigint;

CREATE VIEW rating.running_times AS
SELECT
    span.*,
    opened.sessions,
    opened.seconds + coalesce(carried.seconds, 0) AS seconds,
    rating.price(span.prices, span.kind_item, 'startup') AS startup_fee,
    rating.price(span.prices, span.kind_item, 'monthly_cap_hours') AS cap_hours
FROM rating.hourly_rates AS span
CROSS JOIN LATERAL (SELECT rating.increment(span.prices, span.kind_item) AS increment LIMIT 1) AS term
CROSS JOIN LATERAL (
    SELECT
        count(*) AS sessions,
        coalesce(sum(rating.billed_seconds(opened_at, closed_at, increment, span.starts_at, span.ends_at)), 0)
            AS seconds
    FROM store.sessions(span.client_id, span.service_id, span.starts_at, span.ends_at)
) AS opened
LEFT JOIN LATERAL (
    -- Sessions never overlap, so only the last one opened earlier can reach into the span.
    SELECT (
        SELECT rating.billed_seconds(opened_at, closed_at, its.increment, span.starts_at, span.ends_at)
        FROM (
            SELECT rating.increment(its_prices, span.kind_item) AS increment
            FROM rating.prices_for(span.client_id, span.service_id, span.city_id, has_agreements, opened_at)
                AS its_prices
            OFFSET 0
        ) AS its
        WHERE coalesce(closed_at > span.starts_at, true)
    ) AS seconds
    FROM store.last_session_before(span.client_id, span.service_id, span.starts_at)
    LIMIT 1 -- Computed once, not again wherever it is used.
) AS carried ON true;

CREATE VIEW rating.capped_times AS
SELECT
    span.*,
    first_value(cap_hours) OVER earliest_first AS first_cap_hours,
    trim_scale(greatest(0, least(
        seconds,
        nullif(first_value(cap_hours) OVER earliest_first, 0) * 3600 - (sum(seconds) OVER earliest_first - seconds)
    ))) AS billed_seconds
FROM (
    SELECT
        client_id, service_id, period_start, period_end, is_closed, starts_at,
        hourly_rate, rate_working, sessions, seconds, startup_fee, cap_hours
    FROM rating.running_times
) AS span
WINDOW earliest_first AS (PARTITION BY client_id, service_id, period_end ORDER BY starts_at);

CREATE VIEW rating.running_charges AS
SELECT
    client_id,
    service_id,
    period_start,
    period_end,
    is_closed,
    kind,
    description,
    sum(counted) AS numerator,
    denominator::numeric,
    unit,
    unit_price,
    CASE kind
        WHEN 'startup' THEN format('%s × %s', sum(counted), unit_price)
        ELSE format(
            '%s × %s%s', rating.duration_text(sum(counted)), min(rate_working),
            ', capped at ' || min(first_cap_hours) FILTER (WHERE billed_seconds < seconds) || ' h a month'
        )
    END AS working
FROM rating.capped_times
CROSS JOIN LATERAL (VALUES
    ('compute', 'Running time', billed_seconds, 3600, 'hour', hourly_rate),
    ('startup', 'Start-ups', sessions, 1, 'start', startup_fee)
) AS charge (kind, description, counted, denominator, unit, unit_price)
WHERE counted > 0 AND unit_price > 0
GROUP BY client_id, service_id, period_start, period_end, is_closed, kind, description, denominator, unit, unit_price;
