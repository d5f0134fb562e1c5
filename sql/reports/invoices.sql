-- Issued documents and their lines. Credit notes have negative amounts, and a period's end is exclusive.

CREATE OR REPLACE VIEW reports.invoices AS
SELECT
    invoice.number,
    clients.email::text AS client,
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
JOIN clients ON clients.id = invoice.client_id
ORDER BY invoice.issued_on, invoice.number;
COMMENT ON VIEW reports.invoices IS 'Every invoice and credit note issued, and debts carried over.';
COMMENT ON COLUMN reports.invoices.number IS 'The document''s number.';
COMMENT ON COLUMN reports.invoices.client IS 'The client''s email.';
COMMENT ON COLUMN reports.invoices.issued_on IS 'The day on which the document was issued.';
COMMENT ON COLUMN reports.invoices.period_end IS 'The day up to which it bills, which is itself left out.';
COMMENT ON COLUMN reports.invoices.currency IS 'The ISO 4217 code.';
COMMENT ON COLUMN reports.invoices.subtotal IS 'The sum of its lines, before VAT.';
COMMENT ON COLUMN reports.invoices.tax IS 'Its VAT, rounded once for each rate.';
COMMENT ON COLUMN reports.invoices.total IS 'The subtotal plus VAT.';
COMMENT ON COLUMN reports.invoices.kind IS 'Either invoice, credit_note, or carried_over from another system.';
COMMENT ON COLUMN reports.invoices.due_on IS 'The last day to pay it.';
COMMENT ON COLUMN reports.invoices.buyer_name IS 'The client''s name, as on the document.';
COMMENT ON COLUMN reports.invoices.buyer_country IS 'The client''s country, as on the document.';
COMMENT ON COLUMN reports.invoices.buyer_vat_id IS 'The client''s VAT id, as on the document.';
COMMENT ON COLUMN reports.invoices.amount_due IS 'What is left to pay today.';

CREATE OR REPLACE VIEW reports.invoice_lines AS
SELECT
    line.invoice,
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
    line.corrects,
    line.working,
    line.vat_category,
    line.vat_percent,
    line.position,
    agreement.name::text AS agreement,
    line.project
FROM invoice_lines AS line
JOIN clients ON clients.id = line.client_id
LEFT JOIN service_refs AS ref USING (client_id, service_id)
LEFT JOIN agreements AS agreement ON agreement.id = line.agreement_id
ORDER BY line.invoice, line.position;
COMMENT ON VIEW reports.invoice_lines IS 'Every line issued, with its working.';
COMMENT ON COLUMN reports.invoice_lines.invoice IS 'The document''s number.';
COMMENT ON COLUMN reports.invoice_lines.client IS 'The client''s email.';
COMMENT ON COLUMN reports.invoice_lines.service IS 'The service''s ref. Null for a line about the whole account.';
COMMENT ON COLUMN reports.invoice_lines.kind IS 'The kind of charge, such as compute or plan, or a meter''s name.';
COMMENT ON COLUMN reports.invoice_lines.period_start IS 'The first day of the billing period.';
COMMENT ON COLUMN reports.invoice_lines.period_end IS 'The day after the billing period''s last.';
COMMENT ON COLUMN reports.invoice_lines.is_correction IS 'Whether it corrects a period that was already billed.';
COMMENT ON COLUMN reports.invoice_lines.description IS 'What is charged.';
COMMENT ON COLUMN reports.invoice_lines.quantity IS 'How many units. It is rounded; the working has it exactly.';
COMMENT ON COLUMN reports.invoice_lines.unit IS 'What the quantity counts, such as hour or GB.';
COMMENT ON COLUMN reports.invoice_lines.unit_price IS 'The price of one unit, before VAT.';
COMMENT ON COLUMN reports.invoice_lines.amount IS 'The line''s amount before VAT, rounded once.';
COMMENT ON COLUMN reports.invoice_lines.working IS 'The calculation behind the amount, in words.';
COMMENT ON COLUMN reports.invoice_lines.vat_category IS
    'S is taxed, Z zero-rated, AE reverse-charged and O outside the scope of VAT.';
COMMENT ON COLUMN reports.invoice_lines.vat_percent IS 'The VAT rate, in percent.';
COMMENT ON COLUMN reports.invoice_lines.position IS 'Its place on the document, from 1.';
COMMENT ON COLUMN reports.invoice_lines.agreement IS 'The agreement behind a discount, minimum or upfront fee.';
COMMENT ON COLUMN reports.invoice_lines.corrects IS 'On a correction or credit, the invoice that it refers to.';
COMMENT ON COLUMN reports.invoice_lines.project IS 'The project that its service was in when it was issued.';

CREATE OR REPLACE VIEW reports.skipped_numbers AS
SELECT first.number AS first_number, last.number AS last_number, gap.skipped_at, gap.reason
FROM skipped_numbers AS gap
JOIN invoice_numbers AS first ON (first.prefix, first.counter) = (gap.prefix, gap.first_counter)
JOIN invoice_numbers AS last ON (last.prefix, last.counter) = (gap.prefix, gap.last_counter)
ORDER BY gap.prefix, gap.first_counter;
COMMENT ON VIEW reports.skipped_numbers IS 'The gaps that staff left in the numbering, as after a restore, and why.';
COMMENT ON COLUMN reports.skipped_numbers.first_number IS 'The first number that was left out.';
COMMENT ON COLUMN reports.skipped_numbers.last_number IS 'The last number that was left out.';
COMMENT ON COLUMN reports.skipped_numbers.skipped_at IS 'When they were skipped.';
COMMENT ON COLUMN reports.skipped_numbers.reason IS 'Why they were skipped.';

CREATE OR REPLACE VIEW reports.reissues AS
SELECT reissue.invoice, clients.email::text AS client, document.issued_on, credit_note, replacement, reason
FROM reissues AS reissue
JOIN invoices AS document ON (document.client_id, document.number) = (reissue.client_id, reissue.replacement)
JOIN clients ON clients.id = reissue.client_id
ORDER BY replacement_id;
COMMENT ON VIEW reports.reissues IS 'Invoices that were cancelled by a credit note and issued again, and why.';
COMMENT ON COLUMN reports.reissues.invoice IS 'The invoice that was cancelled.';
COMMENT ON COLUMN reports.reissues.client IS 'The client''s email.';
COMMENT ON COLUMN reports.reissues.issued_on IS 'The day on which it was reissued.';
COMMENT ON COLUMN reports.reissues.credit_note IS 'The credit note that cancels it.';
COMMENT ON COLUMN reports.reissues.replacement IS 'The invoice that replaces it.';
COMMENT ON COLUMN reports.reissues.reason IS 'Why it was reissued.';
