-- What counts against a monthly budget: the periods that are running, and the terms that began this month.

CREATE FUNCTION credit.budgeted_lines(of_client bigint, at timestamptz)
RETURNS TABLE (service_id bigint, period_end date, vat_percent numeric, amount numeric)
LANGUAGE sql AS $$
    SELECT
        coalesce(service_id, billing.discounted_service(of_client, wording)),
        period_end, coalesce(vat_percent, 0), amount
    FROM billing.running_lines(of_client, at)
    WHERE NOT is_correction AND period_end > rating.today(at)

    UNION ALL

    -- A term is invoiced when it begins, so the running bill no longer has it.
    SELECT service_id, period_end, vat_percent, amount
    FROM invoice_lines, date_trunc('month', rating.today(at)::timestamp) AS this_month
    WHERE client_id = of_client AND period_end > this_month::date AND period_start >= this_month::date
        AND billing.is_ahead(kind, wording)
$$;

-- The sum of the budgeted lines, with VAT.
CREATE FUNCTION credit.spent_this_period(of_client bigint, at timestamptz) RETURNS numeric
LANGUAGE sql AS $$
    SELECT coalesce(sum(base + formulas.vat_on(base, vat_percent)), ledger.zero())
    FROM (
        SELECT vat_percent, sum(amount) AS base
        FROM credit.budgeted_lines(of_client, at)
        GROUP BY period_end, vat_percent
    ) AS rate
$$;

-- The same for each project, and under a null id for all that is in none.
CREATE FUNCTION credit.spent_by_project(of_client bigint, at timestamptz)
RETURNS TABLE (project_id bigint, spent numeric)
LANGUAGE sql AS $$
    SELECT project_id, sum(base + formulas.vat_on(base, vat_percent))
    FROM (
        SELECT project_id, vat_percent, sum(amount) AS base
        FROM credit.budgeted_lines(of_client, at) AS line
        LEFT JOIN project_services AS member ON (member.client_id, member.service_id) = (of_client, line.service_id)
        GROUP BY project_id, period_end, vat_percent
    ) AS rate
    GROUP BY project_id
$$;
