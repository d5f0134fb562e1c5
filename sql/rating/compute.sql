-- compute = increments * increment_seconds / 3600 * hourly rate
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

CREATE VIEW rating.running_times AS
SELECT span.*, opened.seconds + carried.seconds AS seconds
FROM rating.hourly_rates AS span
CROSS JOIN LATERAL rating.price(span.lists, span.kind_item, 'increment_seconds', span.starts_at) AS increment
CROSS JOIN LATERAL (
    SELECT coalesce(sum(rating.billed_seconds(
        opened_at, closed_at, greatest(increment, 1)::bigint, span.starts_at, span.ends_at
    )), 0) AS seconds
    FROM sessions
    WHERE (client_id, service_id) = (span.client_id, span.service_id)
        AND opened_at >= span.starts_at AND opened_at < span.ends_at
) AS opened
CROSS JOIN LATERAL (
    -- Sessions never overlap, so only the last one opened earlier can reach into the span.
    SELECT coalesce(sum(rating.billed_seconds(
        opened_at, closed_at, greatest(its_increment, 1)::bigint, span.starts_at, span.ends_at
    )), 0) AS seconds
    FROM (
        SELECT opened_at, closed_at
        FROM sessions
        WHERE (client_id, service_id) = (span.client_id, span.service_id) AND opened_at < span.starts_at
        ORDER BY opened_at DESC
        LIMIT 1
    ) AS previous
    CROSS JOIN LATERAL rating.lists_for(span.client_id, span.service_id, span.city_id, opened_at) AS its_lists
    CROSS JOIN LATERAL rating.price(its_lists, span.kind_item, 'increment_seconds', opened_at) AS its_increment
    WHERE coalesce(closed_at > span.starts_at, true)
) AS carried
WHERE opened.seconds + carried.seconds > 0;

CREATE VIEW rating.capped_times AS
SELECT
    span.*,
    cap_hours,
    trim_scale(least(
        seconds, nullif(cap_hours, 0) * 3600 - (sum(seconds) OVER earliest_first - seconds)
    )) AS billed_seconds
FROM rating.running_times AS span
CROSS JOIN LATERAL rating.lists_for(span.client_id, span.service_id, span.city_id, span.active_from) AS first_lists
CROSS JOIN LATERAL rating.price(first_lists, span.kind_item, 'monthly_cap_hours', span.active_from) AS cap_hours
WINDOW earliest_first AS (PARTITION BY client_id, service_id, period_end ORDER BY starts_at);

CREATE VIEW rating.compute AS
SELECT
    client_id,
    service_id,
    period_start,
    period_end,
    is_closed,
    'compute' AS kind,
    'Running time' AS description,
    sum(billed_seconds) AS numerator,
    3600 AS denominator,
    'hour' AS unit,
    hourly_rate AS unit_price,
    format(
        '%s × %s%s', rating.duration_text(sum(billed_seconds)), min(rate_working),
        min(format(', capped at %s h a month', cap_hours)) FILTER (WHERE billed_seconds < seconds)
    ) AS working
FROM rating.capped_times
WHERE billed_seconds > 0
GROUP BY client_id, service_id, period_start, period_end, is_closed, hourly_rate;
