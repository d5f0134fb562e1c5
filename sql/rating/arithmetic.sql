-- Exact rounding, and numbers as they appear in a line's working.

-- numerator / denominator, rounded once, half away from zero, to at most 9 digits. It is cut off at 10, since
-- `/` would round a first time.
CREATE FUNCTION rating.rounded(numerator numeric, denominator numeric, digits integer) RETURNS numeric
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN round(div(numerator * 1e10, denominator) * 1e-10, digits);

CREATE FUNCTION rating.gigabytes(bytes numeric) RETURNS numeric
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN trim_scale(bytes * 0.000000001);

-- 45000 gives '12 h 30 min'.
CREATE FUNCTION rating.duration_text(seconds numeric) RETURNS text
LANGUAGE sql STABLE PARALLEL SAFE
RETURN concat_ws(
    ' ',
    nullif(div(seconds, 3600), 0) || ' h',
    nullif(div(seconds % 3600, 60), 0) || ' min',
    nullif(seconds % 60, 0) || ' s'
);

CREATE FUNCTION rating.share_text(days numeric, period_days integer) RETURNS text
LANGUAGE sql STABLE PARALLEL SAFE
RETURN CASE WHEN days = period_days THEN '1 month' ELSE format('%s of %s days', days, period_days) END;

CREATE FUNCTION rating.term_text(days numeric, term_days integer) RETURNS text
LANGUAGE sql STABLE PARALLEL SAFE
RETURN CASE WHEN days = term_days THEN '1 term' ELSE format('%s of %s days', days, term_days) END;
