-- Local dates and instants. PostgreSQL's zone data decides every boundary.

CREATE FUNCTION rating.midnight(day date, time_zone text) RETURNS timestamptz
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN day::timestamp AT TIME ZONE time_zone;

CREATE FUNCTION rating.local_date(at timestamptz, time_zone text) RETURNS date
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN (at AT TIME ZONE time_zone)::date;

CREATE FUNCTION rating.time_zone() RETURNS text
LANGUAGE plpgsql STABLE PARALLEL SAFE AS $$
BEGIN
    RETURN coalesce((SELECT time_zone FROM public.installation), 'UTC');
END $$;

CREATE FUNCTION rating.today(at timestamptz) RETURNS date
LANGUAGE sql STABLE PARALLEL SAFE
RETURN rating.local_date(at, rating.time_zone());

-- The instants at which a clock showed `wall_time`: none where a change skips it, two where it repeats it.
CREATE FUNCTION rating.instants_showing(wall_time timestamp, time_zone text) RETURNS SETOF timestamptz
LANGUAGE sql IMMUTABLE PARALLEL SAFE AS $$
    SELECT DISTINCT candidate.at
    FROM (VALUES (-24), (0), (24)) AS nearby (hours)
    CROSS JOIN LATERAL (
        SELECT (wall_time + hours * interval '1 hour') AT TIME ZONE time_zone - hours * interval '1 hour' AS at
    ) AS candidate
    WHERE candidate.at AT TIME ZONE time_zone = wall_time
$$;

-- Period k starts k * `months` months after `first_day`, or on that month's last day.
-- Gives the periods that end after `after` and start on or before `through`.
CREATE FUNCTION rating.monthly_periods(first_day date, after date, through date, months integer DEFAULT 1)
RETURNS TABLE (period_start date, period_end date)
LANGUAGE plpgsql IMMUTABLE PARALLEL SAFE ROWS 2 AS $$
DECLARE
    -- No month has over 31 days, so this skips no period that is wanted.
    k integer := (greatest(after, first_day) - first_day) / (31 * months);
BEGIN
    LOOP
        period_start := first_day + make_interval(months => k * months);
        period_end := first_day + make_interval(months => (k + 1) * months);
        EXIT WHEN coalesce(period_start > through, true);
        IF after IS NULL OR period_end > after THEN
            RETURN NEXT;
        END IF;
        k := k + 1;
    END LOOP;
END $$;

-- An instant as RFC 3339 text in UTC, for messages and for programs.
CREATE FUNCTION rating.in_utc(at timestamptz) RETURNS text
LANGUAGE sql STABLE
RETURN replace(to_jsonb(at AT TIME ZONE 'UTC') #>> '{}', ' ', 'T') || 'Z';
