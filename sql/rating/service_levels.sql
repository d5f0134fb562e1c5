-- The time that a service spent in each class, what that class costs and promises, and what happened.

-- The spans in which the most specific agreement with a class stays the same.
CREATE FUNCTION rating.class_spans(
    of_client bigint, of_service bigint, of_city integer, since timestamptz, until timestamptz
) RETURNS TABLE (starts_at timestamptz, ends_at timestamptz, class_id integer, agreed_price numeric)
LANGUAGE sql STABLE PARALLEL SAFE AS $$
    WITH agreed AS (
        SELECT * FROM rating.coverage(of_client, of_service, of_city)
        WHERE service_class_id IS NOT NULL AND valid_from < until AND valid_until > since
    )

    SELECT span.*, chosen.service_class_id, chosen.class_price
    FROM (
        SELECT at AS starts_at, lead(at, 1, until) OVER (ORDER BY at) AS ends_at
        FROM (SELECT greatest(since, valid_from) AS at FROM agreed UNION SELECT valid_until FROM agreed) AS cut
        WHERE at < until
    ) AS span
    CROSS JOIN LATERAL (
        SELECT * FROM agreed WHERE valid_from <= span.starts_at AND span.starts_at < valid_until ORDER BY rank LIMIT 1
    ) AS chosen
$$;

-- Where the active part will end. An open period is judged whole, so that an early outage does not
-- look worse than it will.
CREATE FUNCTION rating.whole_end(period rating.period) RETURNS timestamptz
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN least((period).cancelled_at, rating.midnight((period).period_end, (period).time_zone));

CREATE TYPE rating.class_row AS (
    client text,
    service text,
    period_start date,
    period_end date,
    service_class text,
    class_seconds numeric,
    period_seconds numeric,
    monthly_price numeric
);

CREATE FUNCTION rating.class_rows(periods rating.period[]) RETURNS rating.class_row[]
LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN ARRAY(
        SELECT ROW(
            client, service, period_start, period_end, (SELECT name FROM service_classes WHERE id = class_id),
            trim_scale(extract(epoch FROM span.ends_at - span.starts_at)),
            trim_scale(rating.seconds_between(period_start, period_end, time_zone)),
            coalesce(
                agreed_price,
                rating.price(rating.agreed_sheet(client_id, service_id, city_id, span.starts_at), class_id, 'monthly')
            )
        )::rating.class_row
        FROM unnest(periods) AS period
        CROSS JOIN LATERAL rating.class_spans(client_id, service_id, city_id, period.starts_at, period.ends_at) AS span
        WHERE has_agreements
    );
END $$;

CREATE FUNCTION rating.downtime(of_service bigint, of_city integer, during tstzmultirange) RETURNS numeric
LANGUAGE sql STABLE PARALLEL SAFE AS $$
    SELECT coalesce(sum(extract(epoch FROM upper(down) - lower(down))), 0)
    FROM (
        SELECT
            range_agg(tstzrange(starts_at, ends_at)) FILTER (WHERE announced_at IS NULL) AS outages,
            range_agg(tstzrange(starts_at, ends_at)) FILTER (WHERE announced_at IS NOT NULL) AS maintenance
        FROM outages
        WHERE ends_at > lower(during) AND void_reason IS NULL AND (city_id = of_city OR of_service = ANY (service_ids))
    ) AS known
    CROSS JOIN LATERAL unnest(outages * during - coalesce(maintenance, '{}')) AS down
$$;

-- A measure of quality is null unless its average missed the promise.
CREATE TYPE rating.promise_row AS (
    client text,
    service text,
    period_start date,
    period_end date,
    service_class text,
    class_seconds numeric,
    active_seconds numeric,
    downtime_seconds numeric,
    promised_percent numeric,
    availability_credit_percent numeric,
    quality_credit_percent numeric,
    missed_bandwidth_mbps numeric,
    promised_bandwidth_mbps numeric,
    missed_delay_ms numeric,
    promised_delay_ms numeric,
    missed_loss_percent numeric,
    promised_loss_percent numeric
);

-- The promises are those in force when the service first has the class in the period.
CREATE FUNCTION rating.promise_rows(periods rating.period[]) RETURNS rating.promise_row[]
LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN ARRAY(
        SELECT ROW(
            client, service, period_start, period_end, (SELECT name FROM service_classes WHERE id = class_id),
            trim_scale(seconds), trim_scale(extract(epoch FROM rating.whole_end(period) - period.starts_at)),
            trim_scale(downtime), promised.availability,
            (
                SELECT coalesce(max(step.percent), 0)
                FROM jsonb_to_recordset(rating.tiers(sheet, class_id, 'credits'))
                    AS step (below numeric, percent numeric)
                WHERE (seconds - downtime) * 100 < least(below, promised.availability) * seconds
            ),
            CASE
                WHEN num_nonnulls(missed.bandwidth, missed.delay, missed.loss) = 0 THEN 0
                ELSE rating.price(sheet, class_id, 'quality_credit_percent')
            END,
            missed.bandwidth, promised.bandwidth, missed.delay, promised.delay, missed.loss, promised.loss
        )::rating.promise_row
        FROM unnest(periods) AS period
        CROSS JOIN LATERAL (
            SELECT
                class_id,
                range_agg(tstzrange(span.starts_at, least(span.ends_at, period.ends_at))) AS so_far,
                sum(extract(epoch FROM span.ends_at - span.starts_at)) AS seconds
            FROM rating.class_spans(client_id, service_id, city_id, period.starts_at, rating.whole_end(period)) AS span
            WHERE span.starts_at < period.ends_at
            GROUP BY class_id
        ) AS level
        CROSS JOIN LATERAL rating.agreed_sheet(client_id, service_id, city_id, lower(so_far)) AS sheet
        CROSS JOIN LATERAL rating.downtime(service_id, city_id, so_far) AS downtime
        CROSS JOIN LATERAL (
            SELECT
                rating.price(sheet, class_id, 'availability_percent') AS availability,
                nullif(rating.price(sheet, class_id, 'bandwidth_mbps'), 0) AS bandwidth,
                nullif(rating.price(sheet, class_id, 'delay_ms'), 0) AS delay,
                nullif(rating.price(sheet, class_id, 'loss_percent'), 0) AS loss
        ) AS promised
        CROSS JOIN LATERAL (
            SELECT
                CASE WHEN sum(bandwidth - promised.bandwidth) < 0 THEN trim_scale(round(avg(bandwidth), 3)) END
                    AS bandwidth,
                CASE WHEN sum(delay - promised.delay) > 0 THEN trim_scale(round(avg(delay), 3)) END AS delay,
                CASE WHEN sum(loss - promised.loss) > 0 THEN trim_scale(round(avg(loss), 3)) END AS loss
            FROM (
                SELECT
                    (record ->> 'bandwidth_mbps')::numeric AS bandwidth,
                    (record ->> 'delay_ms')::numeric AS delay,
                    (record ->> 'loss_percent')::numeric AS loss
                FROM store.quality_records(period.client_id, period.service_id, lower(so_far), upper(so_far))
                WHERE at::timestamptz <@ so_far
            ) AS measured
        ) AS missed
        WHERE has_agreements
    );
END $$;
