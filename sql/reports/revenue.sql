-- Revenue by the month in which it is earned. A plan is earned day by day, however far ahead it was billed.

CREATE OR REPLACE VIEW reports.revenue AS
SELECT month, month_issued, city.name::text AS city, service.kind AS service_kind, earned.kind, sum(amount) AS amount
FROM billing.earned
LEFT JOIN services AS service ON (service.client_id, service.id) = (earned.client_id, earned.service_id)
LEFT JOIN cities AS city ON city.id = service.city_id
GROUP BY month, month_issued, city.name, service.kind, earned.kind
ORDER BY month, month_issued, city.name, service.kind, earned.kind;
COMMENT ON VIEW reports.revenue IS 'Invoiced amounts before VAT, by month, city, kind of service and kind of line.';
COMMENT ON COLUMN reports.revenue.city IS 'The location of the services. Null for lines about a whole account.';
COMMENT ON COLUMN reports.revenue.service_kind IS 'Either vps, app, storage or metered.';
COMMENT ON COLUMN reports.revenue.kind IS 'The kind of charge, such as compute or plan, or a meter''s name.';
COMMENT ON COLUMN reports.revenue.amount IS 'The sum, before VAT.';
COMMENT ON COLUMN reports.revenue.month IS 'The month of the period''s last day. A plan is spread over its days.';
COMMENT ON COLUMN reports.revenue.month_issued IS 'The month in which the ledger has it.';

CREATE OR REPLACE VIEW reports.deferred_revenue AS
WITH plan AS (
    SELECT month, month_issued, sum(amount) AS amount
    FROM billing.earned
    WHERE is_spread
    GROUP BY month, month_issued
)

SELECT
    calendar.month,
    coalesce(sum(amount) FILTER (WHERE month_issued = calendar.month), ledger.zero()) AS billed,
    coalesce(sum(amount) FILTER (WHERE greatest(plan.month, month_issued) = calendar.month), ledger.zero()) AS earned,
    coalesce(sum(amount) FILTER (WHERE month_issued <= calendar.month AND plan.month > calendar.month), ledger.zero())
        AS deferred
FROM (
    SELECT generate_series(min(month_issued)::timestamp, max(greatest(month, month_issued)), '1 month')::date AS month
    FROM billing.earned
    WHERE is_spread
) AS calendar
CROSS JOIN plan
GROUP BY calendar.month
ORDER BY calendar.month;
COMMENT ON VIEW reports.deferred_revenue IS 'Plans by month: billed, earned, and billed ahead at the month''s end.';
COMMENT ON COLUMN reports.deferred_revenue.month IS 'The month''s first day.';
COMMENT ON COLUMN reports.deferred_revenue.billed IS 'Plans invoiced in the month, before VAT.';
COMMENT ON COLUMN reports.deferred_revenue.earned IS 'What of all plans was earned in the month.';
COMMENT ON COLUMN reports.deferred_revenue.deferred IS 'What is billed and not yet earned at the month''s end.';

CREATE OR REPLACE VIEW reports.deferred_by_invoice AS
SELECT month_end::date AS month, invoice, sum(amount) AS deferred
FROM billing.earned
CROSS JOIN generate_series(month_issued::timestamp, month - interval '1 month', '1 month') AS month_end
WHERE is_spread
GROUP BY month_end, invoice
HAVING sum(amount) <> 0
ORDER BY month_end, invoice;
COMMENT ON VIEW reports.deferred_by_invoice IS 'The documents that make up each month''s deferred revenue.';
COMMENT ON COLUMN reports.deferred_by_invoice.month IS 'The month''s first day.';
COMMENT ON COLUMN reports.deferred_by_invoice.invoice IS 'The number of the invoice or credit note.';
COMMENT ON COLUMN reports.deferred_by_invoice.deferred IS 'What of it is not yet earned at the month''s end.';

CREATE OR REPLACE VIEW reports.accrued_revenue AS
SELECT month_end::date AS month, month_issued, sum(amount) AS accrued
FROM billing.earned
CROSS JOIN generate_series(month::timestamp, month_issued - interval '1 month', '1 month') AS month_end
GROUP BY month_end, month_issued
HAVING sum(amount) <> 0
ORDER BY month_end, month_issued;
COMMENT ON VIEW reports.accrued_revenue IS
    'What was earned by a month''s end and invoiced or credited later. A row is final once its month of issue is over.';
COMMENT ON COLUMN reports.accrued_revenue.month IS 'The first day of the month at whose end it was accrued.';
COMMENT ON COLUMN reports.accrued_revenue.month_issued IS 'The later month in which the ledger has it.';
COMMENT ON COLUMN reports.accrued_revenue.accrued IS 'The sum, before VAT. Credit notes count negatively.';
