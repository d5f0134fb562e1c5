-- Each part that is on a pool's tariff, with its traffic, its allowance and the pool's terms.
--
-- A pool belongs to the client, so the agreements for one service or city do not reach it. On the anniversary cycle
-- each service is a pool of its own, and they do.

CREATE TYPE rating.pool_row AS (
    client text,
    service text,
    period_start date,
    period_end date,
    is_closed boolean,
    pool text,
    -- The service again where it is a pool of its own, and otherwise null.
    pool_of text,
    starts_at timestamptz,
    seconds numeric,
    included_tb numeric,
    read_gb numeric,
    written_gb numeric,
    counts text,
    accrual_seconds numeric,
    per_extra_gb numeric,
    discount_agreement text,
    discount_percent numeric,
    minimum_agreement text
);

-- The allowance as at the period's start, unless the tariff joined the pool later.
CREATE FUNCTION rating.pooled_allowance(part rating.part) RETURNS numeric
LANGUAGE plpgsql STABLE PARALLEL SAFE AS $$
BEGIN
    RETURN (
        SELECT rating.price(prices, part.tariff_id, 'included_tb')
        FROM unnest(ARRAY[rating.midnight(part.period_start, part.time_zone), part.starts_at]) AS at
        CROSS JOIN LATERAL rating.prices_for(part.client_id, part.service_id, part.city_id, part.has_agreements, at)
            AS prices
        WHERE rating.price(prices, part.tariff_id, 'pool') = part.pool_id
        ORDER BY at
        LIMIT 1
    );
END $$;

CREATE FUNCTION rating.pool_rows(parts rating.part[]) RETURNS rating.pool_row[]
LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN ARRAY(
        SELECT ROW(
            client, service, period_start, period_end, coalesce(period_end <= progress.closed_until, false),
            pool.name, CASE WHEN clients.cycle <> 'calendar' THEN service END,
            part.starts_at, trim_scale(extract(epoch FROM part.ends_at - part.starts_at)),
            rating.pooled_allowance(part), read_gb, written_gb,
            rating.counts_of(prices, pool.id),
            coalesce(
                nullif(rating.price(prices, pool.id, 'accrual_hours'), 0) * 3600,
                trim_scale(rating.seconds_between(period_start, period_end, time_zone))
            ),
            rating.price(prices, pool.id, 'per_extra_gb'),
            (SELECT name FROM agreements WHERE id = discount.agreement_id), coalesce(discount.percent, 0),
            (SELECT name FROM agreements WHERE id = minimum.agreement_id)
        )::rating.pool_row
        FROM unnest(parts) AS part
        JOIN traffic_pools AS pool ON pool.id = part.pool_id
        JOIN catalog_items AS item ON item.id = pool.id
        JOIN clients ON clients.id = part.client_id
        LEFT JOIN billing_progress AS progress USING (client_id, service_id)
        LEFT JOIN LATERAL (SELECT part.service_id, part.city_id WHERE clients.cycle <> 'calendar') AS owner ON true
        CROSS JOIN LATERAL rating.prices_for(
            client_id, owner.service_id, owner.city_id, has_agreements,
            greatest(rating.midnight(period_start, time_zone), item.exists_from)
        ) AS prices
        CROSS JOIN LATERAL rating.traffic(client_id, part.service_id, part.starts_at, part.ends_at) AS traffic
        LEFT JOIN LATERAL rating.discount(client_id, owner.service_id, owner.city_id, NULL, part.starts_at) AS discount
            ON has_agreements
        LEFT JOIN LATERAL rating.minimum(client_id, NULL, NULL, part.starts_at) AS minimum ON has_agreements
    );
END $$;
