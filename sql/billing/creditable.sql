-- What staff can credit on a document: all that is left of it, wherever its corrections stand, and the corrections
-- of other invoices that stand on it. Whichever way a charge is credited, it is gone from both.

-- For each original invoice and VAT rate: what is left to credit, and what has been credited or refunded before.
CREATE FUNCTION billing.creditable(of_client bigint, number text)
RETURNS TABLE (
    original text, vat_category text, vat_percent numeric, credited_net numeric, credited_tax numeric,
    net numeric, tax numeric
)
LANGUAGE sql STABLE AS $$
    WITH charge AS MATERIALIZED (
        SELECT original, vat_category, vat_percent, sum(net) AS net, sum(tax) AS tax
        FROM ledger.charges(of_client)
        WHERE document = number OR original = number AND net > 0
        GROUP BY original, vat_category, vat_percent
    ),
    -- A late discount that stands here has taken another invoice below zero, and so counts against these charges.
    reduced AS (
        SELECT
            *,
            sum(greatest(0, net)) OVER (same_rate ORDER BY original <> number, original) AS net_so_far,
            coalesce(sum(net) FILTER (WHERE net < 0) OVER same_rate, 0) AS less_net,
            coalesce(sum(tax) FILTER (WHERE net < 0) OVER same_rate, 0) AS less_tax
        FROM charge
        WINDOW same_rate AS (PARTITION BY vat_category, vat_percent)
    )
    SELECT
        original, vat_category, vat_percent, coalesce(earlier.net, 0), coalesce(earlier.tax, 0), kept,
        CASE kept
            WHEN reduced.net THEN reduced.tax
            WHEN reduced.net + less_net THEN reduced.tax + less_tax
            ELSE formulas.vat_on(kept, vat_percent)
        END
    FROM reduced
    CROSS JOIN LATERAL least(reduced.net, net_so_far + less_net) AS kept
    LEFT JOIN (
        SELECT original, vat_category, vat_percent, -sum(net) AS net, -sum(tax) AS tax
        FROM ledger.document_parts(of_client)
        WHERE net < 0
        GROUP BY original, vat_category, vat_percent
    ) AS earlier USING (original, vat_category, vat_percent)
    WHERE kept > 0
$$;

-- What each charge on a document cost the client: less what was refunded of it since, less its share of its
-- service's credit for a missed promise, and less its discount. The shares add up to those lines.
CREATE FUNCTION billing.line_costs(of_client bigint, number text) RETURNS TABLE (line_position integer, net numeric)
LANGUAGE sql STABLE AS $$
    WITH own AS (
        SELECT
            *,
            sum(amount) FILTER (WHERE kind = 'sla_credit' AND amount < 0) OVER same_service
                / sum(amount) FILTER (WHERE amount > 0) OVER same_service AS credit_share
        FROM invoice_lines
        WHERE (client_id, invoice) = (of_client, number)
        WINDOW same_service AS (PARTITION BY service_id, period_end, billing.is_ahead(kind, wording))
    ),
    charge AS (
        SELECT
            own.position, own.period_end, discount.agreement_id, since.amount,
            since.amount * (1 - (1 + greatest(-1, coalesce(credit_share, 0))) * (1 - coalesce(percent, 0) / 100))
                AS deduction
        FROM own
        LEFT JOIN rating.service_lives AS service USING (client_id, service_id)
        LEFT JOIN LATERAL (
            SELECT found.*
            FROM greatest(service.billed_from, rating.midnight(own.period_start, rating.time_zone())) AS active_from
            CROSS JOIN LATERAL rating.discount(
                of_client, service.service_id, service.city_id,
                rating.plan_at(of_client, service.service_id, active_from), active_from
            ) AS found
            WHERE own.service_id IS NOT NULL AND NOT billing.is_ahead(own.kind, own.wording)
            UNION ALL
            -- A pool's line has no service to look its discount up by.
            SELECT (own.wording ->> 'discount_id')::integer, (own.wording ->> 'discount_percent')::numeric
            WHERE own.wording ->> 'key' = 'pool'
        ) AS discount ON true
        CROSS JOIN LATERAL (
            SELECT greatest(0, own.amount + least(0, sum(later.amount))) AS amount
            FROM ledger.standing_lines(of_client) AS later
            JOIN invoices AS carrier
                ON (carrier.client_id, carrier.number) = (of_client, ledger.first_number(of_client, later.invoice))
            WHERE (later.client_id, later.period_end, later.kind) = (of_client, own.period_end, own.kind)
                AND (later.service_id, later.agreement_id) IS NOT DISTINCT FROM (own.service_id, own.agreement_id)
                AND later.is_correction AND later.period_start = own.period_start
                AND carrier.id > (
                    SELECT id FROM invoices
                    WHERE (client_id, number) = (of_client, ledger.first_number(of_client, own.invoice))
                )
        ) AS since
        WHERE own.amount > 0 AND own.kind <> 'credit_offset'
    )
    SELECT
        position,
        amount - round(sum(deduction) OVER so_far, minor_digits)
            + round(sum(deduction) OVER so_far - deduction, minor_digits)
    FROM charge, installation
    WINDOW so_far AS (PARTITION BY period_end, agreement_id ORDER BY position)
$$;
