-- Billing plans in advance. A term's first lines go on the document for its first day. After that, any difference
-- from what was billed for it is a correction, at the same VAT rate, and the caller names its document.

CREATE FUNCTION billing.plan_drafts(client_ids bigint[]) RETURNS SETOF billing.draft_line
LANGUAGE plpgsql STABLE SET plan_cache_mode = force_generic_plan SET join_collapse_limit = 1 AS $$
DECLARE
    digits integer;
BEGIN
    IF NOT rating.has_plans(client_ids) THEN
        RETURN;
    END IF;
    digits := (SELECT minor_digits FROM installation);
    RETURN QUERY
    WITH part AS MATERIALIZED (SELECT * FROM rating.plan_parts WHERE client_id = ANY (client_ids)),
    merged AS (
        SELECT service_id, term_start, term_end
        FROM part
        WHERE net_price > 0
        GROUP BY service_id, term_start, term_end
        HAVING rating.has_many_rates(count(DISTINCT net_price), min(rules))
    ),
    rated AS MATERIALIZED (
        SELECT
            client_id, service_id, term_start, term_end, bills_on,
            'Plan ' || string_agg(DISTINCT plan, ' and ') AS description,
            CASE
                WHEN is_merged THEN rating.many_rates_text(
                    rating.term_text(sum(days), term_days), count(DISTINCT net_price), min(net_price), max(net_price)
                )
                ELSE format(
                    '%s × %s%s', rating.term_text(sum(days), term_days), min(price),
                    ', less ' || nullif(min(discount_percent), 0) || '%'
                )
            END AS working,
            trim_scale(rating.rounded(sum(days), term_days, 9)) AS quantity,
            CASE WHEN is_merged THEN rating.average_rate(sum(days * net_price), sum(days)) ELSE min(net_price) END
                + round(0, digits) AS unit_price,
            rating.rounded(sum(days * net_price), term_days, digits) AS amount
        FROM (
            SELECT *, net_price > 0 AND (service_id, term_start, term_end) IN (TABLE merged) AS is_merged FROM part
        ) AS judged
        GROUP BY
            client_id, service_id, term_start, term_end, term_days, bills_on, is_merged,
            CASE WHEN NOT is_merged THEN net_price END
    ),
    billed AS MATERIALIZED (
        SELECT line.*
        FROM rating.plan_services AS service
        CROSS JOIN LATERAL (
            SELECT
                client_id, service_id, period_start AS term_start, period_end AS term_end, sum(amount) AS amount,
                min(invoice) FILTER (WHERE NOT is_correction) AS invoice,
                min(description) FILTER (WHERE NOT is_correction) AS description
            FROM invoice_lines
            WHERE (client_id, service_id, kind) = (service.client_id, service.service_id, 'plan')
                AND period_end > coalesce(service.settled_until, '-infinity')
            GROUP BY client_id, service_id, period_start, period_end
        ) AS line
        WHERE service.client_id = ANY (client_ids)
    )
    SELECT
        client_id, service_id, 'plan', term_start, term_end, false, NULL, description, working,
        quantity, 'term', unit_price, amount, NULL::integer, vat.*, bills_on, NULL::numeric
    FROM rated
    CROSS JOIN LATERAL rating.vat(client_id, term_end) AS vat
    WHERE amount <> 0
        AND (service_id, term_start, term_end) NOT IN (SELECT service_id, term_start, term_end FROM billed)

    UNION ALL

    SELECT
        client_id, service_id, 'plan', term_start, term_end, true, original.number,
        coalesce(now.description, billed.description),
        format(
            '%s, less %s billed before', coalesce(now.working || ' = ' || now.amount, 'Nothing is due'), billed.amount
        ),
        sign(difference), 'correction', abs(difference), difference, NULL, vat_category, vat_percent, vat_country,
        original.buyer_vat_id, NULL, NULL
    FROM billed
    LEFT JOIN (
        SELECT
            service_id, term_start, term_end, sum(amount) AS amount,
            string_agg(description, ', ' ORDER BY unit_price) AS description,
            string_agg(working, ' + ' ORDER BY unit_price) AS working
        FROM rated
        GROUP BY service_id, term_start, term_end
    ) AS now USING (service_id, term_start, term_end)
    CROSS JOIN LATERAL (SELECT coalesce(now.amount, 0) - billed.amount AS difference) AS left_over
    CROSS JOIN LATERAL (
        SELECT invoice.number, invoice.buyer_vat_id, line.vat_category, line.vat_percent, line.vat_country
        FROM ledger.current_number(billed.client_id, billed.invoice) AS current_number
        JOIN invoices AS invoice ON (invoice.client_id, invoice.number) = (billed.client_id, current_number)
        JOIN invoice_lines AS line ON (line.client_id, line.invoice) = (invoice.client_id, invoice.number)
        WHERE (line.service_id, line.kind, line.period_start, line.period_end)
            = (billed.service_id, 'plan', billed.term_start, billed.term_end)
        LIMIT 1
    ) AS original
    WHERE difference <> 0;
END $$;

-- Each document takes the difference between how its terms are now earned, by days, and how they were before.
CREATE FUNCTION billing.spread_earnings(client_ids bigint[], numbers text[]) RETURNS void
LANGUAGE sql AS $$
    WITH term AS MATERIALIZED (
        SELECT DISTINCT client_id, service_id, period_start AS term_start, period_end AS term_end, invoice
        FROM invoice_lines
        WHERE client_id = ANY (client_ids) AND invoice = ANY (numbers) AND kind = 'plan'
    ),
    weighed AS (
        SELECT
            client_id, service_id, term_start, term_end, month,
            sum(net_price * (least(until_day, next_month) - greatest(first_day, month))) AS weight
        FROM rating.plan_parts
        CROSS JOIN LATERAL rating.monthly_periods(
            date_trunc('month', first_day::timestamp)::date, NULL, until_day - 1
        ) AS calendar (month, next_month)
        WHERE client_id = ANY (client_ids) AND net_price > 0
        GROUP BY client_id, service_id, term_start, term_end, month
    ),
    so_far AS (
        SELECT
            term.*, month, weight, billed.amount,
            sum(weight) OVER (same_term ORDER BY month) AS weight_so_far,
            sum(weight) OVER same_term AS all_weight
        FROM term
        JOIN weighed USING (client_id, service_id, term_start, term_end)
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
        SELECT term.*, month, -amount FROM term JOIN earnings USING (client_id, service_id, term_start, term_end)
    ) AS change
    GROUP BY client_id, service_id, term_start, term_end, invoice, month
    HAVING sum(amount) <> 0
$$;

-- Issues drafts of any kind, and fixes the terms that are due. An order fixes only its own service's first.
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
            price, discount_percent, refund_unused, rules, is_ordered
        )
        SELECT
            client_id, service_id, configuration_id, term_start, term_end, bills_on,
            price, discount_percent, refund_unused, rules, ordered.id IS NOT NULL
        FROM rating.plan_parts
        WHERE client_id = ANY (client_ids) AND NOT is_billed AND service_id = coalesce(ordered.id, service_id);
    END IF;
    issued := ARRAY(SELECT billing.issue(drafts, issued_at));
    IF has_plans THEN
        PERFORM billing.spread_earnings(client_ids, ARRAY(SELECT number FROM unnest(issued)));
    END IF;
    RETURN QUERY SELECT * FROM unnest(issued);
END $$;

-- Invoices a new service's first term. Where its VAT rate is missing, or after a restore, that waits for a close.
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
    JOIN plans AS plan ON plan.id = (
        SELECT plan_id FROM configurations
        WHERE (client_id, service_id) = (of_client, of_service) AND starts_at <= alive_at AND voided_at IS NULL
        ORDER BY starts_at DESC
        LIMIT 1
    )
    CROSS JOIN LATERAL rating.monthly_periods(
        rating.today(service.started_at), rating.today(alive_at), rating.today(alive_at), plan.months
    ) AS term
    WHERE (service.client_id, service.id) = (of_client, of_service)
$$;
