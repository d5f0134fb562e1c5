-- How long an instance that is billed by use ran, counted in increments.

-- A part, cut wherever a price changes, with the sessions that opened and the seconds that count in each span.
CREATE FUNCTION rating.running_spans(part rating.part, kind_item integer)
RETURNS TABLE (starts_at timestamptz, ends_at timestamptz, prices jsonb, starts bigint, running_seconds numeric)
LANGUAGE sql STABLE PARALLEL SAFE AS $$
    SELECT span.*, opened.sessions, CASE
        WHEN part.has_had_plan THEN rating.counted_seconds(part, span.starts_at, span.ends_at)
        -- The same, but quicker where no plan can have changed how a session is counted.
        ELSE opened.seconds + coalesce(carried.seconds, 0)
    END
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
        SELECT (
            SELECT rating.billed_seconds(opened_at, closed_at, its.increment, span.starts_at, span.ends_at)
            FROM (
                SELECT rating.increment(its_prices, kind_item) AS increment
                FROM rating.prices_for(
                    part.client_id, part.service_id, part.city_id,
                    -- Hardly any list has its own increment, and the catalog's is found much sooner.
                    part.has_agreements
                    AND EXISTS (SELECT FROM prices WHERE price_list_id > 1 AND term = 'increment_seconds'),
                    opened_at
                ) AS its_prices
                OFFSET 0
            ) AS its
        ) AS seconds
        FROM store.session_across(part.client_id, part.service_id, span.starts_at)
        LIMIT 1 -- Computed once, not again wherever it is used.
    ) AS carried ON true
$$;
