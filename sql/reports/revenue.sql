CREATE OR REPLACE VIEW reports.revenue AS
SELECT
    date_trunc('month', (line.period_end - 1)::timestamp)::date AS month,
    date_trunc('month', invoice.issued_on::timestamp)::date AS month_issued,
    city.name::text AS city,
    service.kind AS service_kind,
    line.kind,
    sum(line.amount) AS amount
FROM invoice_lines AS line
JOIN invoices AS invoice ON (invoice.client_id, invoice.number) = (line.client_id, line.invoice)
LEFT JOIN services AS service ON (service.client_id, service.id) = (line.client_id, line.service_id)
LEFT JOIN cities AS city ON city.id = service.city_id
GROUP BY month, month_issued, city.name, service.kind, line.kind
ORDER BY month, month_issued, city.name, service.kind, line.kind;
COMMENT ON VIEW reports.revenue IS 'Invoiced amounts before VAT, by month, city, kind of service and kind of line.';
COMMENT ON COLUMN reports.revenue.month IS 'The month of the last day of the period supplied.';
COMMENT ON COLUMN reports.revenue.month_issued IS 'The month in which the ledger has it.';
