-- What a client has been charged and will be, and what one service costs. All of it is read from the formulas.

-- The next invoice as it would be if nothing changed: running instances run on, and no more traffic comes.
-- With nothing to bill for a month, it is the next renewal of a longer plan.
CREATE FUNCTION pages.next_invoice(of_client bigint, at timestamptz)
RETURNS TABLE (day date, total numeric, is_vat_known boolean)
LANGUAGE plpgsql AS $$
BEGIN
    PERFORM rating.set_scope(at + interval '32 days');
    RETURN QUERY
    SELECT document_end, sum(base + formulas.vat_on(base, coalesce(vat_percent, 0))), count(vat_percent) = count(*)
    FROM billing.bases_of(of_client)
    WHERE base IS NOT NULL AND document_end IS NOT NULL
    GROUP BY document_end
    ORDER BY document_end
    LIMIT 1;
    IF NOT FOUND THEN
        RETURN QUERY
        SELECT renews_on, sum(renewal_price), count(vat_percent) = count(*)
        FROM (SELECT DISTINCT service_id FROM configurations WHERE client_id = of_client AND plan_id IS NOT NULL) AS own
        CROSS JOIN LATERAL pages.terms(of_client, own.service_id, at)
        WHERE renews_on IS NOT NULL
        GROUP BY renews_on
        ORDER BY renews_on
        LIMIT 1;
    END IF;
END $$;

-- What is not invoiced yet for one service, or for all, if it is rated up to `until`. Amounts have their VAT.
CREATE FUNCTION pages.still_to_bill(of_client bigint, of_service bigint, until timestamptz)
RETURNS TABLE (total numeric, for_plan numeric, last_invoice_on date, plan_invoiced_on date)
LANGUAGE sql AS $$
    SELECT
        coalesce(sum(base + formulas.vat_on(base, percent)), ledger.zero()),
        coalesce(sum(plan_base + formulas.vat_on(plan_base, percent)), ledger.zero()),
        max(document_end),
        max(document_end) FILTER (WHERE plan_base IS NOT NULL)
    FROM (
        SELECT
            document_end, coalesce(vat_percent, 0) AS percent, sum(amount) AS base,
            sum(amount) FILTER (WHERE kind = 'plan') AS plan_base
        FROM billing.running_lines(of_client, until)
        WHERE of_service IS NULL OR coalesce(service_id, billing.discounted_service(of_client, wording)) = of_service
        GROUP BY document_end, vat_percent
    ) AS rate
$$;

-- What was invoiced for each of the last twelve months, with VAT. A line counts in the month that its period starts.
CREATE FUNCTION pages.cost_by_month(of_client bigint, at timestamptz) RETURNS TABLE (day date, amount numeric)
LANGUAGE sql STABLE AS $$
    SELECT month::date, coalesce(sum(base + formulas.vat_on(base, vat_percent)), ledger.zero())
    FROM date_trunc('month', rating.today(at)::timestamp) AS this_month
    CROSS JOIN generate_series(this_month - interval '11 months', this_month, '1 month') AS month
    LEFT JOIN (
        SELECT date_trunc('month', period_start::timestamp) AS month, vat_percent, sum(amount) AS base
        FROM invoice_lines
        WHERE client_id = of_client AND period_end > rating.today(at) - 366
        GROUP BY month, invoice, vat_percent
    ) AS billed USING (month)
    GROUP BY month
    ORDER BY month
$$;

-- The last 31 days of the open periods, with VAT. Running time falls on its day; other charges are spread evenly.
CREATE FUNCTION pages.cost_by_day(of_client bigint, at timestamptz) RETURNS TABLE (day date, amount numeric)
LANGUAGE plpgsql SET plan_cache_mode = force_generic_plan SET join_collapse_limit = 1 AS $$
#variable_conflict use_column
DECLARE
    zone text := rating.time_zone();
    today date := rating.today(at);
    lines billing.draft_line[] := ARRAY(SELECT billing.running_lines(of_client, at));
BEGIN
    RETURN QUERY
    WITH line_day AS (
        SELECT line.amount * (1 + coalesce(vat_percent, 0) * 0.01) AS amount, line.ordinality, day::date, CASE
            WHEN line.kind NOT IN ('compute', 'licence') THEN 1
            WHEN (rating.counting(life, true, rating.plan_at(
                of_client, line.service_id, least(at, rating.midnight(day::date + 1, zone))
            ), at)).while_exists THEN 86400
            ELSE (
                SELECT coalesce(sum(extract(epoch FROM
                    least(closed_at, at, rating.midnight(day::date + 1, zone))
                        - greatest(opened_at, rating.midnight(day::date, zone))
                )), 0)
                FROM store.sessions_during(
                    of_client, line.service_id,
                    rating.midnight(day::date, zone), least(at, rating.midnight(day::date + 1, zone))
                )
            )
        END AS weight
        FROM unnest(lines) WITH ORDINALITY AS line
        LEFT JOIN rating.service_lives AS life ON (life.client_id, life.service_id) = (of_client, line.service_id)
        CROSS JOIN generate_series(
            greatest(line.period_start, rating.local_date(life.billed_from, zone))::timestamp,
            least(line.period_end - 1, today, rating.local_date(life.cancelled_at, zone)),
            '1 day'
        ) AS day
        WHERE NOT line.is_correction AND line.period_end > today - 31
    )
    SELECT day, round(sum(share), scale(ledger.zero()))
    FROM (
        SELECT day, amount * weight / nullif(sum(weight) OVER same_line, 0) AS share
        FROM line_day
        WINDOW same_line AS (PARTITION BY ordinality)
    ) AS shared
    WHERE day > today - 31 AND share IS NOT NULL
    GROUP BY day
    ORDER BY day;
END $$;

-- What a part costs an hour at that instant, and a month, or a term where it is on a plan. No usage is added up.
CREATE FUNCTION pages.rates(
    part rating.part, term rating.plan_part, at timestamptz, OUT hourly numeric, OUT monthly numeric
)
LANGUAGE plpgsql STABLE SET plan_cache_mode = force_generic_plan SET join_collapse_limit = 1 AS $$
BEGIN
    PERFORM rating.fill_worksheet('{}', CASE WHEN term.plan IS NOT NULL THEN ARRAY[term] END);
    PERFORM rating.put('storage', rating.storage_rows(ARRAY[part])::text);
    part.starts_at := at;
    IF part.service_kind = 'vps' THEN
        PERFORM rating.put('vps', rating.vps_rows(ARRAY[part])::text);
    ELSIF part.service_kind = 'app' THEN
        PERFORM rating.put('apps', rating.app_rows(ARRAY[part])::text);
    END IF;
    hourly := (SELECT hourly_rate FROM formulas.running_times);
    monthly := (SELECT coalesce(sum(price), 0) FROM formulas.charges WHERE kind IN ('storage', 'regional_fee', 'plan'));
    PERFORM rating.clear_worksheet();
END $$;

-- What a part's plan and add-ons bring to its price at that instant, before VAT. `hourly` is null unless its plan is
-- billed by the hour. An add-on that is a percentage is in `addon_percent`, and any other in `addon_monthly`.
CREATE FUNCTION pages.extras(part rating.part, sheet jsonb, at timestamptz)
RETURNS TABLE (
    billing text, hourly numeric, monthly_cap numeric, licence numeric, addon_monthly numeric, addon_percent numeric
)
LANGUAGE sql STABLE AS $$
    SELECT
        plan.billing,
        CASE plan.billing
            WHEN 'hourly' THEN rating.price(sheet, plan.id, 'hourly')
            WHEN 'spot' THEN rating.spot_price(plan.id, part.city_id, at)
        END,
        CASE WHEN plan.billing <> 'ahead' THEN rating.monthly_cap(part) END,
        (
            SELECT nullif(rating.price(sheet, operating_system_id, 'hourly'), 0)
            FROM vps_configurations
            WHERE (client_id, configuration_id) = (part.client_id, part.configuration_id)
                AND plan.id IS NOT NULL AND plan.operating_system_id IS NULL
        ),
        switched_on.*
    FROM (
        SELECT
            coalesce(sum(rating.price(prices, addon_id, 'monthly')), 0),
            coalesce(sum(rating.price(prices, addon_id, 'percent')), 0)
        FROM rating.addon_times(part.client_id, part.service_id)
        JOIN catalog_items AS item ON item.id = addon_id
        CROSS JOIN rating.agreed_sheet(
            part.client_id, part.service_id, part.city_id, greatest(part.active_from, exists_from)
        ) AS prices
        WHERE during @> at
    ) AS switched_on
    LEFT JOIN plans AS plan ON plan.id = part.plan_id
$$;

-- What a service costs at `at`, with its client's VAT, and its traffic so far against the allowance.
CREATE FUNCTION pages.terms(of_client bigint, of_service bigint, at timestamptz)
RETURNS TABLE (
    hourly numeric, monthly_hours numeric, monthly numeric, startup numeric, vat_percent numeric,
    traffic_gb numeric, included_gb numeric, term_months integer, refund_unused boolean, is_prorated boolean,
    class_fee numeric, term_ends_on date, renews_on date, renewal_price numeric,
    billing text, while_exists boolean, monthly_cap numeric, licence numeric, addons numeric, setup_fee numeric,
    discount_percent numeric, discount_until date, is_pooled boolean, period_start date, period_end date,
    is_standalone boolean
)
LANGUAGE plpgsql SET plan_cache_mode = force_generic_plan SET join_collapse_limit = 1 AS $$
#variable_conflict use_column
DECLARE
    period rating.period;
    part rating.part;
    sheet jsonb;
    first_sheet jsonb;
    term rating.plan_part;
    hourly_rate numeric;
    monthly_rate numeric;
    hours numeric;
    extras record;
    billed_here_from timestamptz;
    first_renewal date;
    renewed_share numeric := 1;
BEGIN
    -- A service that another system has billed ahead is running already. It has the price of its first term here.
    SELECT billed_from, rating.today(billing.term_end(of_client, of_service, at)) INTO billed_here_from, first_renewal
    FROM rating.service_lives
    WHERE (client_id, service_id) = (of_client, of_service) AND started_at <= at AND at < billed_from;
    at := coalesce(billed_here_from, at);

    PERFORM rating.set_scope(at + interval '1 microsecond');
    SELECT found.* INTO period
    FROM rating.client_scopes AS scope
    JOIN rating.service_lives AS life ON (life.client_id, life.service_id) = (of_client, of_service)
    CROSS JOIN LATERAL rating.periods_of(life, cycle, scope.has_agreements, NULL) AS found
    WHERE scope.client_id = of_client AND ends_at > at AND NOT is_closed;
    SELECT * INTO part FROM unnest(rating.parts(ARRAY[period])) WHERE ends_at > at;
    IF NOT FOUND THEN
        RETURN;
    END IF;
    sheet := rating.agreed_sheet(of_client, of_service, part.city_id, at);
    first_sheet := rating.agreed_sheet(of_client, of_service, part.city_id, part.starts_at);
    IF part.plan_id IS NOT NULL THEN
        SELECT found.* INTO term
        FROM rating.service_lives AS life, rating.plan_parts_of(life, part.has_agreements, NULL) AS found
        WHERE (life.client_id, life.service_id) = (of_client, of_service)
            AND configuration_id = part.configuration_id AND term_end > rating.today(at)
        ORDER BY term_start;
    END IF;
    SELECT * INTO hourly_rate, monthly_rate FROM pages.rates(part, term, at);
    IF first_renewal IS NOT NULL THEN
        -- Where the other system stopped within a term, only the rest of that term is billed at first.
        renewed_share := (term.term_end - term.first_day)::numeric / (term.term_end - term.term_start);
        term.term_end := first_renewal;
    END IF;
    SELECT * INTO extras FROM pages.extras(part, sheet, at);
    hourly_rate := coalesce(extras.hourly, hourly_rate);
    hours := least(730, CASE WHEN part.plan_id IS NULL THEN
        nullif(rating.price(sheet, rating.section_item(part.service_kind), 'monthly_cap_hours'), 0)
    END);

    RETURN QUERY
    SELECT
        trim_scale(gross.factor * hourly_rate) + ledger.zero(),
        hours,
        round(gross.factor * monthly_rate, scale(ledger.zero())),
        trim_scale(gross.factor * CASE
            WHEN part.plan_id IS NULL THEN rating.price(sheet, rating.section_item(part.service_kind), 'startup')
            ELSE 0
        END) + ledger.zero(),
        vat.vat_percent,
        round(CASE rating.counts_of(first_sheet, coalesce(part.pool_id, part.tariff_id))
            WHEN 'read' THEN traffic.read_gb
            WHEN 'write' THEN traffic.written_gb
            ELSE traffic.read_gb + traffic.written_gb
        END, 1),
        trim_scale(rating.price(first_sheet, part.tariff_id, 'included_tb') * 1000),
        term.months,
        coalesce(term.refund_unused, false),
        rating.price(first_sheet, rating.section_item('billing'), 'prorate') <> 0,
        (
            SELECT round(gross.of_extras * price, scale(ledger.zero()))
            FROM catalog.promise(of_client, of_service, part.city_id, at)
        ),
        term.term_end,
        renewal.day,
        round(renewal.price, scale(ledger.zero())),
        extras.billing,
        rating.price(sheet, part.plan_id, 'billed') = 1,
        round(gross.factor * extras.monthly_cap, scale(ledger.zero())),
        trim_scale(gross.of_extras * extras.licence) + ledger.zero(),
        round(gross.of_extras * nullif(extras.addon_monthly + extras.addon_percent * 0.01 * coalesce(
            term.price / term.months, least(hourly_rate * hours, extras.monthly_cap), 0
        ), 0), scale(ledger.zero())),
        round(
            gross.factor * nullif(rating.price(sheet, part.plan_id, 'setup_fee'), 0)
            * (100 - coalesce(term.discount_percent, 0)) * 0.01,
            scale(ledger.zero())
        ),
        nullif(discount.percent, 0),
        (
            SELECT rating.today(used.discount_until)
            FROM redemptions AS used
            JOIN promotions ON promotions.id = used.promotion_id
            WHERE (used.client_id, promotions.agreement_id) = (of_client, discount.agreement_id)
        ),
        part.pool_id IS NOT NULL,
        part.period_start,
        part.period_end,
        coalesce(rating.price(sheet, part.plan_id, 'standalone') = 1, false)
    -- A plan has the VAT that is in force at the end of its term, as on its invoice.
    FROM rating.vat(of_client, coalesce(term.term_end, part.period_end)) AS vat
    -- A term's price has its discount taken off, so what comes on top of it must have too.
    CROSS JOIN LATERAL (
        SELECT factor, factor * (100 - coalesce(term.discount_percent, 0)) * 0.01 AS of_extras
        FROM (SELECT 1 + coalesce(vat.vat_percent, 0) * 0.01 AS factor) AS with_vat
    ) AS gross
    CROSS JOIN rating.traffic(of_client, of_service, part.active_from, part.ends_at) AS traffic
    LEFT JOIN rating.discount(
        of_client, of_service, part.city_id,
        CASE WHEN term.plan IS NULL THEN rating.plan_at(of_client, of_service, part.active_from) ELSE part.plan_id END,
        CASE WHEN term.plan IS NULL THEN part.active_from ELSE at END
    ) AS discount ON discount.percent = coalesce(term.discount_percent, discount.percent)
    LEFT JOIN LATERAL (
        SELECT
            term.term_end AS day,
            round(listed.price * (100 - listed.discount_percent) * 0.01 * renewed_share, scale(ledger.zero()))
            * (100 + coalesce(next_vat.vat_percent, 0)) * 0.01 AS price
        FROM rating.service_lives AS life
        CROSS JOIN rating.midnight(term.term_end, rating.time_zone()) AS renews_at
        JOIN configurations AS own ON (own.client_id, own.id) = (of_client, part.configuration_id)
        CROSS JOIN rating.listed_terms(of_client, of_service, part.city_id, true, part.plan_id, plan_price, renews_at)
            AS listed
        CROSS JOIN rating.vat(of_client, (term.term_end + make_interval(months => term.months))::date) AS next_vat
        WHERE (life.client_id, life.service_id) = (of_client, of_service)
            AND term.term_end IS NOT NULL AND coalesce(life.cancelled_at > renews_at, true)
    ) AS renewal ON true;
END $$;
