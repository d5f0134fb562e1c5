-- The running bill of every client.

CREATE OR REPLACE VIEW reports.unbilled_usage AS
SELECT
    clients.email::text AS client,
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
    line.working,
    member.project
FROM billing.all_unbilled_lines() AS line
JOIN clients ON clients.id = line.client_id
LEFT JOIN service_refs AS ref USING (client_id, service_id)
LEFT JOIN services.projects_of_services AS member USING (client_id, service_id)
ORDER BY client, line.period_end, service, billing.kind_order(line.kind);
COMMENT ON VIEW reports.unbilled_usage IS 'What is rated up to now but not yet invoiced, before VAT.';
COMMENT ON COLUMN reports.unbilled_usage.client IS 'The client''s email.';
COMMENT ON COLUMN reports.unbilled_usage.service IS 'The service''s ref. Null for a line about the whole account.';
COMMENT ON COLUMN reports.unbilled_usage.kind IS 'The kind of charge, such as compute or plan, or a meter''s name.';
COMMENT ON COLUMN reports.unbilled_usage.period_start IS 'The first day of the billing period.';
COMMENT ON COLUMN reports.unbilled_usage.period_end IS 'The day after the billing period''s last.';
COMMENT ON COLUMN reports.unbilled_usage.is_correction IS 'Whether it corrects a period that was already billed.';
COMMENT ON COLUMN reports.unbilled_usage.description IS 'What is charged.';
COMMENT ON COLUMN reports.unbilled_usage.quantity IS 'How many units. It is rounded; the working has it exactly.';
COMMENT ON COLUMN reports.unbilled_usage.unit IS 'What the quantity counts, such as hour or GB.';
COMMENT ON COLUMN reports.unbilled_usage.unit_price IS 'The price of one unit, before VAT.';
COMMENT ON COLUMN reports.unbilled_usage.working IS 'The calculation behind the amount, in words.';
COMMENT ON COLUMN reports.unbilled_usage.amount IS 'Null where the line cannot be priced. Its working says why.';
COMMENT ON COLUMN reports.unbilled_usage.project IS 'The project that its service is in.';
