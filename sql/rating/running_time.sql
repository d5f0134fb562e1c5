-- How long an instance ran, counted in increments.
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

CREATE FUNCTION rating.increment(sheet jsonb, kind_item integer) RETURNS bigint
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN greatest(rating.price(sheet, kind_item, 'increment_seconds'), 1)::bigint;

-- A part, cut wherever a price changes, with the sessions that opened and the seconds that count in each span.
CREATE FUNCTION rating.running_spans(part rating.part, kind_item integer)
RETURNS TABLE (starts_at timestamptz, ends_at timestamptz, prices jsonb, starts bigint, running_seconds numeric)
LANGUAGE sql STABLE PARALLEL SAFE AS $$
    SELECT span.*, opened.sessions, opened.seconds + coalesce(carried.seconds, 0)
    FROM rating.price_spans(
        part.client_id, part.service_id, part.city_id, part.has_agreements, part.starts_at, part.ends_at, part.is_steady
    ) AS span
    CROSS JOIN LATERAL (SELECT rating.increment(span.prices, kind_item) AS increment LIMIT 1) AS term
    CROSS JOIN LATERAL (
        SELECT
            count(*) AS sessions,
            coalesce(sum(rating.billed_seconds(opened_at, closed_at, increment, span.starts_at, span.ends_at)), 0)
                AS seconds
        FROM store.sessions(part.client_id, part.service_id, span.starts_at, span.ends_at)
    ) AS opened
    LEFT JOIN LATERAL (
        -- Sessions never overlap, so only the last one opened earlier can reach into the span.
        SELECT (
            SELECT rating.billed_seconds(opened_at, closed_at, its.increment, span.starts_at, span.ends_at)
            FROM (
                SELECT rating.increment(its_prices, kind_item) AS increment
                FROM rating.prices_for(part.client_id, part.service_id, part.city_id, part.has_agreements, opened_at)
                    AS its_prices
                OFFSET 0
            ) AS its
            WHERE coalesce(closed_at > span.starts_at, true)
        ) AS seconds
        FROM store.last_session_before(part.client_id, part.service_id, span.starts_at)
        LIMIT 1 -- Computed once, not again wherever it is used.
    ) AS carried ON true
$$;
