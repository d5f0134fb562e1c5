-- How much of each meter a service used, in each span of constant price: quantity = numerator / denominator.
--
--   counter         the sum of the values / scale
--   gauge, switch   level * seconds / (scale * the seconds in `per`); a switch that is on has the level 1
--   day_start       the level at each local midnight counts for that whole day; a month is its days

CREATE VIEW rating.meter_spans AS
SELECT
    period.client_id,
    period.service_id,
    period.city_id,
    period.period_start,
    period.period_end,
    period.is_closed,
    period.time_zone,
    meter.id AS meter_id,
    meter.name::text AS meter_name,
    meter.kind AS meter_kind,
    meter.unit::text,
    meter.scale,
    meter.per,
    meter.checkpoint,
    greatest(period.starts_at, item.exists_from) AS terms_at,
    span.*
FROM rating.priced_periods AS period
JOIN service_meters AS used USING (client_id, service_id)
JOIN meters AS meter ON meter.id = used.meter_id
JOIN catalog_items AS item ON item.id = meter.id
CROSS JOIN LATERAL rating.price_spans(
    used.client_id, used.service_id, period.city_id, period.has_agreements, period.starts_at, period.ends_at,
    CASE WHEN period.is_steady THEN period.prices END
) AS span;

-- The first local date whose midnight is not before the instant.
CREATE FUNCTION rating.next_checkpoint(at timestamptz, time_zone text) RETURNS date
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN rating.local_date(at, time_zone)
    + (rating.midnight(rating.local_date(at, time_zone), time_zone) < at)::integer;

CREATE FUNCTION rating.seconds_between(first_day date, last_day date, time_zone text) RETURNS numeric
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN extract(epoch FROM rating.midnight(last_day, time_zone) - rating.midnight(first_day, time_zone));

-- In seconds, except that a checkpoint priced per month counts days.
CREATE FUNCTION rating.time_counted(since timestamptz, until timestamptz, checkpoint text, per text, time_zone text)
RETURNS numeric
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN CASE
    WHEN checkpoint IS NULL THEN extract(epoch FROM until - since)
    WHEN per = 'month' THEN rating.next_checkpoint(until, time_zone) - rating.next_checkpoint(since, time_zone)
    ELSE rating.seconds_between(
        rating.next_checkpoint(since, time_zone), rating.next_checkpoint(until, time_zone), time_zone
    )
END;

-- Changes can take a gauge below 0. That is billed as 0.
CREATE FUNCTION rating.level_time(
    of_client bigint, of_service bigint, meter integer, since timestamptz, until timestamptz,
    checkpoint text, per text, time_zone text
) RETURNS numeric
LANGUAGE plpgsql STABLE PARALLEL SAFE AS $$
BEGIN
    RETURN (
        SELECT sum(
            level * rating.time_counted(greatest(starts_at, since), least(ends_at, until), checkpoint, per, time_zone)
        )
        FROM store.levels(of_client, of_service, meter, since, until)
    );
END $$;

CREATE VIEW rating.meter_quantities AS
SELECT
    span.*,
    used.numerator,
    span.scale * CASE
        WHEN span.per = 'hour' THEN 3600
        WHEN span.per = 'month' AND span.checkpoint IS NOT NULL THEN span.period_end - span.period_start
        WHEN span.per = 'month' THEN rating.seconds_between(span.period_start, span.period_end, span.time_zone)
        ELSE 1
    END AS denominator,
    coalesce(nullif(concat_ws('-', span.unit, span.per), ''), 'unit') AS priced_unit
FROM rating.meter_spans AS span
CROSS JOIN LATERAL (
    SELECT CASE span.meter_kind
        WHEN 'counter' THEN (
            SELECT sum(total)
            FROM rating.counts(span.client_id, span.service_id, span.meter_id, span.starts_at, span.ends_at)
        )
        ELSE rating.level_time(
            span.client_id, span.service_id, span.meter_id, span.starts_at, span.ends_at,
            span.checkpoint, span.per, span.time_zone
        )
    END AS numerator
    LIMIT 1 -- Computed once, not again wherever it is used.
) AS used
WHERE span.meter_kind <> 'record';
