-- What must hold of documents, the ledger and payments. Each view lists what breaks its rule, so it is empty.

CREATE VIEW checks.numbers_have_no_gaps AS
SELECT format(
    '%s runs from %s to %s, but has %s documents', prefix, series.first_counter, last_counter, count(invoice.number)
) AS fault
FROM invoice_series AS series
LEFT JOIN invoice_numbers USING (prefix)
LEFT JOIN invoices AS invoice USING (client_id, number)
GROUP BY series.prefix, series.first_counter, last_counter
HAVING max(counter) <> last_counter OR last_counter - series.first_counter + 1 <> count(invoice.number) + (
    SELECT coalesce(sum(gap.last_counter - gap.first_counter + 1), 0)
    FROM skipped_numbers AS gap
    WHERE gap.prefix = series.prefix
);

CREATE VIEW checks.later_numbers_have_later_dates AS
SELECT format('%s is dated %s, after a number that is dated %s', number, issued_on, earlier_date) AS fault, issued_on
FROM (
    SELECT number, issued_on, lag(issued_on) OVER (PARTITION BY prefix ORDER BY counter) AS earlier_date
    FROM invoice_numbers
    JOIN invoices USING (client_id, number)
    WHERE prefix IS NOT NULL
) AS in_order
WHERE issued_on < earlier_date;

CREATE VIEW checks.documents_add_up AS
SELECT format('%s is not the sum of its lines and taxes', number) AS fault
FROM invoices AS invoice
FULL JOIN (
    SELECT client_id, invoice AS number, count(*) AS line_count, sum(amount) AS subtotal
    FROM invoice_lines
    GROUP BY client_id, invoice
) AS lines USING (client_id, number)
LEFT JOIN (
    SELECT client_id, invoice AS number, sum(base) AS subtotal, sum(tax) AS tax
    FROM invoice_taxes
    GROUP BY client_id, invoice
) AS taxes USING (client_id, number)
WHERE (lines.line_count, lines.subtotal, taxes.subtotal, taxes.tax)
    IS DISTINCT FROM (invoice.line_count, invoice.subtotal, invoice.subtotal, invoice.tax);

CREATE VIEW checks.documents_are_posted_once AS
SELECT format('%s is for %s, but %s is posted', number, coalesce(total, 0), coalesce(posted.amount, 0)) AS fault
FROM (SELECT client_id, number, total FROM invoices WHERE NOT is_carried_over) AS invoice
FULL JOIN (
    SELECT client_id, reference AS number, -sum(amount) AS amount
    FROM ledger.postings
    WHERE kind IN ('document', 'vat') AND account IN ('revenues:sales', 'liabilities:vat')
    GROUP BY client_id, reference
) AS posted USING (client_id, number)
WHERE coalesce(total, 0) <> coalesce(posted.amount, 0);

-- An entry has two equal sides, so the books can only differ from the tables that detail their accounts.
CREATE VIEW checks.the_ledger_balances AS
SELECT format('%s is off by %s%s', account, sum(amount), ' on ' || invoice) AS fault
FROM (
    SELECT account, CASE account WHEN 'assets:receivable' THEN invoice END AS invoice, amount
    FROM ledger.postings
    WHERE account IN ('assets:receivable', 'liabilities:granted-credit', 'liabilities:suspense')
    UNION ALL
    SELECT 'assets:receivable', invoice, -amount_due FROM open_invoices
    UNION ALL
    SELECT 'liabilities:granted-credit', NULL, remaining FROM grants
    UNION ALL
    SELECT 'liabilities:suspense', NULL, amount FROM bank_receipts WHERE state = 'suspense'
) AS side
GROUP BY account, invoice
HAVING sum(amount) <> 0;

CREATE VIEW checks.payments_are_booked_once AS
SELECT format('the payment %s is posted with a difference of %s', reference, sum(amount)) AS fault
FROM (
    SELECT client_id, reference, amount FROM ledger_entries WHERE kind = 'payment'
    UNION ALL
    SELECT client_id, reference::text, -amount FROM payments
) AS side
GROUP BY client_id, reference
HAVING sum(amount) <> 0;

CREATE VIEW checks.cards_are_charged_once AS
SELECT format(
    'the charge %s has %s attempts that succeeded, and %s payments',
    charge_id, count(DISTINCT attempt.key), count(DISTINCT payment.id)
) AS fault
FROM charge_attempts AS attempt
LEFT JOIN payments AS payment
    ON (payment.client_id, payment.reference, payment.method) = (attempt.client_id, charge_id, 'card')
WHERE attempt.state = 'succeeded'
GROUP BY attempt.client_id, charge_id
HAVING count(payment.id) <> 1;
