-- Figures for a client's overview and for ordering, all read from the rating views.

-- The open periods as they would end if nothing changed: running instances run on, and no more traffic comes.
CREATE FUNCTION pages.forecast(of_client bigint, at timestamptz, OUT total numeric, OUT is_vat_known boolean)
LANGUAGE plpgsql AS $$
DECLARE
    today date := rating.today(at);
BEGIN
    SELECT
        coalesce(sum(base + rating.vat_on(base, coalesce(vat_percent, 0))), ledger.zero()),
        count(vat_percent) = count(*)
    INTO total, is_vat_known
    FROM (
        SELECT vat_percent, sum(amount) AS base
        FROM billing.running_lines(of_client, at + interval '32 days')
        WHERE period_start <= today
        GROUP BY document_end, vat_percent
    ) AS rate;
END $$;

-- The last 31 days of the open periods. Running time falls on its day; other charges are spread evenly.
CREATE FUNCTION pages.cost_by_day(of_client bigint, at timestamptz) RETURNS TABLE (label text, amount numeric)
LANGUAGE plpgsql SET plan_cache_mode = force_generic_plan SET join_collapse_limit = 1 AS $$
#variable_conflict use_column
DECLARE
    zone text := rating.time_zone();
    today date := rating.today(at);
    lines billing.draft_line[] := ARRAY(SELECT billing.running_lines(of_client, at));
BEGIN
    RETURN QUERY
    WITH line_day AS (
        SELECT line.amount, line.ordinality, day::date, CASE line.kind
            WHEN 'compute' THEN (
                SELECT coalesce(sum(extract(epoch FROM
                    least(closed_at, at, rating.midnight(day::date + 1, zone))
                        - greatest(opened_at, rating.midnight(day::date, zone))
                )), 0)
                FROM store.sessions_during(
                    of_client, line.service_id,
                    rating.midnight(day::date, zone), least(at, rating.midnight(day::date + 1, zone))
                )
            )
            ELSE 1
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
    SELECT to_char(day, 'FMDD Mon'), round(sum(share), scale(ledger.zero()))
    FROM (
        SELECT day, amount * weight / nullif(sum(weight) OVER same_line, 0) AS share
        FROM line_day
        WINDOW same_line AS (PARTITION BY ordinality)
    ) AS shared
    WHERE day > today - 31 AND share IS NOT NULL
    GROUP BY day
    ORDER BY day;
END $$;

-- What a service costs at `at`, with its client's VAT, and its traffic so far against the allowance.
CREATE FUNCTION pages.terms(of_client bigint, of_service bigint, at timestamptz)
RETURNS TABLE (
    hourly numeric, monthly_hours numeric, monthly numeric, startup numeric, vat_percent numeric,
    traffic_gb numeric, included_gb numeric, term_months integer, refund_unused boolean, is_prorated boolean
)
LANGUAGE plpgsql SET plan_cache_mode = force_generic_plan SET join_collapse_limit = 1 AS $$
#variable_conflict use_column
DECLARE
    part rating.parts;
    sheet jsonb;
    term rating.plan_parts;
BEGIN
    PERFORM rating.set_scope(at + interval '1 microsecond');
    SELECT * INTO part FROM rating.parts
    WHERE (client_id, service_id) = (of_client, of_service) AND ends_at > at AND NOT is_closed;
    IF NOT FOUND THEN
        RETURN;
    END IF;
    sheet := rating.agreed_sheet(of_client, of_service, part.city_id, at);
    IF part.plan_id IS NOT NULL THEN
        SELECT * INTO term FROM rating.plan_parts
        WHERE (client_id, configuration_id) = (of_client, part.configuration_id) AND term_end > rating.today(at)
        ORDER BY term_start;
    END IF;

    RETURN QUERY
    SELECT
        trim_scale(gross.factor * (
            SELECT hourly_rate FROM rating.hourly_rates
            WHERE (client_id, service_id) = (of_client, of_service) AND ends_at > at
        )) + ledger.zero(),
        least(730, nullif(rating.price(sheet, rating.section_item(part.service_kind), 'monthly_cap_hours'), 0)),
        round(gross.factor * (
            SELECT coalesce(term.net_price, sum(monthly_rate), 0) FROM rating.monthly_rates
            WHERE (client_id, service_id) = (of_client, of_service) AND ends_at > at
        ), scale(ledger.zero())),
        trim_scale(gross.factor * CASE
            WHEN part.plan_id IS NULL THEN rating.price(sheet, rating.section_item(part.service_kind), 'startup')
            ELSE 0
        END) + ledger.zero(),
        vat.vat_percent,
        round(traffic.read_gb + traffic.written_gb, 1),
        trim_scale(rating.price(part.prices, part.tariff_id, 'included_tb') * 1000),
        term.months,
        coalesce(term.refund_unused, false),
        rating.price(part.prices, rating.section_item('billing'), 'prorate') <> 0
    FROM rating.vat(of_client, part.period_end) AS vat
    CROSS JOIN LATERAL (SELECT 1 + coalesce(vat.vat_percent, 0) * 0.01 AS factor) AS gross
    CROSS JOIN rating.traffic(of_client, of_service, part.active_from, part.ends_at) AS traffic;
END $$;
