-- The ledger's entries and balances, what clients owe and were granted, and when the books were locked.

CREATE OR REPLACE VIEW reports.journal AS
SELECT
    entry.id AS entry,
    entry.posted_on,
    entry.kind,
    entry.reference,
    payer.client,
    entry.invoice,
    entry.description,
    entry.debit_account,
    entry.credit_account,
    entry.amount,
    entry.true_date
FROM ledger_entries AS entry
LEFT JOIN ledger.clients_shown AS payer USING (client_id)
WHERE entry.posted_on <= (SELECT ledger.day_shown())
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
COMMENT ON COLUMN reports.journal.true_date IS 'The day on which it happened, where that day was already locked.';

CREATE OR REPLACE VIEW reports.trial_balance AS
SELECT
    account.name AS account,
    greatest(ledger.zero(), sums.balance) AS debit,
    greatest(ledger.zero(), -sums.balance) AS credit,
    account.purpose
FROM ledger_accounts AS account
JOIN (SELECT account AS name, sum(amount) AS balance FROM ledger.postings_shown GROUP BY account) AS sums USING (name)
ORDER BY account.name;
COMMENT ON VIEW reports.trial_balance IS
    'The balance of each account in use, on its side. The two columns add up the same.';
COMMENT ON COLUMN reports.trial_balance.account IS 'The account''s name.';
COMMENT ON COLUMN reports.trial_balance.debit IS 'Its balance where that is a debit, or else 0.';
COMMENT ON COLUMN reports.trial_balance.credit IS 'Its balance where that is a credit, or else 0.';
COMMENT ON COLUMN reports.trial_balance.purpose IS 'What the account holds.';

CREATE OR REPLACE VIEW reports.balances AS
SELECT client, sums.credit + sums.granted - sums.due AS balance, sums.credit, sums.due AS amount_due, sums.granted
FROM ledger.clients_shown AS payer
CROSS JOIN LATERAL (
    SELECT
        count(*) AS postings,
        coalesce(-sum(amount) FILTER (WHERE account = 'liabilities:client-credit'), ledger.zero()) AS credit,
        coalesce(-sum(amount) FILTER (WHERE account = 'liabilities:granted-credit'), ledger.zero()) AS granted,
        coalesce(sum(amount) FILTER (WHERE account = 'assets:receivable'), ledger.zero()) AS due
    FROM ledger.postings_shown
    WHERE client_id = payer.client_id
) AS sums
WHERE payer.had_joined OR sums.postings > 0
ORDER BY client;
COMMENT ON VIEW reports.balances IS 'Each client''s credit and grants, less what is due on their invoices.';
COMMENT ON COLUMN reports.balances.client IS 'The client''s email.';
COMMENT ON COLUMN reports.balances.credit IS 'Their own money that no invoice has used.';
COMMENT ON COLUMN reports.balances.amount_due IS 'What is left to pay on their invoices.';
COMMENT ON COLUMN reports.balances.granted IS 'Granted credit that is not used yet.';
COMMENT ON COLUMN reports.balances.balance IS 'Positive where the client has credit.';

CREATE OR REPLACE VIEW reports.statements AS
SELECT client, posted_on, reference, description, amount, balance, true_date
FROM ledger.statements AS line
JOIN ledger.clients_shown USING (client_id)
ORDER BY client, posted_on, line.id;
COMMENT ON VIEW reports.statements IS
    'Each client''s account line by line, with the balance after each. Invoices are negative.';
COMMENT ON COLUMN reports.statements.client IS 'The client''s email.';
COMMENT ON COLUMN reports.statements.posted_on IS 'The day on which it is in the books.';
COMMENT ON COLUMN reports.statements.reference IS 'The document or payment.';
COMMENT ON COLUMN reports.statements.description IS 'What happened, in words.';
COMMENT ON COLUMN reports.statements.amount IS 'The change. It is positive in the client''s favour.';
COMMENT ON COLUMN reports.statements.balance IS 'The balance after it. It is positive where they have credit.';
COMMENT ON COLUMN reports.statements.true_date IS 'The day on which it happened, where that day was already locked.';

CREATE OR REPLACE VIEW reports.aged_receivables AS
SELECT
    payer.client,
    open.invoice,
    invoice.issued_on,
    invoice.due_on,
    greatest(0, age.days) AS days_overdue,
    CASE
        WHEN age.days <= 0 THEN 'not due'
        WHEN age.days <= 30 THEN '1 to 30'
        WHEN age.days <= 60 THEN '31 to 60'
        WHEN age.days <= 90 THEN '61 to 90'
        ELSE 'over 90'
    END AS age,
    open.amount_due
FROM ledger.open_invoices_shown AS open
JOIN invoices AS invoice ON (invoice.client_id, invoice.number) = (open.client_id, open.invoice)
JOIN ledger.clients_shown AS payer ON payer.client_id = open.client_id
CROSS JOIN (
    SELECT coalesce(nullif(ledger.day_shown(), 'infinity'), rating.local_date(rating.as_of(), time_zone)) AS day
    FROM installation
    LIMIT 1
) AS shown
CROSS JOIN LATERAL (SELECT shown.day - invoice.due_on AS days) AS age
ORDER BY invoice.due_on, open.invoice;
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

CREATE OR REPLACE VIEW reports.book_locks AS
SELECT at, until AS locked_until, actor, reason FROM book_locks ORDER BY id;
COMMENT ON VIEW reports.book_locks IS 'Each time that the books were locked or unlocked. The last row holds.';
COMMENT ON COLUMN reports.book_locks.at IS 'When it was done.';
COMMENT ON COLUMN reports.book_locks.locked_until IS 'The first open day from then on.';
COMMENT ON COLUMN reports.book_locks.actor IS 'Who did it.';
COMMENT ON COLUMN reports.book_locks.reason IS 'Why locked days were opened again.';
