-- The queries of a month-end close, for the month before this one. Run them all with:
--   tarifa sql < sql/examples/month_end.sql

-- 1. Nothing should be waiting: invoices passed over, receipts in suspense, or failed jobs.
SELECT 'invoice' AS waiting, client AS what, reason AS detail FROM waiting_invoices
UNION ALL
SELECT 'receipt', reference, amount::text FROM suspense
UNION ALL
SELECT 'job', job, last_error FROM jobs WHERE has_failed;

-- 2. The books agree with the documents: every difference is 0.
SELECT
    control.account,
    coalesce(debit - credit, 0) AS ledger,
    control.documents,
    coalesce(debit - credit, 0) - control.documents AS difference
FROM (
    SELECT 'assets:receivable' AS account, coalesce(sum(amount_due), 0) AS documents FROM aged_receivables
    UNION ALL
    SELECT 'revenues:sales', coalesce(-sum(subtotal), 0) FROM invoices WHERE kind <> 'carried_over'
    UNION ALL
    SELECT 'liabilities:vat', coalesce(-sum(tax), 0) FROM vat
    UNION ALL
    SELECT 'liabilities:suspense', coalesce(-sum(amount), 0) FROM suspense
) AS control
LEFT JOIN trial_balance USING (account);

-- 3. The month's movements, to copy into the general ledger.
SELECT debit_account, credit_account, sum(amount) AS amount
FROM journal
WHERE date_trunc('month', posted_on) = date_trunc('month', current_date - interval '1 month')
GROUP BY debit_account, credit_account
ORDER BY debit_account, credit_account;

-- 4. The month's VAT.
SELECT description, base, tax
FROM vat_returns
WHERE dated_by = 'issue' AND period = to_char(current_date - interval '1 month', 'YYYY-MM');

-- 5. Revenue supplied in the month. What was issued later is the accrual.
SELECT
    city,
    service_kind,
    sum(amount) AS supplied,
    sum(amount) FILTER (WHERE month_issued > month) AS issued_later
FROM revenue
WHERE month = date_trunc('month', current_date - interval '1 month')
GROUP BY ROLLUP (city, service_kind)
ORDER BY city, service_kind;

-- 6. Plans that are billed but not yet earned. The ledger has them as revenue; defer this much.
SELECT deferred FROM deferred_revenue
WHERE month = date_trunc('month', current_date - interval '1 month');

-- 7. Who owed what at the month's end, by age.
SELECT age, count(*) AS invoices, sum(amount_due) AS amount_due
FROM aged_receivables_as_of(date_trunc('month', current_date)::date - 1)
GROUP BY age
ORDER BY min(days_overdue);
