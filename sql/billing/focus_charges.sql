-- Each line and each VAT rate of a document, sorted into the categories of FOCUS for `reports.focus`.

CREATE VIEW billing.focus_charges AS
SELECT
    line.client_id,
    line.invoice,
    line.position,
    line.period_start,
    line.period_end,
    line.amount,
    line.description,
    line.is_correction,
    CASE
        WHEN line.kind IN ('credit', 'credit_offset', 'discount', 'sla_credit') THEN 'Credit'
        WHEN line.kind IN ('one_off', 'upfront', 'minimum', 'plan') OR said.key = 'setup' THEN 'Purchase'
        ELSE 'Usage'
    END AS category,
    CASE
        WHEN line.kind IN ('discount', 'minimum') THEN 'Recurring'
        WHEN line.kind = 'overage' THEN 'Usage-Based'
        WHEN line.service_id IS NULL OR said.key = 'setup' THEN 'One-Time'
        WHEN line.kind IN ('storage', 'regional_fee', 'service_class', 'plan') OR said.key = 'addon' THEN 'Recurring'
        ELSE 'Usage-Based'
    END AS frequency,
    line.service_id,
    line.kind,
    CASE WHEN NOT line.is_correction THEN line.quantity END AS quantity,
    CASE WHEN NOT line.is_correction THEN line.unit_price END AS unit_price,
    CASE WHEN NOT line.is_correction THEN
        CASE line.unit WHEN 'hour' THEN 'Hours' WHEN 'month' THEN 'Months' WHEN 'GB' THEN 'GB' ELSE 'Units' END
    END AS unit,
    line.project
FROM invoice_lines AS line
-- A meter can have the same name as these two kinds, but not their wording.
CROSS JOIN LATERAL (SELECT billing.subject_of(line) ->> 'key' AS key) AS said
WHERE line.kind <> 'carried_over'

UNION ALL

SELECT
    rate.client_id, rate.invoice, NULL, span.period_start, span.period_end, rate.tax,
    format('VAT at %s%%', rate.vat_percent), span.is_correction, 'Tax', 'One-Time',
    NULL, NULL, NULL, NULL, NULL, NULL
FROM invoice_taxes AS rate
CROSS JOIN LATERAL (
    SELECT min(period_start) AS period_start, max(period_end) AS period_end, bool_and(is_correction) AS is_correction
    FROM invoice_lines
    WHERE (client_id, invoice, vat_percent) = (rate.client_id, rate.invoice, rate.vat_percent)
) AS span
WHERE rate.tax <> 0;
