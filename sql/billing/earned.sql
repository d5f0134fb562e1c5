-- The month in which each invoiced amount is earned, for the reports of revenue.

-- A staff credit takes back its share of each month that the invoice had billed ahead.
CREATE VIEW billing.credited_earnings AS
SELECT
    line.client_id,
    line.invoice,
    line.kind,
    line.period_end,
    ahead.month,
    rating.rounded(line.amount * ahead.amount, credited.subtotal, scale(ledger.zero())) AS amount
FROM invoice_lines AS line
JOIN invoices AS credited ON (credited.client_id, credited.number) = (line.client_id, line.corrects)
JOIN earnings AS ahead ON (ahead.client_id, ahead.invoice) = (line.client_id, line.corrects)
WHERE line.kind IN ('credit', 'credit_offset') AND credited.subtotal > 0;

CREATE VIEW billing.earned AS
SELECT
    part.client_id,
    part.invoice,
    part.service_id,
    part.kind,
    coalesce(part.month, date_trunc('month', least(part.period_end - 1, invoice.issued_on)::timestamp)::date) AS month,
    date_trunc('month', invoice.issued_on::timestamp)::date AS month_issued,
    part.amount,
    part.month IS NOT NULL AS is_spread
FROM (
    SELECT client_id, invoice, service_id, kind, period_end, NULL::date AS month, amount
    FROM invoice_lines
    WHERE kind NOT IN ('plan', 'carried_over')
    UNION ALL
    SELECT client_id, invoice, service_id, 'plan', term_end, month, amount FROM earnings
    UNION ALL
    SELECT client_id, invoice, NULL, kind, period_end, month, amount FROM billing.credited_earnings
    UNION ALL
    SELECT client_id, invoice, NULL, kind, period_end, NULL, -amount FROM billing.credited_earnings
) AS part
JOIN invoices AS invoice ON (invoice.client_id, invoice.number) = (part.client_id, part.invoice)
WHERE invoice.issued_on <= (SELECT ledger.day_shown());
