-- How much of a meter a service used: quantity = counted / counted_per_unit.
--
--   counter         the sum of the values / scale
--   gauge, switch   level * seconds / (scale * the seconds in `per`); a switch that is on has the level 1
--   day_start       the level at each local midnight counts for that whole day; a month is its days
--   sample          the value that its aggregate picks / scale

-- The first local date whose midnight is not before the instant.
CREATE FUNCTION rating.next_checkpoint(at timestamptz, time_zone text) RETURNS date
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN rating.local_date(at, time_zone)
    + (rating.midnight(rating.local_date(at, time_zone), time_zone) < at)::integer;

CREATE FUNCTION rating.seconds_between(first_day date, until_day date, time_zone text) RETURNS numeric
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN extract(epoch FROM rating.midnight(until_day, time_zone) - rating.midnight(first_day, time_zone));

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

CREATE FUNCTION rating.aggregate_of(sheet jsonb, meter integer) RETURNS text
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN CASE rating.price(sheet, meter, 'aggregate') WHEN 1 THEN 'max' WHEN 2 THEN 'last' WHEN 3 THEN 'p95' END;

-- The highest sample, the latest, or the highest that is left once the top 5%, rounded down, are dropped.
CREATE FUNCTION rating.sample_level(
    of_client bigint, of_service bigint, meter integer, aggregate text, since timestamptz, until timestamptz,
    OUT samples bigint, OUT level numeric
)
LANGUAGE plpgsql STABLE PARALLEL SAFE AS $$
BEGIN
    SELECT count(*), CASE aggregate
        WHEN 'max' THEN max(value)
        WHEN 'last' THEN (array_agg(value ORDER BY at DESC, source DESC, id DESC) FILTER (WHERE aggregate = 'last'))[1]
        WHEN 'p95' THEN (array_agg(value ORDER BY value DESC) FILTER (WHERE aggregate = 'p95'))[count(*) / 20 + 1]
    END
    INTO samples, level
    FROM store.of_meter(of_client, of_service, meter, since, until);
END $$;

-- What was counted of a meter in a range. Null where nothing was used, and for a meter of records or samples.
CREATE FUNCTION rating.counted(period rating.period, meter meters, since timestamptz, until timestamptz)
RETURNS SETOF numeric
LANGUAGE sql STABLE PARALLEL SAFE AS $$
    SELECT CASE
        WHEN meter.kind = 'counter'
            THEN (SELECT sum(total) FROM rating.counts(period.client_id, period.service_id, meter.id, since, until))
        WHEN meter.kind IN ('gauge', 'switch') THEN rating.level_time(
            period.client_id, period.service_id, meter.id, since, until, meter.checkpoint, meter.per, period.time_zone
        )
    END
    LIMIT 1 -- Computed once, not again wherever it is used.
$$;

CREATE FUNCTION rating.counted_per_unit(period rating.period, meter meters) RETURNS numeric
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN (meter).scale * CASE
    WHEN (meter).per = 'hour' THEN 3600
    WHEN (meter).per = 'month' AND (meter).checkpoint IS NOT NULL THEN (period).period_end - (period).period_start
    WHEN (meter).per = 'month'
        THEN rating.seconds_between((period).period_start, (period).period_end, (period).time_zone)
    ELSE 1
END;

-- The unit that a meter's price is for, such as GB-month.
CREATE FUNCTION rating.priced_unit(meter meters) RETURNS text
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN coalesce((meter).unit || '-' || (meter).per, (meter).unit, (meter).per, 'unit');
