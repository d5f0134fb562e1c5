-- A billed term keeps its price. These are the ones that began at `since` or later, and that the catalog and
-- agreements would now bill for less. With `of_client`, only that client's.

CREATE FUNCTION billing.overbilled_terms(since timestamptz, of_client bigint DEFAULT NULL)
RETURNS TABLE (client_id bigint, invoice text, lacks_discount boolean, description text)
LANGUAGE sql STABLE AS $$
    SELECT
        term.client_id, billed_on.invoice, listed.discount_percent > term.discount_percent,
        format(
            'the term of %s from %s is billed at %s on %s, and would cost %s',
            (SELECT ref FROM service_refs WHERE service_id = term.service_id), term.term_start,
            net.billed + ledger.zero(), billed_on.invoice, net.listed + ledger.zero()
        )
    FROM billed_terms AS term
    JOIN configurations AS configuration
        ON (configuration.client_id, configuration.id) = (term.client_id, term.configuration_id)
    JOIN rating.service_lives AS service ON (service.client_id, service.service_id) = (term.client_id, term.service_id)
    CROSS JOIN LATERAL greatest(
        configuration.starts_at, service.billed_from, rating.midnight(term.term_start, rating.time_zone())
    ) AS began
    CROSS JOIN LATERAL rating.listed_terms(
        term.client_id, term.service_id, service.city_id, rating.has_agreements(term.client_id),
        configuration.plan_id, configuration.plan_price, began
    ) AS listed
    CROSS JOIN LATERAL (
        SELECT
            trim_scale(term.price * (100 - term.discount_percent) * 0.01) AS billed,
            trim_scale(listed.price * (100 - listed.discount_percent) * 0.01) AS listed
    ) AS net
    CROSS JOIN LATERAL (
        SELECT ledger.current_number(term.client_id, min(invoice) FILTER (WHERE NOT is_correction)) AS invoice
        FROM invoice_lines
        WHERE (client_id, period_end, service_id, kind) = (term.client_id, term.term_end, term.service_id, 'plan')
    ) AS billed_on
    WHERE term.client_id = coalesce(of_client, term.client_id) AND configuration.voided_at IS NULL
        AND term.term_end > since::date - 1 AND began >= since AND coalesce(began < service.cancelled_at, true)
        AND net.listed < net.billed
$$;
