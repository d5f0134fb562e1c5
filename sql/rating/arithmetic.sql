-- Division that rounds only once, and other exact arithmetic.

-- numerator / denominator, rounded once, half away from zero, to at most 9 digits. It is cut off at 10, since
-- `/` would round a first time.
CREATE FUNCTION rating.rounded(numerator numeric, denominator numeric, digits integer) RETURNS numeric
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN round(div(numerator * 1e10, denominator) * 1e-10, digits);

CREATE FUNCTION rating.gigabytes(bytes numeric) RETURNS numeric
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN trim_scale(bytes * 0.000000001);

-- The unit price that a line of many rates shows. No amount depends on it.
CREATE FUNCTION rating.average_rate(cost numeric, quantity numeric) RETURNS numeric
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN trim_scale(round(div(cost * 1e13, quantity) * 1e-13, 12));

-- The share of the time that was no downtime, as a percentage. It is cut off and not rounded, so that a breach never
-- shows as the promise kept.
CREATE FUNCTION rating.availability(seconds numeric, downtime numeric) RETURNS numeric
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN trim_scale(div((seconds - downtime) * 1e6, seconds) * 1e-4);

-- The step of `rating.total`, which is like `sum` but unknown where any amount is: a line that cannot be priced must
-- not count as nothing.
CREATE FUNCTION rating.plus(so_far numeric, amount numeric) RETURNS numeric
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN so_far + amount;

CREATE AGGREGATE rating.total (numeric) (sfunc = rating.plus, stype = numeric, initcond = 0); -- noqa: LT01

-- Division to 80 decimals, for adding up fractions that have no denominator in common. Pass the sum to `settled`.
CREATE FUNCTION rating.quotient(numerator numeric, denominator numeric) RETURNS numeric
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN div(numerator * 1e80, denominator) * 1e-80;

-- Policies and `quotient` work to 80 decimals. Dropping the last 30 undoes what a division cut off: 1 / 3 * 3 is 1.
CREATE FUNCTION rating.settled(amount numeric) RETURNS numeric
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN trim_scale(round(amount, 50));
