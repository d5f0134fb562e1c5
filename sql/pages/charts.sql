-- Samples and spot prices day by day, for their charts.

-- Each meter of samples that a service has used between two dates, with the level that is billed, in priced units.
CREATE FUNCTION pages.sample_levels(of_client bigint, of_service bigint, first_day date, until_day date)
RETURNS TABLE (
    meter text, unit text, aggregate text, samples bigint, level numeric, days date[], averages numeric[],
    peaks numeric[]
)
LANGUAGE sql STABLE AS $$
    SELECT
        meter.name, meter.unit, chosen.aggregate, billed.samples, trim_scale(round(billed.level / meter.scale, 6)),
        by_day.*
    FROM rating.service_lives AS life
    JOIN service_meters USING (client_id, service_id)
    JOIN meters AS meter ON meter.id = meter_id AND meter.kind = 'sample'
    JOIN catalog_items AS item ON item.id = meter.id
    CROSS JOIN rating.time_zone() AS zone
    CROSS JOIN greatest(rating.midnight(first_day, zone), life.billed_from) AS since
    CROSS JOIN least(rating.midnight(until_day, zone), life.cancelled_at) AS until
    CROSS JOIN rating.agreed_sheet(of_client, of_service, life.city_id, greatest(since, item.exists_from)) AS sheet
    CROSS JOIN rating.aggregate_of(sheet, meter.id) AS chosen (aggregate)
    CROSS JOIN rating.sample_level(of_client, of_service, meter.id, chosen.aggregate, since, until) AS billed
    CROSS JOIN LATERAL (
        SELECT array_agg(day ORDER BY day), array_agg(average ORDER BY day), array_agg(peak ORDER BY day)
        FROM (
            SELECT
                first_day + elapsed AS day,
                trim_scale(round(coalesce(avg(value), 0) / meter.scale, 3)) AS average,
                trim_scale(round(coalesce(max(value), 0) / meter.scale, 3)) AS peak
            FROM generate_series(0, until_day - first_day - 1) AS elapsed
            LEFT JOIN LATERAL store.of_meter(
                of_client, of_service, meter.id,
                greatest(since, rating.midnight(first_day + elapsed, zone)),
                least(until, rating.midnight(first_day + elapsed + 1, zone))
            ) ON true
            GROUP BY elapsed
        ) AS daily
    ) AS by_day
    WHERE (client_id, service_id) = (of_client, of_service) AND billed.level IS NOT NULL
    ORDER BY meter.name
$$;

-- Each plan and city that has a spot price, with the present one.
CREATE FUNCTION pages.spot_markets(moment timestamptz)
RETURNS TABLE (plan_id integer, city_id integer, plan text, city text, price numeric)
LANGUAGE sql STABLE AS $$
    SELECT plan.id, city.id, plan.name, city.name, price
    FROM plans AS plan
    CROSS JOIN cities AS city
    CROSS JOIN rating.spot_price(plan.id, city.id, moment) AS price
    WHERE plan.billing = 'spot' AND price IS NOT NULL
    ORDER BY plan.name, city.name
$$;

-- The lowest and the highest price on each of the last 31 days that had one.
CREATE FUNCTION pages.spot_days(of_plan integer, of_city integer, moment timestamptz)
RETURNS TABLE (day date, low numeric, high numeric)
LANGUAGE sql STABLE AS $$
    SELECT day, least(opening, changes.low), greatest(opening, changes.high)
    FROM generate_series(30, 0, -1) AS days_ago
    CROSS JOIN LATERAL (SELECT rating.today(moment) - days_ago) AS each_day (day)
    CROSS JOIN rating.midnight(day, rating.time_zone()) AS since
    CROSS JOIN rating.midnight(day + 1, rating.time_zone()) AS until
    CROSS JOIN rating.spot_price(of_plan, of_city, since) AS opening
    CROSS JOIN LATERAL (
        SELECT min(price) AS low, max(price) AS high
        FROM spot_prices
        WHERE (plan_id, city_id) = (of_plan, of_city) AND at >= since AND at < until AND at <= moment
            AND void_reason IS NULL
    ) AS changes
    WHERE coalesce(opening, changes.low) IS NOT NULL
    ORDER BY day
$$;
