-- The increments in which running time is counted.
--
-- Increments run back to back from a session's opening, while one starts before its close. The first
-- always counts. Each has the length in force when the session opened, and the rate at its own start.
--
-- A plan can have its own length of increment, and can count the service's whole life as one session. Where a change
-- of plan alters either, the count starts again: the session ends there, and another opens.

-- How many increments start before `until`.
CREATE FUNCTION rating.increments_before(until timestamptz, opened_at timestamptz, seconds bigint)
RETURNS bigint
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN (greatest(extract(epoch FROM until - opened_at) * 1000000, 0)::bigint + seconds * 1000000 - 1)
    / (seconds * 1000000);

-- The seconds of a session's increments that start between `starts_at` and `ends_at`.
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

-- A plan's own length of increment, or else that of its kind of service.
CREATE FUNCTION rating.plan_increment(sheet jsonb, of_plan integer, kind text) RETURNS bigint
LANGUAGE sql STABLE PARALLEL SAFE
RETURN coalesce(
    nullif(rating.price(sheet, of_plan, 'increment_seconds'), 0)::bigint,
    rating.increment(sheet, rating.section_item(kind))
);

-- How a service's time is counted at an instant, under a plan or none.
CREATE FUNCTION rating.counting(
    service rating.service_lives, has_agreements boolean, of_plan integer, at timestamptz,
    OUT while_exists boolean, OUT increment bigint
)
LANGUAGE plpgsql STABLE PARALLEL SAFE AS $$
DECLARE
    sheet jsonb;
BEGIN
    -- The catalog may not have had the plan while another system billed the service.
    IF (SELECT billing <> 'ahead' FROM plans WHERE id = of_plan) THEN
        at := greatest(at, service.billed_from);
    END IF;
    sheet := (
        SELECT * FROM rating.prices_for(service.client_id, service.service_id, service.city_id, has_agreements, at)
    );
    while_exists := rating.price(sheet, of_plan, 'billed') = 1;
    increment := rating.plan_increment(sheet, of_plan, service.service_kind);
END $$;

-- Whether a later date or a price list gives the plan another `billed` than the one that it began with.
CREATE FUNCTION rating.billed_varies(of_plan integer) RETURNS boolean
LANGUAGE sql STABLE PARALLEL SAFE
RETURN EXISTS (
    SELECT FROM catalog_items AS item
    JOIN prices AS stated ON (stated.item_id, stated.term) = (item.id, 'billed')
    LEFT JOIN prices AS first
        ON (first.price_list_id, first.item_id, first.term, first.valid_from) = (1, item.id, 'billed', item.exists_from)
    WHERE item.id = of_plan AND stated.value <> coalesce(first.value, 0)
);

-- The last instant, up to `until`, at which the count started again. That is the service's start if it never did.
CREATE FUNCTION rating.counted_from(service rating.service_lives, has_agreements boolean, until timestamptz)
RETURNS timestamptz
LANGUAGE plpgsql STABLE PARALLEL SAFE AS $$
DECLARE
    change record;
    after record;
BEGIN
    FOR change IN
        WITH own AS (
            SELECT
                starts_at::timestamptz, plan_id,
                lag(plan_id) OVER in_order AS earlier_plan_id,
                lead(starts_at) OVER in_order AS ends_at
            FROM configurations
            WHERE (client_id, service_id) = (service.client_id, service.service_id)
                AND starts_at <= until AND voided_at IS NULL
            WINDOW in_order AS (ORDER BY starts_at)
        )

        SELECT starts_at AS at, earlier_plan_id, plan_id
        FROM own
        WHERE starts_at > service.started_at AND num_nonnulls(earlier_plan_id, plan_id) > 0

        UNION ALL

        SELECT span.starts_at, plan_id, plan_id
        FROM own
        CROSS JOIN LATERAL (
            SELECT cut.starts_at, billed <> lag(billed) OVER (ORDER BY cut.starts_at) AS is_change
            FROM rating.cut_spans(
                service.client_id, service.service_id, service.city_id, has_agreements,
                own.starts_at, coalesce(own.ends_at, until + interval '1 microsecond')
            ) AS cut
            CROSS JOIN rating.price(cut.prices, plan_id, 'billed') AS billed
            WHERE rating.billed_varies(plan_id)
        ) AS span
        WHERE is_change
        ORDER BY at DESC
    LOOP
        after := rating.counting(service, has_agreements, change.plan_id, change.at);
        -- A new increment in the catalog does not end a session, so both plans' are read at the same instant.
        IF after.increment <> (rating.counting(service, has_agreements, change.earlier_plan_id, change.at)).increment
            OR after.while_exists <> (
                rating.counting(service, has_agreements, change.earlier_plan_id, change.at - interval '1 microsecond')
            ).while_exists
        THEN
            RETURN change.at;
        END IF;
    END LOOP;
    RETURN service.started_at;
END $$;

-- The sessions, as they are counted, that can have an increment in a span of a part. No price changes within the span.
CREATE FUNCTION rating.counted_sessions(part rating.part, since timestamptz, until timestamptz)
RETURNS TABLE (opened_at timestamptz, closed_at timestamptz, increment bigint)
LANGUAGE plpgsql STABLE PARALLEL SAFE ROWS 2 AS $$
DECLARE
    service rating.service_lives;
    rule record;
BEGIN
    SELECT * INTO STRICT service FROM rating.service_lives
    WHERE (client_id, service_id) = (part.client_id, part.service_id);
    rule := rating.counting(service, part.has_agreements, part.plan_id, since);
    IF rule.while_exists THEN
        opened_at := service.started_at;
    ELSE
        RETURN QUERY
        SELECT session.opened_at, least(session.closed_at, service.cancelled_at), rule.increment
        FROM store.sessions(part.client_id, part.service_id, since, until) AS session;

        SELECT session.opened_at, session.closed_at INTO opened_at, closed_at
        FROM store.session_across(part.client_id, part.service_id, since) AS session;
    END IF;

    IF opened_at IS NOT NULL THEN
        opened_at := greatest(opened_at, rating.counted_from(service, part.has_agreements, since));
        closed_at := least(closed_at, service.cancelled_at);
        rule := rating.counting(
            service, part.has_agreements, rating.plan_at(part.client_id, part.service_id, opened_at), opened_at
        );
        increment := rule.increment;
        RETURN NEXT;
    END IF;
END $$;

CREATE FUNCTION rating.counted_seconds(part rating.part, since timestamptz, until timestamptz) RETURNS numeric
LANGUAGE plpgsql STABLE PARALLEL SAFE AS $$
BEGIN
    RETURN (
        SELECT coalesce(sum(rating.billed_seconds(opened_at, closed_at, increment, since, until)), 0)
        FROM rating.counted_sessions(part, since, until)
    );
END $$;
