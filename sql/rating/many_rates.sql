-- Where one service has more than three rates for one kind in a period, they become one line: the exact sum,
-- rounded once. Otherwise many small lines could each round to nothing. What is free counts as no rate.

CREATE FUNCTION rating.has_many_rates(rates bigint, rules integer) RETURNS boolean
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN rates > 3 AND rules >= 2;

-- The unit price that such a line shows. No amount depends on it.
CREATE FUNCTION rating.average_rate(cost numeric, quantity numeric) RETURNS numeric
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN trim_scale(round(div(cost * 1e13, quantity) * 1e-13, 12));

CREATE FUNCTION rating.many_rates_text(quantity text, rates bigint, lowest numeric, highest numeric) RETURNS text
LANGUAGE sql STABLE PARALLEL SAFE
RETURN format('%s at %s rates from %s to %s', quantity, rates, trim_scale(lowest), trim_scale(highest));

CREATE FUNCTION rating.tells_of_many_rates(working text) RETURNS boolean
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN working ~ ' at \d+ rates from ';
