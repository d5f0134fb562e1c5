-- plan = price, less any agreed discount * the plan's days in the term / the term's days, billed in advance
--
-- Terms count from the service's start date. A change of plan gives each local date to the plan in force at its end.
-- After a cancellation the term is still due, unless `refund_unused` leaves out the dates that it never touched.
-- Price, discount and `refund_unused` are those at the plan's first instant in the term, and stay once it is billed.

CREATE FUNCTION rating.has_plans(client_ids bigint[]) RETURNS boolean
LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN EXISTS (SELECT FROM configurations WHERE client_id = ANY (client_ids) AND plan_id IS NOT NULL);
END $$;

-- A plan's terms for one service at an instant, by the catalog and agreements as they now stand.
CREATE FUNCTION rating.listed_terms(
    of_client bigint, of_service bigint, of_city integer, has_agreements boolean, of_plan integer, at timestamptz
) RETURNS TABLE (price numeric, refund_unused boolean, discount_percent numeric)
LANGUAGE sql STABLE AS $$
    SELECT
        rating.price(sheet, of_plan, 'price'),
        coalesce(
            rating.stated(sheet, of_plan, 'refund_unused')::numeric,
            rating.price(sheet, rating.section_item('billing'), 'refund_unused')
        ) = 1,
        coalesce((
            SELECT discount_percent
            FROM rating.coverage(of_client, of_service, of_city)
            WHERE has_agreements AND discount_percent IS NOT NULL AND valid_from <= at AND at < valid_until
            ORDER BY rank
            LIMIT 1
        ), 0)
    FROM rating.prices_for(of_client, of_service, of_city, has_agreements, at) AS sheet
    LIMIT 1
$$;

-- Terms that ended by `settled_until` are not rated again, and those that start after `due_until` not yet.
CREATE VIEW rating.plan_services AS
SELECT
    scope.client_id,
    service.service_id,
    service.city_id,
    service.started_at,
    service.billed_from,
    service.cancelled_at,
    CASE WHEN service.closed_until IS NOT NULL THEN least(service.closed_until, scope.closed_after - 31) END
        AS settled_until,
    greatest(rating.today(rating.as_of()), service.closed_until, (
        SELECT max(bills_on) FROM billed_terms WHERE (client_id, service_id) = (service.client_id, service.service_id)
    )) AS due_until,
    scope.has_agreements
FROM rating.client_scopes AS scope
CROSS JOIN LATERAL (
    SELECT * FROM rating.service_lives
    WHERE client_id = scope.client_id
        AND service_id IN (
            SELECT service_id FROM configurations WHERE client_id = scope.client_id AND plan_id IS NOT NULL
        )
    OFFSET 0 -- Keeps this a look-up by client.
) AS service;

CREATE VIEW rating.plan_terms AS
SELECT
    service.client_id,
    service.service_id,
    service.due_until,
    configuration.id AS configuration_id,
    plan.name::text AS plan,
    plan.months,
    term.period_start AS term_start,
    term.period_end AS term_end,
    greatest(term.period_start, rating.local_date(configuration.since, zone.name)) AS first_day,
    least(term.period_end, rating.local_date(configuration.until, zone.name), CASE
        WHEN coalesce(billed.refund_unused, listed.refund_unused)
            THEN rating.local_date(service.cancelled_at - interval '1 microsecond', zone.name) + 1
    END) AS until_day,
    coalesce(billed.price, listed.price) AS price,
    coalesce(billed.discount_percent, listed.discount_percent) AS discount_percent,
    coalesce(billed.refund_unused, listed.refund_unused) AS refund_unused,
    listed.price * (100 - listed.discount_percent) * 0.01 AS listed_net_price,
    billed.price IS NOT NULL AS is_billed,
    coalesce(billed.rules, rating.current_rules()) AS rules
FROM rating.plan_services AS service
CROSS JOIN (SELECT time_zone AS name FROM installation LIMIT 1) AS zone
CROSS JOIN LATERAL (
    SELECT
        id, plan_id, greatest(starts_at, service.billed_from) AS since,
        lead(starts_at) OVER (ORDER BY starts_at) AS until
    FROM configurations
    WHERE (client_id, service_id) = (service.client_id, service.service_id) AND voided_at IS NULL
        AND coalesce(starts_at < service.cancelled_at, true)
) AS configuration
JOIN plans AS plan ON plan.id = configuration.plan_id
CROSS JOIN LATERAL rating.monthly_periods(
    rating.local_date(service.started_at, zone.name),
    after => greatest(service.settled_until, rating.local_date(configuration.since, zone.name)),
    through => least(service.due_until, rating.local_date(least(configuration.until, service.cancelled_at), zone.name)),
    months => plan.months
) AS term
CROSS JOIN LATERAL (
    SELECT greatest(configuration.since, rating.midnight(term.period_start, zone.name)) AS starts_at
) AS began
LEFT JOIN LATERAL (
    SELECT * FROM billed_terms
    WHERE (client_id, service_id, configuration_id, term_start)
        = (service.client_id, service.service_id, configuration.id, term.period_start)
    LIMIT 1
) AS billed ON true
CROSS JOIN LATERAL rating.listed_terms(
    service.client_id, service.service_id, service.city_id, service.has_agreements, plan.id, starts_at
) AS listed
WHERE coalesce(starts_at < service.cancelled_at, true);

-- The plans of one term fall due together, on its first day that is billed here.
CREATE VIEW rating.plan_parts AS
SELECT *, until_day - first_day AS days, term_end - term_start AS term_days
FROM (
    SELECT
        *,
        trim_scale(price * (100 - discount_percent) * 0.01) AS net_price,
        min(first_day) OVER (PARTITION BY client_id, service_id, term_start, term_end) AS bills_on
    FROM rating.plan_terms
    WHERE first_day < until_day
) AS part
WHERE bills_on <= due_until OR is_billed;

-- What of a service's plans falls in each of its periods: before any discount for a service-level credit, and
-- after it for a monthly minimum.
CREATE FUNCTION rating.plan_shares(client_ids bigint[])
RETURNS TABLE (service_id bigint, period_end date, amount numeric, net_amount numeric)
LANGUAGE plpgsql STABLE AS $$
#variable_conflict use_column
DECLARE
    digits integer := (SELECT minor_digits FROM installation);
BEGIN
    IF rating.has_plans(client_ids) THEN
        RETURN QUERY
        SELECT
            service_id, period_end,
            rating.rounded(sum(price * inside.days), term_days, digits),
            rating.rounded(sum(net_price * inside.days), term_days, digits)
        FROM (SELECT * FROM rating.plan_parts WHERE client_id = ANY (client_ids)) AS part
        JOIN (SELECT * FROM rating.periods WHERE client_id = ANY (client_ids)) AS period USING (client_id, service_id)
        CROSS JOIN LATERAL (SELECT least(until_day, period_end) - greatest(first_day, period_start) AS days) AS inside
        WHERE inside.days > 0
        GROUP BY service_id, period_end, term_start, term_days, net_price;
    END IF;
END $$;
