-- Issued documents and their lines. Credit notes have negative amounts, and a period's end is exclusive.

CREATE OR REPLACE VIEW reports.invoices AS
SELECT
    invoice.number,
    users.email::text AS client,
    invoice.issued_on,
    invoice.period_end,
    invoice.currency,
    invoice.subtotal,
    invoice.tax,
    invoice.total,
    CASE WHEN is_carried_over THEN 'carried_over' WHEN invoice.subtotal < 0 THEN 'credit_note' ELSE 'invoice' END
        AS kind,
    invoice.due_on,
    invoice.buyer_name,
    invoice.buyer_country,
    invoice.buyer_vat_id,
    coalesce(open.amount_due, 0 * invoice.total) AS amount_due
FROM invoices AS invoice
LEFT JOIN open_invoices AS open ON (open.client_id, open.invoice) = (invoice.client_id, invoice.number)
JOIN users ON users.id = invoice.client_id
ORDER BY invoice.issued_on, invoice.number;
COMMENT ON VIEW reports.invoices IS 'Every invoice and credit note issued, and debts carried over.';

CREATE OR REPLACE VIEW reports.invoice_lines AS
SELECT
    line.invoice,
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
    line.corrects,
    line.working,
    line.vat_category,
    line.vat_percent,
    line.position,
    agreement.name::text AS agreement
FROM invoice_lines AS line
JOIN users ON users.id = line.client_id
LEFT JOIN service_refs AS ref USING (client_id, service_id)
LEFT JOIN agreements AS agreement ON agreement.id = line.agreement_id
ORDER BY line.invoice, line.position;
COMMENT ON VIEW reports.invoice_lines IS 'Every line issued, with its working.';
COMMENT ON COLUMN reports.invoice_lines.corrects IS 'On a correction or credit, the invoice that it refers to.';

CREATE OR REPLACE VIEW reports.skipped_numbers AS
SELECT first.number AS first_number, last.number AS last_number, gap.skipped_at, gap.reason
FROM skipped_numbers AS gap
JOIN invoice_numbers AS first ON (first.prefix, first.counter) = (gap.prefix, gap.first_counter)
JOIN invoice_numbers AS last ON (last.prefix, last.counter) = (gap.prefix, gap.last_counter)
ORDER BY gap.prefix, gap.first_counter;
COMMENT ON VIEW reports.skipped_numbers IS 'The gaps that staff left in the numbering, as after a restore, and why.';

CREATE OR REPLACE VIEW reports.reissues AS
SELECT reissue.invoice, users.email::text AS client, document.issued_on, credit_note, replacement, reason
FROM reissues AS reissue
JOIN invoices AS document ON (document.client_id, document.number) = (reissue.client_id, reissue.replacement)
JOIN users ON users.id = reissue.client_id
ORDER BY replacement_id;
COMMENT ON VIEW reports.reissues IS 'Invoices that were cancelled by a credit note and issued again, and why.';
