-- What a service on a spot plan ran up.
--
-- An increment costs the spot price at its start. It is free if that price is above the bid then, or if the price
-- passes the bid inside it, at or before the session's close.
--
-- A month can have thousands of prices, and many services share them. So they are read once, into arrays, with each
-- instant as a whole number of microseconds.

CREATE FUNCTION rating.microseconds(at timestamptz) RETURNS bigint
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN (extract(epoch FROM at - '1970-01-01T00:00:00Z') * 1000000)::bigint;

-- The price in force at an instant, or null where none is known.
CREATE FUNCTION rating.spot_price(of_plan integer, of_city integer, moment timestamptz) RETURNS numeric
LANGUAGE sql STABLE PARALLEL SAFE
RETURN (
    SELECT price FROM spot_prices
    WHERE (plan_id, city_id) = (of_plan, of_city) AND at <= moment AND void_reason IS NULL
    ORDER BY at DESC
    LIMIT 1
);

-- The prices that hold in a range, and for a day after it, in which its last increment can end.
CREATE FUNCTION rating.spot_history(of_plan integer, of_city integer, since timestamptz, until timestamptz)
RETURNS TABLE (times bigint[], prices numeric[])
LANGUAGE sql STABLE PARALLEL SAFE AS $$
    SELECT coalesce(array_agg(rating.microseconds(at)), '{}'), coalesce(array_agg(price), '{}')
    FROM (
        SELECT at, price
        FROM spot_prices
        WHERE (plan_id, city_id) = (of_plan, of_city) AND void_reason IS NULL AND at < until + interval '24 hours'
            AND at >= coalesce((
                SELECT max(at) FROM spot_prices
                WHERE (plan_id, city_id) = (of_plan, of_city) AND at <= since AND void_reason IS NULL
            ), since)
        ORDER BY at
    ) AS in_order
$$;

-- The spans in which a service's bid stays the same. The bid is null before its first.
CREATE FUNCTION rating.bid_spans(of_client bigint, of_service bigint, since timestamptz, until timestamptz)
RETURNS TABLE (starts_at bigint, ends_at bigint, max_bid numeric)
LANGUAGE sql STABLE PARALLEL SAFE AS $$
    SELECT rating.microseconds(greatest(at, since)), rating.microseconds(least(next_at, until)), max_bid
    FROM (
        SELECT at, lead(at) OVER (ORDER BY at) AS next_at, max_bid
        FROM (
            SELECT at::timestamptz, max_bid FROM bids
            WHERE (client_id, service_id) = (of_client, of_service) AND voided_at IS NULL
            UNION ALL
            SELECT '-infinity', NULL
        ) AS bid
    ) AS span
    WHERE greatest(at, since) < least(next_at, until)
$$;

-- The instants after a part's start at which the price passes the bid, while the service is still on that plan.
CREATE FUNCTION rating.outbid_times(part rating.part, times bigint[], prices numeric[]) RETURNS SETOF bigint[]
LANGUAGE sql STABLE PARALLEL SAFE AS $$
    SELECT ARRAY(
        SELECT change.at
        FROM least(part.ends_at + interval '24 hours', (
            SELECT min(starts_at) FROM configurations
            WHERE (client_id, service_id) = (part.client_id, part.service_id)
                AND starts_at > part.starts_at AND voided_at IS NULL
        )) AS reach
        CROSS JOIN LATERAL rating.bid_spans(part.client_id, part.service_id, part.starts_at, reach) AS bid
        CROSS JOIN LATERAL (
            SELECT
                greatest(width_bucket(bid.starts_at - 1, times), 1) + 1 AS first,
                width_bucket(bid.ends_at - 1, times) AS last
            OFFSET 0
        ) AS slice
        CROSS JOIN LATERAL (
            SELECT
                unnest(times[first:last]) AS at,
                unnest(prices[first:last]) AS price,
                unnest(prices[first - 1:last - 1]) AS earlier_price
        ) AS change
        WHERE price > max_bid AND earlier_price <= max_bid
        ORDER BY change.at
    )
    OFFSET 0 -- Computed once, not again wherever it is used.
$$;

-- The same as `increments_before`, in microseconds.
CREATE FUNCTION rating.steps_before(until bigint, opened_at bigint, step bigint) RETURNS bigint
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN (greatest(until - opened_at, 0) + step - 1) / step;

-- The increments that start in a span of a part. `cost` is the sum of each paid one's seconds × its price.
CREATE FUNCTION rating.spot_usage(
    part rating.part, since timestamptz, until timestamptz, times bigint[], prices numeric[], outbid_times bigint[]
) RETURNS TABLE (
    paid_seconds numeric, free_seconds numeric, cost numeric, lowest_price numeric, highest_price numeric, fault text
)
LANGUAGE sql STABLE PARALLEL SAFE AS $$
    SELECT
        coalesce(sum(paid.increments * increment), 0),
        coalesce(sum((run.increments - coalesce(paid.increments, 0)) * increment), 0),
        coalesce(sum(paid.cost * increment), 0),
        min(paid.lowest_price),
        max(paid.highest_price),
        min(CASE
            WHEN max_bid IS NULL THEN 'it has no bid'
            WHEN slice.first = 0 THEN 'no spot price is known for '
                || rating.in_utc('epoch'::timestamptz + run.starts_at * interval '1 microsecond')
        END)
    FROM (
        SELECT
            increment, increment * 1000000 AS step,
            rating.microseconds(opened_at) AS opened_at, rating.microseconds(closed_at) AS closed_at
        FROM rating.counted_sessions(part, since, until)
        OFFSET 0
    ) AS session
    CROSS JOIN rating.bid_spans(part.client_id, part.service_id, since, until) AS bid
    -- A session's increments under one bid.
    CROSS JOIN LATERAL (
        SELECT opened_at + earlier * step AS starts_at, ends_at, rating.steps_before(ends_at, opened_at, step) - earlier
        FROM (
            SELECT
                rating.steps_before(bid.starts_at, opened_at, step) AS earlier,
                -- The first increment counts even in a session of no length.
                least(bid.ends_at, CASE closed_at WHEN opened_at THEN opened_at + 1 ELSE closed_at END) AS ends_at
        ) AS bounds
        OFFSET 0
    ) AS run (starts_at, ends_at, increments)
    CROSS JOIN LATERAL (
        SELECT width_bucket(run.starts_at, times) AS first, width_bucket(run.ends_at - 1, times) AS last
        OFFSET 0
    ) AS slice
    CROSS JOIN LATERAL (
        SELECT
            sum(increments) AS increments, sum(increments * price) AS cost,
            min(price) AS lowest_price, max(price) AS highest_price
        FROM (
            -- Of those that start under one price, the paid ones end by the time that the service is next outbid.
            SELECT price, rating.steps_before(
                least(ends_at, CASE WHEN outbid_at > closed_at THEN NULL ELSE outbid_at - step + 1 END), opened_at, step
            ) - rating.steps_before(starts_at, opened_at, step) AS increments
            FROM (
                SELECT *, outbid_times[width_bucket(starts_at, outbid_times) + 1] AS outbid_at
                FROM (
                    SELECT price, greatest(at, run.starts_at) AS starts_at, least(next_at, run.ends_at) AS ends_at
                    FROM (
                        SELECT
                            unnest(times[first:last]) AS at,
                            unnest(times[first + 1:last]) AS next_at,
                            unnest(prices[first:last]) AS price
                    ) AS change
                ) AS priced
                WHERE rating.steps_before(ends_at, opened_at, step) > rating.steps_before(starts_at, opened_at, step)
                    AND price <= max_bid
                OFFSET 0
            ) AS affordable
            OFFSET 0
        ) AS counted
        WHERE increments > 0
    ) AS paid
    WHERE run.increments > 0
$$;
