-- The running bill of every client.

-- Runs with its owner's rights: the rating views read tables that an accountant cannot.
CREATE FUNCTION billing.all_unbilled_lines() RETURNS SETOF billing.unbilled_lines
LANGUAGE sql STABLE SECURITY DEFINER SET search_path = public, pg_temp SET jit = off AS $$
    SELECT * FROM billing.unbilled_lines
$$;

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
