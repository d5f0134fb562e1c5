-- The monthly prices of each part, as they stand at its start, and the days that it pays for.
-- A service on a plan has no rows, as the plan's price covers its storage and its city.
--
-- Each local date goes to the configuration in force at its end. With `prorate`, the days are the dates that the
-- active part touches. Without it they are the whole period, the first and last configurations taking the dates
-- outside the service's life.

CREATE TYPE rating.storage_row AS (
    client text,
    service text,
    period_start date,
    period_end date,
    days integer,
    tariff_id integer,
    tariff_monthly numeric,
    disk_type_id integer,
    disk_monthly numeric,
    capacity_gb numeric,
    per_gb_month numeric,
    city_id integer,
    regional_fee numeric
);

CREATE FUNCTION rating.storage_rows(parts rating.part[]) RETURNS rating.storage_row[]
LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN ARRAY(
        SELECT ROW(
            client, service, period_start, period_end,
            greatest(0, least(dates.until, period_end) - greatest(dates.first, period_start)),
            tariff_id, rating.price(prices, tariff_id, 'monthly'),
            disk_type_id, rating.price(prices, disk_type_id, 'monthly'),
            capacity_gb, rating.price(prices, disk_type_id, 'per_gb_month'),
            city_id, rating.price(prices, city_id, 'regional_fee')
        )::rating.storage_row
        FROM unnest(parts) AS part
        CROSS JOIN LATERAL rating.prices_for(client_id, service_id, city_id, has_agreements, starts_at) AS prices
        CROSS JOIN LATERAL (
            SELECT rating.price(
                CASE WHEN is_first THEN prices ELSE rating.sheet('{1}', active_from) END,
                rating.section_item('billing'), 'prorate'
            ) AS prorate
        ) AS setting
        CROSS JOIN LATERAL (
            SELECT
                CASE
                    WHEN is_first AND prorate = 0 AND NOT is_taken_over THEN period_start
                    ELSE rating.local_date(starts_at, time_zone)
                END AS first,
                CASE
                    WHEN NOT is_last THEN rating.local_date(ends_at, time_zone)
                    WHEN prorate = 0 THEN period_end
                    ELSE rating.local_date(ends_at - interval '1 microsecond', time_zone) + 1
                END AS until
        ) AS dates
        WHERE plan_id IS NULL
    );
END $$;
