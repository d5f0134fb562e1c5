-- The books.

CREATE OR REPLACE VIEW reports.journal AS
SELECT
    entry.id AS entry,
    entry.posted_on,
    entry.kind,
    entry.reference,
    users.email::text AS client,
    entry.invoice,
    entry.description,
    entry.debit_account,
    entry.credit_account,
    entry.amount
FROM ledger_entries AS entry
LEFT JOIN users ON users.id = entry.client_id
ORDER BY entry.posted_on, entry.id;
COMMENT ON VIEW reports.journal IS 'Every ledger entry: one amount, debited to one account and credited to another.';

CREATE OR REPLACE VIEW reports.trial_balance AS
SELECT
    account.name AS account,
    greatest(ledger.zero(), sums.balance) AS debit,
    greatest(ledger.zero(), -sums.balance) AS credit,
    account.purpose
FROM ledger_accounts AS account
JOIN (SELECT account AS name, sum(amount) AS balance FROM ledger.postings GROUP BY account) AS sums USING (name)
ORDER BY account.name;
COMMENT ON VIEW reports.trial_balance IS
    'The balance of each account in use, on its side. The two columns add up the same.';

CREATE OR REPLACE VIEW reports.balances AS
SELECT users.email::text AS client, balance.balance, balance.credit, balance.due AS amount_due, balance.granted
FROM ledger.balances AS balance
JOIN users ON users.id = balance.client_id
ORDER BY users.email;
COMMENT ON VIEW reports.balances IS 'Each client''s credit and grants, less what is due on their invoices.';
COMMENT ON COLUMN reports.balances.balance IS 'Positive where the client has credit.';

-- Moves between a client's credit and their invoices leave the balance as it was, and so drop out.
CREATE VIEW ledger.statements AS
SELECT
    client_id,
    posted_on,
    min(id) AS id,
    reference,
    (array_agg(kind ORDER BY id))[1] AS kind,
    (array_agg(description ORDER BY id))[1] AS description,
    -sum(amount) AS amount,
    -sum(sum(amount)) OVER (PARTITION BY client_id ORDER BY posted_on, min(id)) AS balance
FROM ledger.postings
WHERE account IN ('assets:receivable', 'liabilities:client-credit', 'liabilities:granted-credit')
GROUP BY client_id, posted_on, reference, CASE WHEN kind NOT IN ('document', 'vat') THEN id END
HAVING sum(amount) <> 0;

CREATE OR REPLACE VIEW reports.statements AS
SELECT users.email::text AS client, posted_on, reference, description, amount, balance
FROM ledger.statements AS line
JOIN users ON users.id = line.client_id
ORDER BY users.email, posted_on, line.id;
COMMENT ON VIEW reports.statements IS
    'Each client''s account line by line, with the balance after each. Invoices are negative.';

CREATE OR REPLACE VIEW reports.aged_receivables AS
SELECT
    users.email::text AS client,
    open.invoice,
    open.issued_on,
    open.due_on,
    greatest(0, age.days) AS days_overdue,
    CASE
        WHEN age.days <= 0 THEN 'not due'
        WHEN age.days <= 30 THEN '1 to 30'
        WHEN age.days <= 60 THEN '31 to 60'
        WHEN age.days <= 90 THEN '61 to 90'
        ELSE 'over 90'
    END AS age,
    open.amount_due
FROM ledger.open_invoices AS open
JOIN users ON users.id = open.client_id
CROSS JOIN installation
CROSS JOIN LATERAL (SELECT rating.local_date(rating.as_of(), installation.time_zone) - open.due_on AS days) AS age
ORDER BY open.due_on, open.invoice;
COMMENT ON VIEW reports.aged_receivables IS 'Every invoice with something due, by days past its due date.';

CREATE OR REPLACE VIEW reports.grants AS
SELECT users.email::text AS client, reason, amount, remaining, expires_at
FROM grants
JOIN users ON users.id = grants.client_id
ORDER BY users.email, grants.id;
COMMENT ON VIEW reports.grants IS 'Granted credit, and what is left of it.';
