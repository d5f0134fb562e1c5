-- The plans that a document bills or corrects, or that count toward its minimum or credits: each term as it was
-- fixed, and the facts that decide its days. An order knew only its service's first configuration.

CREATE FUNCTION evidence.ordered_term(scope evidence.scope) RETURNS SETOF billed_terms
LANGUAGE sql STABLE AS $$
    SELECT DISTINCT term.*
    FROM invoice_lines AS line
    JOIN billed_terms AS term USING (client_id, service_id)
    WHERE (client_id, invoice) = (scope.client_id, scope.number) AND billing.is_ahead(kind, wording)
        AND NOT is_correction AND is_ordered AND (period_start, period_end) = (term_start, term_end)
$$;

CREATE FUNCTION evidence.billed_terms(scope evidence.scope) RETURNS SETOF billed_terms
LANGUAGE sql STABLE AS $$
    SELECT * FROM evidence.ordered_term(scope)
    UNION ALL
    SELECT term.*
    FROM billed_terms AS term
    JOIN invoices AS own ON (own.client_id, own.number) = (term.client_id, scope.number)
    WHERE term.client_id = scope.client_id AND recorded_in <= own.close_number
        AND NOT EXISTS (SELECT FROM evidence.ordered_term(scope))
        AND term_end > least(rating.today(lower(scope.during)), (
            SELECT min(period_start) FROM invoice_lines
            WHERE (client_id, invoice) = (scope.client_id, scope.number) AND billing.is_ahead(kind, wording)
        ))
$$;

CREATE FUNCTION evidence.plans(scope evidence.scope) RETURNS jsonb[]
LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN (
        WITH own AS (
            SELECT invoice.*, EXISTS (SELECT FROM evidence.ordered_term(scope)) AS is_order
            FROM invoices AS invoice
            WHERE (client_id, number) = (scope.client_id, scope.number)
        ),
        term AS MATERIALIZED (SELECT * FROM evidence.billed_terms(scope))
        SELECT ARRAY(
            SELECT jsonb_build_object(
                'ref', (SELECT ref FROM service_refs WHERE service_id = service.id),
                'started_at', rating.in_utc(service.started_at),
                'billed_until', rating.in_utc(
                    CASE WHEN NOT own.is_order THEN services.billed_until_in(service, own.close_number) END
                ),
                'cancelled_at', (
                    SELECT rating.in_utc(cancelled_at) FROM cancellations
                    WHERE (client_id, service_id) = (service.client_id, service.id) AND NOT own.is_order
                        AND recorded_in <= own.close_number AND coalesce(voided_in > own.close_number, true)
                ),
                'configurations', ARRAY(
                    SELECT jsonb_build_object(
                        'from', rating.in_utc(starts_at), 'plan', plan.name, 'months', plan.months,
                        'terms', ARRAY(
                            SELECT jsonb_strip_nulls(jsonb_build_object(
                                'start', term_start, 'price', price::text, 'discount_percent', discount_percent::text,
                                'refund_unused', refund_unused, 'rules', nullif(rules, 1),
                                'setup_fee', nullif(setup_fee, 0)::text
                            ))
                            FROM term
                            WHERE configuration_id = configuration.id
                            ORDER BY term_start
                        )
                    )
                    FROM configurations AS configuration
                    LEFT JOIN plans AS plan ON plan.id = plan_id AND plan.billing = 'ahead'
                    WHERE (client_id, service_id) = (service.client_id, service.id) AND CASE
                        WHEN own.is_order THEN configuration.id IN (SELECT configuration_id FROM term)
                        ELSE recorded_in <= own.close_number AND coalesce(voided_in > own.close_number, true)
                    END
                    ORDER BY starts_at
                ),
                'billed_elsewhere', ARRAY(
                    SELECT evidence.charge(line) || jsonb_build_object('invoice', invoice)
                    FROM invoice_lines AS line
                    JOIN invoices AS other ON (other.client_id, other.number) = (line.client_id, line.invoice)
                    WHERE (line.client_id, service_id) = (service.client_id, service.id)
                        AND billing.is_ahead(kind, wording) AND invoice <> own.number
                        AND other.close_number <= own.close_number AND NOT own.is_order
                        AND (service_id, period_start, line.period_end)
                            IN (SELECT service_id, term_start, term_end FROM term)
                    ORDER BY other.id, position
                )
            )
            FROM services AS service, own
            WHERE service.client_id = scope.client_id AND service.id IN (SELECT service_id FROM term)
            ORDER BY service.id
        )
    );
END $$;
