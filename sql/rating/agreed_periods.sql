-- The discount, the monthly minimum and the upfront fee that agreements give each period.
-- A service's period is covered by the agreements in force at the start of its active part.

CREATE TYPE rating.agreement_row AS (
    client text,
    service text,
    period_start date,
    period_end date,
    is_closed boolean,
    starts_at timestamptz,
    discount_agreement text,
    discount_percent numeric,
    minimum_agreement text,
    monthly_minimum numeric
);

CREATE FUNCTION rating.agreement_rows(periods rating.period[]) RETURNS rating.agreement_row[]
LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN ARRAY(
        SELECT ROW(
            client, service, period_start, period_end, is_closed, starts_at,
            (SELECT name FROM agreements WHERE id = discount.agreement_id), coalesce(discount.percent, 0),
            (SELECT name FROM agreements WHERE id = minimum.agreement_id), minimum.amount
        )::rating.agreement_row
        FROM unnest(periods) AS period
        LEFT JOIN LATERAL rating.discount(
            client_id, service_id, city_id, rating.plan_at(client_id, service_id, starts_at), starts_at
        ) AS discount ON true
        LEFT JOIN LATERAL rating.minimum(client_id, service_id, city_id, starts_at) AS minimum ON true
        WHERE has_agreements
    );
END $$;

CREATE TYPE rating.upfront_row AS (
    client text,
    service text,
    period_start date,
    period_end date,
    is_closed boolean,
    agreement text,
    upfront numeric
);

-- An agreement's fee falls due at the first instant when it is the most specific one with a fee, for any of the
-- client's services. These are all the fees that have fallen due, whatever the scope.
CREATE FUNCTION rating.upfront_history(client_ids bigint[]) RETURNS SETOF rating.upfront_row
LANGUAGE plpgsql STABLE SECURITY DEFINER SET search_path = public, pg_temp
SET plan_cache_mode = force_generic_plan SET join_collapse_limit = 1 AS $$
BEGIN
    RETURN QUERY
    SELECT client, service, period_start, period_end, is_closed, agreements.name::text, fee.upfront
    FROM (
        SELECT DISTINCT ON (life.client_id, own.agreement_id)
            life.client_id, own.agreement_id, life.service_id, due.at, own.upfront
        FROM rating.service_lives AS life
        CROSS JOIN LATERAL rating.coverage(life.client_id, life.service_id, life.city_id) AS own
        CROSS JOIN LATERAL (
            SELECT greatest(own.valid_from, life.started_at) AS at
            UNION
            SELECT greatest(own.valid_from, life.started_at, other.valid_until)
            FROM rating.coverage(life.client_id, life.service_id, life.city_id) AS other
            WHERE other.upfront IS NOT NULL AND other.rank < own.rank
        ) AS due
        WHERE life.client_id = ANY (client_ids) AND own.upfront IS NOT NULL
            AND due.at < least(own.valid_until, life.cancelled_at)
            AND NOT EXISTS (
                SELECT FROM rating.coverage(life.client_id, life.service_id, life.city_id) AS other
                WHERE other.upfront IS NOT NULL AND other.rank < own.rank
                    AND other.valid_from <= due.at AND due.at < other.valid_until
            )
        ORDER BY life.client_id, own.agreement_id, due.at, life.service_id
    ) AS fee
    JOIN agreements ON agreements.id = fee.agreement_id
    CROSS JOIN LATERAL rating.history(fee.client_id, fee.service_id) AS period
    WHERE period.starts_at <= fee.at AND fee.at < period.ends_at;
END $$;

-- The upfront fees that fall in these periods.
CREATE FUNCTION rating.upfront_rows(periods rating.period[]) RETURNS rating.upfront_row[]
LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN ARRAY(
        SELECT fee
        FROM rating.upfront_history(ARRAY(SELECT DISTINCT client_id FROM unnest(periods) WHERE has_agreements)) AS fee
        WHERE coalesce((fee.service, fee.period_end) IN (SELECT service, period_end FROM unnest(periods)), false)
    );
END $$;
