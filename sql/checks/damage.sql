-- Rows that release 0.1.0 could store by mistake, and that only a person can mend. docs/upgrading.md says how.

CREATE VIEW checks.staff_with_imported_passwords AS
SELECT format('%s has an imported password', email) AS fault
FROM staff
JOIN users USING (id)
WHERE password_hash LIKE '$2%';

-- An hour is allowed for another machine's clock, as it is when a record comes in.
CREATE FUNCTION checks.records_dated_ahead(now timestamptz) RETURNS TABLE (fault text)
LANGUAGE sql STABLE AS $$
    SELECT format('the receipt %s is dated %s', reference, received_on)
    FROM bank_receipts
    WHERE received_on > rating.today(now + interval '1 hour')
    UNION ALL
    SELECT format('the session of %s from %s is dated up to %s', ref, opened_at, coalesce(closed_at, opened_at))
    FROM imported_sessions
    JOIN service_refs USING (client_id, service_id)
    WHERE voided_at IS NULL AND coalesce(closed_at, opened_at) > now + interval '1 hour'
    UNION ALL
    SELECT format('the transfer %s of %s is dated %s', id, ref, at)
    FROM transfers
    JOIN service_refs USING (client_id, service_id)
    WHERE voided_at IS NULL AND at > now + interval '1 hour'
    UNION ALL
    SELECT format('the outage %s is dated up to %s', id, ends_at)
    FROM outages
    WHERE voided_in IS NULL AND announced_at IS NULL AND ends_at > now + interval '1 hour'
$$;

CREATE VIEW checks.reopened_write_offs AS
SELECT format('%s was written off, and %s is due on it again', invoice, amount_due) AS fault
FROM open_invoices AS open
WHERE EXISTS (
    SELECT FROM ledger_entries WHERE (client_id, invoice, kind) = (open.client_id, open.invoice, 'write_off')
);

CREATE VIEW checks.unrecovered_write_offs AS
SELECT
    format(
        '%s has %s of credit after the receipt %s, while %s stays written off',
        clients.email, balance.credit, receipt.reference, loss.amount
    ) AS fault
FROM (
    SELECT client_id, sum(amount) AS amount, min(id) AS first_entry_id
    FROM ledger.postings
    WHERE account = 'expenses:bad-debts'
    GROUP BY client_id
) AS loss
JOIN ledger.balances AS balance USING (client_id)
JOIN clients ON clients.id = loss.client_id
JOIN bank_receipts AS receipt ON receipt.payer_id = loss.client_id
WHERE loss.amount > 0 AND balance.credit > 0 AND EXISTS (
    SELECT FROM ledger_entries
    WHERE (client_id, kind, reference) = (loss.client_id, 'payment', receipt.reference) AND id > loss.first_entry_id
);

CREATE VIEW checks.placeholder_receipts AS
SELECT format('others like the receipt %s of %s may be missing', reference, received_on) AS fault
FROM bank_receipts
WHERE import.is_placeholder(reference);

-- A discount that a later correction brought is not known to the credit, so only the invoice's own lines count.
CREATE VIEW checks.overcredited_lines AS
SELECT
    format(
        '%s credits %s before VAT for line %s of %s, which cost %s',
        credit.invoice, -credit.amount, cost.line_position, credit.corrects, cost.net
    ) AS fault
FROM invoice_lines AS credit
CROSS JOIN LATERAL billing.line_costs(credit.client_id, credit.corrects) AS cost
CROSS JOIN LATERAL ledger.credit_subject(credit.wording, credit.working) AS credited
WHERE credit.kind = 'credit' AND (credited.document, credited.line) = (credit.corrects, cost.line_position)
    AND -credit.amount > cost.net
    AND EXISTS (
        SELECT FROM invoice_lines
        WHERE (client_id, invoice) = (credit.client_id, credit.corrects) AND kind IN ('discount', 'sla_credit')
    );

CREATE VIEW checks.undiscounted_terms AS
SELECT description AS fault
FROM billing.overbilled_terms('-infinity') AS term
WHERE lacks_discount AND NOT EXISTS (
    SELECT FROM invoice_lines WHERE (client_id, corrects, kind) = (term.client_id, term.invoice, 'credit')
);

CREATE VIEW checks.items_without_first_prices AS
SELECT
    format(
        '%s in %s exists from %s, and has no price until %s', name, item.section, exists_from, min(valid_from)
    ) AS fault
FROM catalog_items AS item
JOIN rating.named_items USING (id)
JOIN prices ON (price_list_id, item_id) = (1, item.id)
GROUP BY item.id, name
HAVING min(valid_from) > exists_from;

CREATE VIEW checks.impossible_vat_ids AS
SELECT format('%s has the VAT id %s, but %s', email, vat_id, cause) AS fault
FROM (SELECT DISTINCT ON (client_id) * FROM tax_statuses ORDER BY client_id, valid_from DESC) AS status
JOIN clients ON clients.id = status.client_id
CROSS JOIN LATERAL rating.vat_id_fault(country, vat_id) AS cause
WHERE vat_id_state = 'unchecked' AND cause IS NOT NULL;

CREATE VIEW checks.cancelled_machines_that_run AS
SELECT format('%s is cancelled from %s, and Nova saw it running at %s', ref, cancelled_at, max(at)) AS fault
FROM nova_messages
JOIN service_refs ON folded(ref) = folded(machine)
JOIN cancellations USING (client_id, service_id)
WHERE voided_at IS NULL AND is_running AND at > cancelled_at
GROUP BY ref, cancelled_at;
