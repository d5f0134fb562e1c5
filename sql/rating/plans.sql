-- The terms of plans that are paid ahead, with the days and the price of each plan in them.
--
-- Terms count from the service's start date. A change of plan gives each local date to the plan in force at its end.
-- After a cancellation the term is still due, unless `refund_unused` leaves out the dates that it never touched.
-- Price, discount and `refund_unused` are those at the plan's first instant in the term, and stay once it is billed.
-- So does the set-up fee, which belongs to the first plan's first term.

CREATE VIEW rating.configurations_paid_ahead AS
SELECT * FROM configurations
WHERE plan_id IS NOT NULL AND (SELECT billing = 'ahead' FROM plans WHERE plans.id = plan_id);

-- Whether any of these clients has ever had a plan that is paid ahead.
CREATE FUNCTION rating.has_plans(client_ids bigint[]) RETURNS boolean
LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN EXISTS (SELECT FROM rating.configurations_paid_ahead WHERE client_id = ANY (client_ids));
END $$;

-- A plan's terms for one service at an instant, by the catalog and agreements as they now stand.
CREATE FUNCTION rating.listed_terms(
    of_client bigint, of_service bigint, of_city integer, has_agreements boolean, of_plan integer, own_price numeric,
    at timestamptz
) RETURNS TABLE (
    price numeric, setup_fee numeric, refund_unused boolean, discount_percent numeric, discount_agreement_id integer
)
LANGUAGE sql STABLE AS $$
    SELECT
        coalesce(own_price, rating.price(sheet, of_plan, 'price')),
        rating.price(sheet, of_plan, 'setup_fee'),
        coalesce(
            rating.stated(sheet, of_plan, 'refund_unused')::numeric,
            rating.price(sheet, rating.section_item('billing'), 'refund_unused')
        ) = 1,
        coalesce(discount.percent, 0),
        discount.agreement_id
    FROM rating.prices_for(of_client, of_service, of_city, has_agreements, at) AS sheet
    LEFT JOIN (SELECT * FROM rating.discount(of_client, of_service, of_city, of_plan, at) WHERE has_agreements)
        AS discount ON true
    LIMIT 1
$$;

-- Terms that ended by this day are not rated again.
CREATE FUNCTION rating.settled_until(closed_until date, closed_after date) RETURNS date
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN CASE WHEN closed_until IS NOT NULL THEN least(closed_until, closed_after - 31) END;

-- One plan's days in one term. The plans of a term fall due together, on its first day that is billed here.
CREATE TYPE rating.plan_part AS (
    client text,
    service text,
    term_start date,
    term_end date,
    client_id bigint,
    service_id bigint,
    configuration_id bigint,
    plan text,
    months integer,
    first_day date,
    until_day date,
    bills_on date,
    price numeric,
    discount_percent numeric,
    refund_unused boolean,
    listed_price numeric,
    listed_discount_percent numeric,
    is_billed boolean,
    rules integer,
    setup_fee numeric,
    listed_setup_fee numeric,
    discount_agreement_id integer
);

-- A service's plan parts that have fallen due, and are not settled.
CREATE FUNCTION rating.plan_parts_of(service rating.service_lives, has_agreements boolean, closed_after date)
RETURNS SETOF rating.plan_part
LANGUAGE sql STABLE AS $$
    SELECT
        (SELECT email::text FROM clients WHERE id = service.client_id),
        (SELECT ref::text FROM service_refs WHERE service_id = service.service_id),
        term_start, term_end, service.client_id, service.service_id, configuration_id, plan, months,
        first_day, until_day, bills_on, price, discount_percent, refund_unused,
        listed_price, listed_discount_percent, is_billed, rules, setup_fee, listed_setup_fee, discount_agreement_id
    FROM (
        SELECT
            due.until AS due_until,
            configuration.id AS configuration_id,
            plan.name::text AS plan,
            plan.months,
            term.period_start AS term_start,
            term.period_end AS term_end,
            days.first_day,
            days.until_day,
            min(days.first_day) OVER (PARTITION BY term.period_start, term.period_end) AS bills_on,
            coalesce(billed.price, listed.price) AS price,
            coalesce(billed.discount_percent, listed.discount_percent) AS discount_percent,
            coalesce(billed.refund_unused, listed.refund_unused) AS refund_unused,
            listed.price AS listed_price,
            listed.discount_percent AS listed_discount_percent,
            billed.price IS NOT NULL AS is_billed,
            coalesce(billed.rules, rating.current_rules()) AS rules,
            setup.fee AS setup_fee,
            setup.listed_fee AS listed_setup_fee,
            CASE WHEN billed.price IS NULL THEN listed.discount_agreement_id ELSE billed.discount_agreement_id END
                AS discount_agreement_id
        FROM (SELECT time_zone AS name FROM installation LIMIT 1) AS zone
        CROSS JOIN LATERAL (
            SELECT greatest(rating.local_date(rating.as_of(), zone.name), service.closed_until, max(bills_on)) AS until
            FROM billed_terms
            WHERE (client_id, service_id) = (service.client_id, service.service_id)
        ) AS due
        CROSS JOIN LATERAL (
            SELECT
                id, plan_id, plan_price, greatest(starts_at, service.billed_from) AS since,
                lead(starts_at) OVER (ORDER BY starts_at) AS until
            FROM configurations
            WHERE (client_id, service_id) = (service.client_id, service.service_id) AND voided_at IS NULL
                AND coalesce(starts_at < service.cancelled_at, true)
        ) AS configuration
        JOIN plans AS plan ON plan.id = configuration.plan_id AND plan.billing = 'ahead'
        CROSS JOIN LATERAL rating.monthly_periods(
            rating.local_date(service.started_at, zone.name),
            after => greatest(
                rating.settled_until(service.closed_until, closed_after),
                rating.local_date(configuration.since, zone.name)
            ),
            through => least(due.until, rating.local_date(least(configuration.until, service.cancelled_at), zone.name)),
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
            service.client_id, service.service_id, service.city_id, has_agreements, plan.id, plan_price, began.starts_at
        ) AS listed
        CROSS JOIN LATERAL (
            SELECT
                CASE WHEN is_due THEN coalesce(billed.setup_fee, listed.setup_fee) ELSE 0 END AS fee,
                CASE WHEN is_due THEN listed.setup_fee ELSE 0 END AS listed_fee
            FROM (SELECT began.starts_at = service.started_at AND service.billed_until IS NULL AS is_due) AS first
        ) AS setup
        CROSS JOIN LATERAL (
            SELECT
                greatest(term.period_start, rating.local_date(configuration.since, zone.name)) AS first_day,
                least(term.period_end, rating.local_date(configuration.until, zone.name), CASE
                    WHEN coalesce(billed.refund_unused, listed.refund_unused)
                        THEN rating.local_date(service.cancelled_at - interval '1 microsecond', zone.name) + 1
                END) AS until_day
        ) AS days
        -- A plan that is changed on its first day has no days, but its set-up fee is still due.
        WHERE coalesce(began.starts_at < service.cancelled_at, true) AND (days.first_day < days.until_day OR fee > 0)
    ) AS part
    WHERE bills_on <= due_until OR is_billed
$$;

-- The services that have ever had a plan that is paid ahead, with their client's scope.
CREATE VIEW rating.plan_services AS
SELECT scope.client_id, life.service_id, life::rating.service_lives, scope.has_agreements, scope.closed_after
FROM rating.client_scopes AS scope
CROSS JOIN LATERAL (
    SELECT * FROM rating.service_lives
    WHERE client_id = scope.client_id
        AND service_id IN (SELECT service_id FROM rating.configurations_paid_ahead WHERE client_id = scope.client_id)
    OFFSET 0 -- Keeps this a look-up by client.
) AS life;

-- The parts that are in scope.
CREATE FUNCTION rating.plan_parts(client_ids bigint[]) RETURNS rating.plan_part[]
LANGUAGE plpgsql STABLE SET plan_cache_mode = force_generic_plan SET join_collapse_limit = 1 AS $$
BEGIN
    IF NOT rating.has_plans(client_ids) THEN
        RETURN '{}';
    END IF;
    RETURN ARRAY(
        SELECT ROW(part.*)::rating.plan_part
        FROM rating.plan_services AS service
        CROSS JOIN LATERAL rating.plan_parts_of(life, has_agreements, closed_after) AS part
        WHERE service.client_id = ANY (client_ids)
    );
END $$;

-- All the plan parts that a service has had, whatever the scope.
CREATE FUNCTION rating.plan_history(of_client bigint, of_service bigint) RETURNS SETOF rating.plan_part
LANGUAGE plpgsql STABLE SECURITY DEFINER SET search_path = public, pg_temp
SET plan_cache_mode = force_generic_plan SET join_collapse_limit = 1 AS $$
BEGIN
    IF EXISTS (
        SELECT FROM rating.configurations_paid_ahead WHERE (client_id, service_id) = (of_client, of_service)
    ) THEN
        RETURN QUERY
        SELECT part.*
        FROM rating.service_lives AS life
        CROSS JOIN LATERAL rating.plan_parts_of(life, true, '-infinity') AS part
        WHERE (life.client_id, life.service_id) = (of_client, of_service);
    END IF;
END $$;
