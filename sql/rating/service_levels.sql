-- A service in a class pays its monthly price for the time that it is in it, and has its promises.
--
--   service_class = the agreed or listed monthly price * time in the class / the period's length
--   availability  = 1 - downtime / time in the class, to the period's end; maintenance is no downtime
--   sla_credit    = -(the service's rounded lines * credit percent * time in the class / the active part)
--
-- The credit percent is the schedule's highest for an availability under the promise, plus the quality credit
-- where the average of a quality record misses its promise; 100 at most.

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

-- An open period is taken to its end, so that an early outage does not look worse than it will.
CREATE VIEW rating.class_periods AS
SELECT
    period.client_id, period.service_id, period.city_id, period.period_start, period.period_end, period.is_closed,
    period.ends_at AS rated_until, span.*,
    extract(epoch FROM whole.ends_at - period.starts_at) AS active_seconds,
    rating.seconds_between(period.period_start, period.period_end, period.time_zone) AS period_seconds
FROM rating.periods AS period
CROSS JOIN LATERAL (
    SELECT least(period.cancelled_at, rating.midnight(period.period_end, period.time_zone)) AS ends_at
) AS whole
CROSS JOIN LATERAL rating.class_spans(
    period.client_id, period.service_id, period.city_id, period.starts_at, whole.ends_at
) AS span
WHERE period.has_agreements AND span.starts_at < period.ends_at;

CREATE VIEW rating.class_fees AS
SELECT
    client_id, service_id, period_start, period_end, is_closed, class_id, monthly_rate, period_seconds,
    sum(extract(epoch FROM least(ends_at, rated_until) - starts_at)) AS seconds
FROM rating.class_periods
CROSS JOIN LATERAL coalesce(
    agreed_price, rating.price(rating.agreed_sheet(client_id, service_id, city_id, starts_at), class_id, 'monthly')
) AS monthly_rate
GROUP BY client_id, service_id, period_start, period_end, is_closed, class_id, monthly_rate, period_seconds;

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

-- The promises are those in force when the service first has the class in the period.
CREATE VIEW rating.service_levels AS
SELECT
    level.*,
    promise.*,
    downtime,
    missed.quality AS missed_quality,
    least(100, coalesce(missed.availability_credit, 0) + CASE
        WHEN missed.quality = '' THEN 0 ELSE rating.price(sheet, class_id, 'quality_credit_percent')
    END) AS credit_percent
FROM (
    SELECT
        client_id, service_id, city_id, period_start, period_end, is_closed, class_id, active_seconds,
        range_agg(tstzrange(starts_at, least(ends_at, rated_until))) AS so_far,
        sum(extract(epoch FROM ends_at - starts_at)) AS seconds
    FROM rating.class_periods
    GROUP BY client_id, service_id, city_id, period_start, period_end, is_closed, class_id, active_seconds
) AS level
CROSS JOIN LATERAL rating.agreed_sheet(client_id, service_id, city_id, lower(so_far)) AS sheet
CROSS JOIN LATERAL rating.downtime(service_id, city_id, so_far) AS downtime
CROSS JOIN LATERAL (
    SELECT
        rating.price(sheet, class_id, 'availability_percent') AS availability_percent,
        nullif(rating.price(sheet, class_id, 'bandwidth_mbps'), 0) AS bandwidth_mbps,
        nullif(rating.price(sheet, class_id, 'delay_ms'), 0) AS delay_ms,
        nullif(rating.price(sheet, class_id, 'loss_percent'), 0) AS loss_percent
) AS promise
CROSS JOIN LATERAL (
    SELECT
        (
            SELECT max(step.percent)
            FROM jsonb_to_recordset(rating.tiers(sheet, class_id, 'credits')) AS step (below numeric, percent numeric)
            WHERE (seconds - downtime) * 100 < least(below, availability_percent) * seconds
        ) AS availability_credit,
        concat_ws(
            ', ',
            CASE WHEN sum(bandwidth - bandwidth_mbps) < 0
                THEN format('bandwidth of %s Mbit/s, under %s', trim_scale(round(avg(bandwidth), 3)), bandwidth_mbps)
            END,
            CASE WHEN sum(delay - delay_ms) > 0
                THEN format('delay of %s ms, over %s', trim_scale(round(avg(delay), 3)), delay_ms)
            END,
            CASE WHEN sum(loss - loss_percent) > 0
                THEN format('loss of %s%%, over %s%%', trim_scale(round(avg(loss), 3)), loss_percent)
            END
        ) AS quality
    FROM (
        SELECT
            (record ->> 'bandwidth_mbps')::numeric AS bandwidth,
            (record ->> 'delay_ms')::numeric AS delay,
            (record ->> 'loss_percent')::numeric AS loss
        FROM store.quality_records(level.client_id, level.service_id, lower(so_far), upper(so_far))
        WHERE at::timestamptz <@ so_far
    ) AS measured
) AS missed;

-- Cut off, not rounded, so that a breach never shows as the promise kept.
CREATE FUNCTION rating.availability(seconds numeric, downtime numeric) RETURNS numeric
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN trim_scale(div((seconds - downtime) * 1e6, seconds) * 1e-4);

CREATE FUNCTION rating.with_class_lines(client_ids bigint[], lines rating.lines[]) RETURNS rating.lines[]
LANGUAGE plpgsql STABLE AS $$
DECLARE
    digits integer := (SELECT minor_digits FROM installation);
BEGIN
    lines := lines || ARRAY(
        WITH fee AS MATERIALIZED (
            SELECT fee.*, class.name AS class_name
            FROM rating.class_fees AS fee
            JOIN service_classes AS class ON class.id = fee.class_id
            WHERE client_id = ANY (client_ids) AND monthly_rate > 0
        ),
        judged AS (
            SELECT
                service_id, period_end,
                rating.has_many_rates(count(DISTINCT monthly_rate), rating.rules(client_id, period_end)) AS is_merged
            FROM fee
            GROUP BY client_id, service_id, period_end
        ),
        line AS (
            SELECT
                client_id, service_id, period_start, period_end, is_closed, period_seconds, is_merged,
                string_agg(DISTINCT class_name, ' and ') AS class_names,
                count(DISTINCT monthly_rate) AS rates, min(monthly_rate) AS lowest, max(monthly_rate) AS highest,
                sum(seconds) AS seconds, sum(seconds * monthly_rate) AS cost
            FROM fee
            JOIN judged USING (service_id, period_end)
            GROUP BY
                client_id, service_id, period_start, period_end, is_closed, period_seconds, is_merged,
                CASE WHEN NOT is_merged THEN ROW(class_id, monthly_rate) END
        )
        SELECT ROW(
            client_id, service_id, NULL, period_start, period_end, is_closed, 'service_class',
            'Service class ' || class_names,
            CASE
                WHEN is_merged THEN rating.many_rates_text(share.text, rates, lowest, highest)
                ELSE share.text || ' × ' || lowest
            END,
            trim_scale(rating.rounded(seconds, period_seconds, 9)), 'month',
            rating.average_rate(cost, seconds) + round(0, digits), amount
        )::rating.lines
        FROM line
        CROSS JOIN LATERAL (
            SELECT CASE seconds
                WHEN period_seconds THEN '1 month'
                ELSE rating.duration_text(ceil(seconds)) || ' of ' || rating.duration_text(trunc(period_seconds))
            END AS text
        ) AS share
        CROSS JOIN LATERAL rating.rounded(cost, period_seconds, digits) AS amount
        WHERE amount <> 0
    );
    RETURN lines || ARRAY(
        SELECT ROW(
            client_id, service_id, NULL, period_start, period_end, is_closed, 'sla_credit',
            'Credit for a missed promise, class ' || (SELECT name FROM service_classes WHERE id = class_id),
            format(
                '%s%% of %s%s: %s', credit_percent, charges,
                CASE WHEN seconds < active_seconds THEN format(
                    ' × %s of %s in the class',
                    rating.duration_text(ceil(seconds)), rating.duration_text(ceil(active_seconds))
                ) END,
                concat_ws(', ', nullif(missed_quality, ''), CASE WHEN downtime > 0 THEN format(
                    'down for %s, so %s%% available against %s%% promised', rating.duration_text(ceil(downtime)),
                    rating.availability(seconds, downtime), availability_percent
                ) END)
            ),
            -1, 'item', amount, -amount
        )::rating.lines
        FROM rating.service_levels
        JOIN (
            SELECT service_id, period_end, sum(amount) AS charges
            FROM (
                SELECT service_id, period_end, amount FROM unnest(lines)
                UNION ALL
                SELECT service_id, period_end, amount FROM rating.plan_shares(client_ids)
            ) AS charge
            GROUP BY service_id, period_end
        ) AS charged USING (service_id, period_end)
        CROSS JOIN LATERAL rating.rounded(charges * credit_percent * seconds, 100 * active_seconds, digits) AS amount
        WHERE client_id = ANY (client_ids) AND amount > 0
    );
END $$;
