-- compute = increments * increment_seconds / 3600 * hourly rate
--
-- Increments run back to back from a session's opening, while one starts before its close. The first
-- always counts. Each has the length in force when the session opened, and the rate at its own start.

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

CREATE VIEW rating.compute AS
SELECT
    span.client_id,
    span.service_id,
    span.period_start,
    span.period_end,
    span.is_closed,
    'compute' AS kind,
    'Running time' AS description,
    sum(opened.seconds + carried.seconds) AS numerator,
    3600 AS denominator,
    'hour' AS unit,
    span.hourly_rate AS unit_price,
    format(
        '%s × %s', rating.duration_text(sum(opened.seconds + carried.seconds)), min(span.rate_working)
    ) AS working
FROM rating.hourly_rates AS span
CROSS JOIN LATERAL rating.price(span.kind_item, 'increment_seconds', span.starts_at) AS increment
CROSS JOIN LATERAL (
    SELECT coalesce(sum(rating.billed_seconds(
        opened_at, closed_at, greatest(increment, 1)::bigint, span.starts_at, span.ends_at
    )), 0) AS seconds
    FROM sessions
    WHERE (client_id, service_id) = (span.client_id, span.service_id)
        AND opened_at >= span.starts_at AND opened_at < span.ends_at
        AND voided_at IS NULL
) AS opened
CROSS JOIN LATERAL (
    -- Sessions never overlap, so only the last one opened earlier can reach into the span.
    SELECT coalesce(sum(rating.billed_seconds(
        opened_at, closed_at, greatest(its_increment, 1)::bigint, span.starts_at, span.ends_at
    )), 0) AS seconds
    FROM (
        SELECT opened_at, closed_at
        FROM sessions
        WHERE (client_id, service_id) = (span.client_id, span.service_id)
            AND opened_at < span.starts_at
            AND voided_at IS NULL
        ORDER BY opened_at DESC
        LIMIT 1
    ) AS previous
    CROSS JOIN LATERAL rating.price(span.kind_item, 'increment_seconds', previous.opened_at) AS its_increment
) AS carried
WHERE opened.seconds + carried.seconds > 0
GROUP BY span.client_id, span.service_id, span.period_start, span.period_end, span.is_closed, span.hourly_rate;
