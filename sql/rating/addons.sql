-- How long each add-on was on in a period, with its price as at the start of the active part. An add-on has a row for
-- each term of a plan that is paid ahead, and for each other part.

CREATE FUNCTION rating.addon_times(of_client bigint, of_service bigint)
RETURNS TABLE (addon_id integer, during tstzmultirange)
LANGUAGE sql STABLE PARALLEL SAFE AS $$
    SELECT addon_id, range_agg(tstzrange(at, next_at))
    FROM (
        SELECT addon_id, at, is_on, lead(at) OVER (PARTITION BY addon_id ORDER BY at) AS next_at
        FROM addon_switches
        WHERE (client_id, service_id) = (of_client, of_service) AND voided_at IS NULL
    ) AS switch
    WHERE is_on
    GROUP BY addon_id
$$;

CREATE FUNCTION rating.seconds_in(during tstzmultirange) RETURNS numeric
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN (SELECT trim_scale(coalesce(sum(extract(epoch FROM upper(span) - lower(span))), 0)) FROM unnest(during) AS span);

-- A part, cut where a term renews, with that term's price before any discount. It has none unless it is paid ahead.
CREATE FUNCTION rating.term_spans(part rating.part) RETURNS TABLE (during tstzrange, price numeric, months integer)
LANGUAGE plpgsql STABLE PARALLEL SAFE ROWS 1 AS $$
BEGIN
    RETURN QUERY
    SELECT span.during, coalesce(billed.price, listed.price), plan.months
    FROM plans AS plan
    JOIN configurations AS own ON (own.client_id, own.id) = (part.client_id, part.configuration_id)
    JOIN rating.service_lives AS life ON (life.client_id, life.service_id) = (part.client_id, part.service_id)
    CROSS JOIN LATERAL rating.monthly_periods(
        rating.local_date(life.started_at, part.time_zone),
        after => rating.local_date(part.starts_at, part.time_zone) - 1,
        through => rating.local_date(part.ends_at, part.time_zone),
        months => plan.months
    ) AS term
    CROSS JOIN LATERAL rating.midnight(term.period_start, part.time_zone) AS term_starts_at
    CROSS JOIN LATERAL (
        SELECT tstzrange(part.starts_at, part.ends_at)
            * tstzrange(term_starts_at, rating.midnight(term.period_end, part.time_zone)) AS during
    ) AS span
    LEFT JOIN billed_terms AS billed
        ON (billed.client_id, billed.service_id, billed.configuration_id, billed.term_start)
        = (part.client_id, part.service_id, part.configuration_id, term.period_start)
    CROSS JOIN LATERAL rating.listed_terms(
        part.client_id, part.service_id, part.city_id, part.has_agreements, plan.id, own.plan_price,
        greatest(own.starts_at, life.billed_from, term_starts_at)
    ) AS listed
    WHERE plan.id = part.plan_id AND plan.billing = 'ahead' AND NOT isempty(span.during);

    IF NOT FOUND THEN
        RETURN QUERY SELECT tstzrange(part.starts_at, part.ends_at), NULL::numeric, NULL::integer;
    END IF;
END $$;

CREATE TYPE rating.addon_row AS (
    client text,
    service text,
    period_start date,
    period_end date,
    addon text,
    monthly_price numeric,
    percent numeric,
    on_seconds numeric,
    seconds numeric,
    period_seconds numeric,
    -- These two are null unless the add-on is a percentage of a term.
    term_price numeric,
    term_months integer
);

CREATE FUNCTION rating.addon_rows(parts rating.part[]) RETURNS rating.addon_row[]
LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN ARRAY(
        SELECT ROW(
            client, service, period_start, period_end, addon.name,
            rating.price(prices, addon.id, 'monthly'), percent,
            rating.seconds_in(switched.during * tstzmultirange(span.during)),
            rating.seconds_in(tstzmultirange(span.during)),
            trim_scale(rating.seconds_between(period_start, period_end, time_zone)),
            CASE WHEN percent > 0 THEN span.price END, CASE WHEN percent > 0 THEN span.months END
        )::rating.addon_row
        FROM unnest(parts) AS part
        CROSS JOIN LATERAL rating.addon_times(client_id, service_id) AS switched
        JOIN addons AS addon ON addon.id = switched.addon_id
        JOIN catalog_items AS item ON item.id = addon.id
        CROSS JOIN LATERAL rating.prices_for(
            client_id, service_id, city_id, has_agreements, greatest(active_from, item.exists_from)
        ) AS prices
        CROSS JOIN LATERAL rating.price(prices, addon.id, 'percent') AS percent
        CROSS JOIN LATERAL rating.term_spans(part) AS span
        WHERE switched.during && tstzrange(active_from, rating.midnight(period_end, time_zone))
    );
END $$;
