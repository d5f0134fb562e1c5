-- Billing plans in advance. A term's first lines go on the document for its first day. After that, any difference
-- from what was billed for it is a correction, at the same VAT rate, and the caller names its document.

-- What has been billed of each kind for each term that is not settled.
CREATE FUNCTION billing.billed_plans(client_ids bigint[])
RETURNS TABLE (
    client_id bigint, service_id bigint, period_start date, period_end date, kind text, amount numeric, invoice text,
    subject jsonb
)
LANGUAGE sql STABLE AS $$
    SELECT billed.*
    FROM rating.plan_services AS service
    CROSS JOIN LATERAL (
        SELECT
            client_id, service_id, period_start, period_end, kind, sum(amount),
            min(invoice) FILTER (WHERE NOT is_correction),
            (array_agg(billing.subject_of(line) ORDER BY is_correction, invoice, position))[1]
        FROM invoice_lines AS line
        WHERE (client_id, service_id) = (service.client_id, service.service_id) AND billing.is_ahead(kind, wording)
            AND period_end > coalesce(rating.settled_until((life).closed_until, closed_after), '-infinity')
        GROUP BY client_id, service_id, period_start, period_end, kind
    ) AS billed
    WHERE service.client_id = ANY (client_ids)
$$;

CREATE FUNCTION billing.plan_drafts(client_ids bigint[]) RETURNS SETOF billing.draft_line
LANGUAGE plpgsql STABLE SET plan_cache_mode = force_generic_plan SET join_collapse_limit = 1 AS $$
DECLARE
    parts rating.plan_part[];
    rated_lines billing.rated_line[];
BEGIN
    IF NOT rating.has_plans(client_ids) THEN
        RETURN;
    END IF;
    parts := rating.plan_parts(client_ids);
    rated_lines := billing.plan_lines(parts);
    RETURN QUERY
    -- These are full joins because PostgreSQL never runs one as a nested loop, which would be slow for many terms.
    WITH term AS MATERIALIZED (
        SELECT
            coalesce(due.client_id, billed.client_id) AS client_id, service_id, period_start, period_end, kind,
            bills_on, plans, rated.lines, rated.wordings, rated.amount AS due,
            billed.amount AS billed, billed.invoice, billed.subject,
            coalesce(rated.amount, 0) - billed.amount AS difference
        FROM (
            SELECT
                client_id, service_id, term_start AS period_start, term_end AS period_end, kind, bills_on,
                array_agg(DISTINCT plan) AS plans
            FROM unnest(parts)
            JOIN (VALUES ('plan'), ('setup')) AS ahead (kind) ON kind = 'plan' OR setup_fee > 0
            GROUP BY client_id, service_id, term_start, term_end, kind, bills_on
        ) AS due
        FULL JOIN (
            SELECT
                service_id, period_start, period_end, kind, sum(amount) AS amount, array_agg(line) AS lines,
                jsonb_agg(wording ORDER BY unit_price) AS wordings
            FROM unnest(rated_lines) AS line
            GROUP BY service_id, period_start, period_end, kind
        ) AS rated USING (service_id, period_start, period_end, kind)
        FULL JOIN billing.billed_plans(client_ids) AS billed USING (service_id, period_start, period_end, kind)
    )
    SELECT
        line.client_id, line.service_id, line.kind, line.period_start, line.period_end, false, NULL, wording,
        quantity, unit, unit_price, amount, NULL::integer, vat.*, bills_on, NULL::numeric
    FROM term
    CROSS JOIN LATERAL unnest(term.lines) AS line
    CROSS JOIN LATERAL rating.vat(line.client_id, line.period_end) AS vat
    WHERE billed IS NULL

    UNION ALL

    SELECT
        client_id, service_id, kind, period_start, period_end, true, original.number,
        billing.correction_wording(
            CASE
                WHEN plans IS NULL OR kind = 'setup' THEN subject
                ELSE jsonb_build_object('key', 'plans', 'plans', plans)
            END,
            wordings, due, billed
        ),
        sign(difference), 'correction', abs(difference), difference, NULL, vat_category, vat_percent, vat_country,
        original.buyer_vat_id, NULL, NULL
    FROM term
    CROSS JOIN LATERAL (
        SELECT invoice.number, invoice.buyer_vat_id, line.vat_category, line.vat_percent, line.vat_country
        FROM ledger.current_number(term.client_id, term.invoice) AS current_number
        JOIN invoices AS invoice ON (invoice.client_id, invoice.number) = (term.client_id, current_number)
        JOIN invoice_lines AS line ON (line.client_id, line.invoice) = (invoice.client_id, invoice.number)
        WHERE (line.service_id, line.kind, line.period_start, line.period_end)
            = (term.service_id, term.kind, term.period_start, term.period_end)
        LIMIT 1
    ) AS original
    WHERE difference <> 0;
END $$;

-- Each document takes the difference between how its terms are now earned, by days, and how they were before.
CREATE FUNCTION billing.spread_earnings(client_ids bigint[], numbers text[]) RETURNS void
LANGUAGE plpgsql AS $$
BEGIN
    PERFORM rating.fill_worksheet('{}', rating.plan_parts(client_ids));

    WITH term AS MATERIALIZED (
        SELECT DISTINCT
            client_id, service_id, ref::text AS service, period_start AS term_start, period_end AS term_end, invoice
        FROM invoice_lines
        JOIN service_refs USING (client_id, service_id)
        WHERE client_id = ANY (client_ids) AND invoice = ANY (numbers) AND kind = 'plan'
    ),
    weighed AS (
        SELECT
            service, period_start AS term_start, period_end AS term_end, month,
            sum(net_price * (least(until_day, next_month) - greatest(first_day, month))) AS weight
        FROM formulas.plan_charges
        CROSS JOIN LATERAL rating.monthly_periods(
            date_trunc('month', first_day::timestamp)::date, NULL, until_day - 1
        ) AS calendar (month, next_month)
        WHERE net_price > 0
        GROUP BY service, period_start, period_end, month
    ),
    so_far AS (
        SELECT
            term.*, month, weight, billed.amount,
            sum(weight) OVER (same_term ORDER BY month) AS weight_so_far,
            sum(weight) OVER same_term AS all_weight
        FROM term
        JOIN weighed USING (service, term_start, term_end)
        CROSS JOIN LATERAL (
            SELECT sum(amount) AS amount FROM invoice_lines
            WHERE (client_id, service_id, kind, period_start, period_end)
                = (term.client_id, term.service_id, 'plan', term_start, term_end)
        ) AS billed
        WINDOW same_term AS (PARTITION BY service_id, term_start, term_end)
    )
    INSERT INTO earnings (client_id, service_id, term_start, term_end, invoice, month, amount)
    SELECT client_id, service_id, term_start, term_end, invoice, month, sum(amount)
    FROM (
        SELECT
            client_id, service_id, term_start, term_end, invoice, month,
            rating.rounded(amount * weight_so_far, all_weight, minor_digits)
                - rating.rounded(amount * (weight_so_far - weight), all_weight, minor_digits) AS amount
        FROM so_far, installation
        UNION ALL
        SELECT client_id, service_id, term_start, term_end, term.invoice, month, -amount
        FROM term
        JOIN earnings USING (client_id, service_id, term_start, term_end)
    ) AS change
    GROUP BY client_id, service_id, term_start, term_end, invoice, month
    HAVING sum(amount) <> 0;

    PERFORM rating.clear_worksheet();
END $$;

-- Issues drafts of any kind, and stores the prices of the terms that are due, which then stay. With `ordered`, it
-- stores only that service's first term.
CREATE FUNCTION billing.issue_with_plans(
    client_ids bigint[], drafts billing.draft_line[], issued_at timestamptz, ordered services DEFAULT NULL
) RETURNS SETOF invoices
LANGUAGE plpgsql SET join_collapse_limit = 1 AS $$
DECLARE
    has_plans boolean := rating.has_plans(client_ids);
    issued invoices[];
BEGIN
    IF has_plans THEN
        INSERT INTO billed_terms (
            client_id, service_id, configuration_id, term_start, term_end, bills_on,
            price, setup_fee, discount_percent, discount_agreement_id, refund_unused, rules, is_ordered
        )
        SELECT
            client_id, service_id, configuration_id, term_start, term_end, bills_on,
            price, setup_fee, discount_percent, discount_agreement_id, refund_unused, rules, ordered.id IS NOT NULL
        FROM unnest(rating.plan_parts(client_ids))
        WHERE NOT is_billed AND service_id = coalesce(ordered.id, service_id);
    END IF;
    issued := ARRAY(SELECT billing.issue(drafts, issued_at));
    IF has_plans THEN
        PERFORM billing.spread_earnings(client_ids, ARRAY(SELECT number FROM unnest(issued)));
    END IF;
    RETURN QUERY SELECT * FROM unnest(issued);
END $$;

-- Invoices a new service's first term. Where its VAT rate is missing, or after a restore, the term waits for a close.
CREATE FUNCTION billing.invoice_order(of_client bigint, of_service bigint, at timestamptz) RETURNS void
LANGUAGE plpgsql AS $$
DECLARE
    service services := (SELECT services FROM services WHERE (client_id, id) = (of_client, of_service));
    drafts billing.draft_line[];
BEGIN
    PERFORM ledger.lock(of_client);
    PERFORM rating.set_scope(service.started_at);
    drafts := ARRAY(SELECT draft FROM billing.plan_drafts(ARRAY[of_client]) AS draft WHERE service_id = of_service);
    IF (SELECT every(vat_percent IS NOT NULL) FROM unnest(drafts)) AND NOT EXISTS (TABLE unconfirmed_restores) THEN
        PERFORM billing.issue_with_plans(ARRAY[of_client], drafts, at, service);
    END IF;
    PERFORM rating.set_scope(at);
END $$;

-- Where the term that is running at that instant ends, or else the time that another system billed.
CREATE FUNCTION billing.term_end(of_client bigint, of_service bigint, at timestamptz) RETURNS timestamptz
LANGUAGE sql STABLE AS $$
    SELECT CASE
        WHEN at < billed_until THEN billed_until
        ELSE rating.midnight(term.period_end, rating.time_zone())
    END
    FROM services AS service
    CROSS JOIN LATERAL (SELECT greatest(at, service.started_at) AS alive_at) AS asked
    JOIN plans AS plan ON plan.id = rating.plan_at(of_client, of_service, alive_at) AND plan.billing = 'ahead'
    CROSS JOIN LATERAL rating.monthly_periods(
        rating.today(service.started_at), rating.today(alive_at), rating.today(alive_at), plan.months
    ) AS term
    WHERE (service.client_id, service.id) = (of_client, of_service)
$$;
