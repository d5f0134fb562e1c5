ALTER TABLE refunds ALTER COLUMN payment_id DROP NOT NULL;
COMMENT ON COLUMN refunds.payment_id IS 'Null for a refund by transfer of credit that no payment brought.';

-- Release 0.1.0 let such credit lapse when an account closed, though it was the client's own money. It is given
-- back, and the account is closing again until staff record its refund.
WITH given_back AS (
    INSERT INTO ledger_entries (
        client_id, posted_on, kind, reference, description, debit_account, credit_account, amount
    )
    SELECT
        client_id, greatest(posted_on, (now() AT TIME ZONE time_zone)::date), kind, reference,
        'Credit given back, which should not have lapsed', credit_account, debit_account, amount
    FROM ledger_entries, installation
    WHERE (debit_account, credit_account) = ('liabilities:client-credit', 'expenses:granted-credit')
    ORDER BY id
    RETURNING client_id
)

UPDATE clients SET closed_at = NULL WHERE id IN (SELECT client_id FROM given_back);

-- A later migration cannot alter a table that still has checks waiting for the commit.
SET CONSTRAINTS ALL IMMEDIATE;
SET CONSTRAINTS ALL DEFERRED;
