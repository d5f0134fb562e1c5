-- The running bill of every client.

CREATE OR REPLACE VIEW reports.unbilled_usage AS
SELECT
    users.email::text AS client,
    ref.ref::text AS service,
    line.kind,
    line.period_start,
    line.period_end,
    line.is_correction,
    line.description,
    line.quantity,
    line.unit,
    line.unit_price,
    line.amount,
    line.working
FROM billing.all_unbilled_lines() AS line
JOIN users ON users.id = line.client_id
LEFT JOIN service_refs AS ref USING (client_id, service_id)
ORDER BY client, line.period_end, service, rating.kind_order(line.kind);
COMMENT ON VIEW reports.unbilled_usage IS 'What is rated up to now but not yet invoiced, before VAT.';
COMMENT ON COLUMN reports.unbilled_usage.amount IS 'Null where the line cannot be priced. Its working says why.';
