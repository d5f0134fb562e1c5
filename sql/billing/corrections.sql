-- A correction is what a closed period is rated at now, less all that was billed for it. There is one for each service
-- or agreement, and kind of charge. What is billed ahead is corrected in plans.sql.

CREATE FUNCTION billing.corrections(client_ids bigint[], rated_lines billing.rated_line[])
RETURNS SETOF billing.unbilled_line
LANGUAGE sql STABLE AS $$
    WITH amounts AS (
        SELECT
            client_id, service_id, agreement_id, period_start, period_end, kind, wording, unit_price,
            amount AS rated, NULL::numeric AS billed, amount IS NULL AS is_unpriced
        FROM unnest(rated_lines)
        WHERE is_closed

        UNION ALL

        SELECT
            scope.client_id, service_id, agreement_id, period_start, period_end, kind, subject, unit_price,
            NULL, amount, false
        FROM rating.client_scopes AS scope
        CROSS JOIN LATERAL (
            SELECT *, billing.subject_of(invoice_lines) AS subject
            FROM invoice_lines
            WHERE client_id = scope.client_id AND period_end > scope.closed_after AND period_end <@ scope.closed_ends
                AND billing.is_in_arrears(invoice_lines)
            OFFSET 0 -- Keeps this an index lookup per client.
        ) AS line
        WHERE scope.client_id = ANY (client_ids)
    ),
    difference AS (
        SELECT
            client_id, service_id, agreement_id, period_start, period_end, kind,
            CASE
                -- Where it covers several plans, add-ons or pools, the name of only one would mislead.
                WHEN count(DISTINCT coalesce(wording ->> 'plan', wording ->> 'addon', wording ->> 'pool')) > 1
                    THEN jsonb_build_object('key', 'several', 'kind', kind)
                ELSE (array_agg(wording ORDER BY billed IS NOT NULL, unit_price))[1]
            END AS subject,
            jsonb_agg(wording ORDER BY unit_price) FILTER (WHERE billed IS NULL) AS parts,
            sum(rated) AS rated,
            sum(billed) AS billed,
            CASE WHEN NOT bool_or(is_unpriced) THEN coalesce(sum(rated), 0) - coalesce(sum(billed), 0) END AS amount
        FROM amounts
        GROUP BY client_id, service_id, agreement_id, period_start, period_end, kind
    )
    SELECT
        client_id, service_id, kind, period_start, period_end, true,
        ledger.current_number(client_id, original.invoice),
        billing.correction_wording(subject, parts, CASE WHEN amount IS NOT NULL THEN rated END, billed),
        sign(amount), 'correction', abs(amount), amount, agreement_id
    FROM difference
    LEFT JOIN LATERAL (
        -- The invoice that first billed this service or agreement for the period, or else the client's.
        SELECT coalesce(line.corrects, line.invoice) AS invoice
        FROM invoice_lines AS line
        WHERE (line.client_id, line.period_end) = (difference.client_id, difference.period_end)
            AND billing.is_in_arrears(line)
        ORDER BY
            (line.service_id, line.agreement_id) IS DISTINCT FROM (difference.service_id, difference.agreement_id),
            line.is_correction,
            line.invoice
        LIMIT 1
    ) AS original ON true
    WHERE amount IS DISTINCT FROM 0
$$;
