CREATE TABLE ledger_accounts (
    name text PRIMARY KEY,
    purpose text NOT NULL
);

INSERT INTO ledger_accounts (name, purpose) VALUES
    ('assets:bank', 'Money in the bank account'),
    ('assets:gateway', 'Clearing: card money that the gateway has not paid out'),
    ('assets:receivable', 'What is still due on invoices'),
    ('liabilities:client-credit', 'Clients'' money that no invoice has used'),
    ('liabilities:granted-credit', 'Grants that no invoice has used. They are never refunded'),
    ('liabilities:refunds', 'Card refunds that the gateway has not confirmed'),
    ('liabilities:suspense', 'Bank receipts that are not matched yet'),
    ('liabilities:vat', 'VAT invoiced'),
    ('equity:opening-balances', 'Credit and debts that were carried over from another system'),
    ('equity:other-receipts', 'Bank receipts that have nothing to do with billing'),
    ('revenues:sales', 'Invoices and credit notes, before VAT'),
    ('expenses:bad-debts', 'Invoices written off'),
    ('expenses:gateway-fees', 'Fees for charges and chargebacks'),
    ('expenses:granted-credit', 'Credit that was given away, less what lapsed');

CREATE TABLE ledger_entries (
    client_id bigint NOT NULL,
    id bigserial,
    posted_on date NOT NULL,
    kind text NOT NULL,
    reference text NOT NULL,
    description text NOT NULL,
    debit_account text NOT NULL CONSTRAINT debit_account_is_known REFERENCES ledger_accounts,
    credit_account text NOT NULL CONSTRAINT credit_account_is_known REFERENCES ledger_accounts,
    amount numeric NOT NULL
        CONSTRAINT entry_amount_is_positive CHECK (amount > 0 AND amount < 1e24),
    invoice text,
    source_id text,
    PRIMARY KEY (client_id, id),
    CONSTRAINT entry_has_two_sides CHECK (debit_account <> credit_account),
    CONSTRAINT receivable_names_its_invoice CHECK (
        (invoice IS NOT NULL) = ('assets:receivable' IN (debit_account, credit_account))
    ),
    CONSTRAINT entry_names_own_invoice FOREIGN KEY (client_id, invoice) REFERENCES invoices
);
COMMENT ON TABLE ledger_entries IS 'One amount, debited to one account and credited to another: it cannot unbalance.';
COMMENT ON COLUMN ledger_entries.client_id IS '0 for bank receipts, which belong to no client until matched.';
COMMENT ON COLUMN ledger_entries.reference IS 'The document or payment that caused it.';
COMMENT ON COLUMN ledger_entries.source_id IS 'The gateway''s id for something that must be booked only once.';
CREATE UNIQUE INDEX source_is_booked_once ON ledger_entries (client_id, kind, source_id) WHERE source_id IS NOT NULL;
CALL make_append_only('ledger_entries');

CREATE TABLE open_invoices (
    client_id bigint,
    invoice text,
    amount_due numeric NOT NULL
        CONSTRAINT invoice_is_not_overpaid CHECK (amount_due >= 0),
    PRIMARY KEY (client_id, invoice),
    FOREIGN KEY (client_id, invoice) REFERENCES invoices
);
COMMENT ON TABLE open_invoices IS
    'The receivable account by invoice, where not zero. Only the trigger below writes it.';

CREATE FUNCTION follow_ledger() RETURNS trigger
LANGUAGE plpgsql AS $$
BEGIN
    IF EXISTS (SELECT FROM posted, installation WHERE amount <> round(amount, minor_digits)) THEN
        PERFORM refuse(TG_NAME, 'an amount has more decimals than the currency');
    END IF;

    WITH change AS (
        SELECT
            client_id,
            invoice,
            sum(CASE debit_account WHEN 'assets:receivable' THEN amount ELSE -amount END) AS amount
        FROM posted
        WHERE invoice IS NOT NULL
        GROUP BY client_id, invoice
    ),
    updated AS (
        UPDATE open_invoices AS open
        SET amount_due = amount_due + change.amount
        FROM change
        WHERE (open.client_id, open.invoice) = (change.client_id, change.invoice)
        RETURNING open.client_id, open.invoice
    )
    INSERT INTO open_invoices (client_id, invoice, amount_due)
    SELECT * FROM change WHERE (client_id, invoice) NOT IN (TABLE updated);

    DELETE FROM open_invoices WHERE amount_due = 0 AND client_id = ANY (ARRAY(SELECT client_id FROM posted));
    RETURN NULL;
END $$;

CREATE TRIGGER entries_are_in_minor_units AFTER INSERT ON ledger_entries
REFERENCING NEW TABLE AS posted EXECUTE FUNCTION follow_ledger();

CREATE TABLE grants (
    client_id bigint NOT NULL REFERENCES clients,
    id bigserial,
    month date,
    reason text NOT NULL,
    amount numeric NOT NULL,
    remaining numeric NOT NULL,
    expires_at timestamptz,
    has_expired boolean NOT NULL DEFAULT false,
    PRIMARY KEY (client_id, id),
    CONSTRAINT month_is_granted_once UNIQUE (client_id, month),
    CONSTRAINT grant_is_not_overspent CHECK (remaining BETWEEN 0 AND amount)
);
COMMENT ON TABLE grants IS 'The account liabilities:granted-credit, grant by grant.';
COMMENT ON COLUMN grants.month IS 'Set on an agreement''s monthly grant.';
COMMENT ON COLUMN grants.has_expired IS 'What then remains is kept for usage from before it expired.';
