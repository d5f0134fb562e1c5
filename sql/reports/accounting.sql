-- The ledger for an accounting program: under the provider's own account numbers, with sales and VAT split by their
-- tax treatment into accounts such as `revenues:sales:one-stop-shop:DE:19`.

CREATE OR REPLACE VIEW reports.accounts AS
WITH used AS (
    SELECT side.account, sum(side.amount) AS balance
    FROM billing.split_entries AS entry
    CROSS JOIN LATERAL (VALUES (debit_account, entry.amount), (credit_account, -entry.amount)) AS side (account, amount)
    GROUP BY side.account
)

SELECT
    account,
    billing.account_number(account) AS account_number,
    greatest(ledger.zero(), balance) AS debit,
    greatest(ledger.zero(), -balance) AS credit
FROM used
FULL JOIN (
    SELECT name AS account FROM ledger_accounts UNION SELECT account FROM account_numbers
) AS known USING (account)
ORDER BY account;
COMMENT ON VIEW reports.accounts IS 'The accounts of accounting_journal, each with your own number and its balance.';
COMMENT ON COLUMN reports.accounts.account IS
    'Its name. Sales and VAT have an account for each tax treatment and rate.';
COMMENT ON COLUMN reports.accounts.account_number IS 'Your number for it, or for the nearest account above it.';
COMMENT ON COLUMN reports.accounts.debit IS 'Its balance where that is a debit, or else 0.';
COMMENT ON COLUMN reports.accounts.credit IS 'Its balance where that is a credit, or else 0.';

CREATE OR REPLACE VIEW reports.accounting_journal AS
SELECT
    posted_on,
    reference,
    description,
    coalesce(billing.account_number(debit_account), debit_account) AS debit_number,
    coalesce(billing.account_number(credit_account), credit_account) AS credit_number,
    amount,
    currency,
    vat_percent,
    clients.public_id(nullif(client_id, 0)) AS client_id,
    client,
    true_date,
    debit_account,
    credit_account
FROM billing.split_entries AS entry
LEFT JOIN ledger.clients_shown USING (client_id)
CROSS JOIN installation
ORDER BY posted_on, entry.id NULLS FIRST, reference, vat_percent, description, credit_account, debit_account;
COMMENT ON VIEW reports.accounting_journal IS
    'The journal under your own account numbers, with sales and VAT split by tax treatment.';
COMMENT ON COLUMN reports.accounting_journal.posted_on IS 'The day on which it is in the books.';
COMMENT ON COLUMN reports.accounting_journal.reference IS 'The document or payment that caused it.';
COMMENT ON COLUMN reports.accounting_journal.description IS 'What happened, in words.';
COMMENT ON COLUMN reports.accounting_journal.debit_number IS 'The debited account''s number, or with none its name.';
COMMENT ON COLUMN reports.accounting_journal.credit_number IS 'The credited account''s number, or with none its name.';
COMMENT ON COLUMN reports.accounting_journal.amount IS 'The amount, which is the same on both sides.';
COMMENT ON COLUMN reports.accounting_journal.currency IS 'The ISO 4217 code.';
COMMENT ON COLUMN reports.accounting_journal.vat_percent IS 'The VAT rate of a sale, or of its VAT.';
COMMENT ON COLUMN reports.accounting_journal.client_id IS 'The client''s id, which never changes.';
COMMENT ON COLUMN reports.accounting_journal.client IS 'The client''s email.';
COMMENT ON COLUMN reports.accounting_journal.true_date IS 'The day on which it happened, where that day was locked.';
COMMENT ON COLUMN reports.accounting_journal.debit_account IS 'The debited account''s name.';
COMMENT ON COLUMN reports.accounting_journal.credit_account IS 'The credited account''s name.';
