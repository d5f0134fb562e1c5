-- The books.

CREATE OR REPLACE VIEW reports.journal AS
SELECT
    entry.id AS entry,
    entry.posted_on,
    entry.kind,
    entry.reference,
    clients.email::text AS client,
    entry.invoice,
    entry.description,
    entry.debit_account,
    entry.credit_account,
    entry.amount
FROM ledger_entries AS entry
LEFT JOIN clients ON clients.id = entry.client_id
ORDER BY entry.posted_on, entry.id;
COMMENT ON VIEW reports.journal IS 'Every ledger entry: one amount, debited to one account and credited to another.';
COMMENT ON COLUMN reports.journal.entry IS 'The entry''s number.';
COMMENT ON COLUMN reports.journal.posted_on IS 'The day on which it is in the books.';
COMMENT ON COLUMN reports.journal.kind IS 'What happened, such as payment or write_off.';
COMMENT ON COLUMN reports.journal.reference IS 'The document or payment that caused it.';
COMMENT ON COLUMN reports.journal.client IS 'The client''s email. Null for an entry about no client.';
COMMENT ON COLUMN reports.journal.invoice IS 'The invoice whose amount due it changes, if any.';
COMMENT ON COLUMN reports.journal.description IS 'What happened, in words.';
COMMENT ON COLUMN reports.journal.debit_account IS 'The account that is debited.';
COMMENT ON COLUMN reports.journal.credit_account IS 'The account that is credited.';
COMMENT ON COLUMN reports.journal.amount IS 'The amount, which is the same on both sides.';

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
COMMENT ON COLUMN reports.trial_balance.account IS 'The account''s name.';
COMMENT ON COLUMN reports.trial_balance.debit IS 'Its balance where that is a debit, or else 0.';
COMMENT ON COLUMN reports.trial_balance.credit IS 'Its balance where that is a credit, or else 0.';
COMMENT ON COLUMN reports.trial_balance.purpose IS 'What the account holds.';

CREATE OR REPLACE VIEW reports.balances AS
SELECT clients.email::text AS client, balance.balance, balance.credit, balance.due AS amount_due, balance.granted
FROM ledger.balances AS balance
JOIN clients ON clients.id = balance.client_id
ORDER BY clients.email;
COMMENT ON VIEW reports.balances IS 'Each client''s credit and grants, less what is due on their invoices.';
COMMENT ON COLUMN reports.balances.client IS 'The client''s email.';
COMMENT ON COLUMN reports.balances.credit IS 'Their own money that no invoice has used.';
COMMENT ON COLUMN reports.balances.amount_due IS 'What is left to pay on their invoices.';
COMMENT ON COLUMN reports.balances.granted IS 'Granted credit that is not used yet.';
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
SELECT clients.email::text AS client, posted_on, reference, description, amount, balance
FROM ledger.statements AS line
JOIN clients ON clients.id = line.client_id
ORDER BY clients.email, posted_on, line.id;
COMMENT ON VIEW reports.statements IS
    'Each client''s account line by line, with the balance after each. Invoices are negative.';
COMMENT ON COLUMN reports.statements.client IS 'The client''s email.';
COMMENT ON COLUMN reports.statements.posted_on IS 'The day on which it is in the books.';
COMMENT ON COLUMN reports.statements.reference IS 'The document or payment.';
COMMENT ON COLUMN reports.statements.description IS 'What happened, in words.';
COMMENT ON COLUMN reports.statements.amount IS 'The change. It is positive in the client''s favour.';
COMMENT ON COLUMN reports.statements.balance IS 'The balance after it. It is positive where they have credit.';

CREATE OR REPLACE VIEW reports.aged_receivables AS
SELECT
    clients.email::text AS client,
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
JOIN clients ON clients.id = open.client_id
CROSS JOIN installation
CROSS JOIN LATERAL (SELECT rating.local_date(rating.as_of(), installation.time_zone) - open.due_on AS days) AS age
ORDER BY open.due_on, open.invoice;
COMMENT ON VIEW reports.aged_receivables IS 'Every invoice with something due, by days past its due date.';
COMMENT ON COLUMN reports.aged_receivables.client IS 'The client''s email.';
COMMENT ON COLUMN reports.aged_receivables.invoice IS 'The document''s number.';
COMMENT ON COLUMN reports.aged_receivables.issued_on IS 'The day on which the document was issued.';
COMMENT ON COLUMN reports.aged_receivables.due_on IS 'The last day to pay it.';
COMMENT ON COLUMN reports.aged_receivables.days_overdue IS 'Days since it was due, or 0.';
COMMENT ON COLUMN reports.aged_receivables.age IS 'The band of days_overdue, such as 31 to 60.';
COMMENT ON COLUMN reports.aged_receivables.amount_due IS 'What is left to pay, with VAT.';

CREATE OR REPLACE VIEW reports.grants AS
SELECT clients.email::text AS client, reason, amount, remaining, expires_at
FROM grants
JOIN clients ON clients.id = grants.client_id
ORDER BY clients.email, grants.id;
COMMENT ON VIEW reports.grants IS 'Granted credit, and what is left of it.';
COMMENT ON COLUMN reports.grants.client IS 'The client''s email.';
COMMENT ON COLUMN reports.grants.reason IS 'Why it was granted.';
COMMENT ON COLUMN reports.grants.amount IS 'What was granted.';
COMMENT ON COLUMN reports.grants.remaining IS 'What is neither used nor lapsed.';
COMMENT ON COLUMN reports.grants.expires_at IS 'When the rest lapses. Null for never.';
