INSERT INTO ledger_accounts (name, purpose) VALUES ('expenses:bank-fees', 'Fees for returned direct debits');

CREATE TABLE mandates (
    reference label PRIMARY KEY,
    payer_id bigint NOT NULL REFERENCES clients,
    holder label NOT NULL,
    iban text NOT NULL,
    signed_on date NOT NULL,
    added_on date NOT NULL,
    last_debited_on date,
    ended_because text
);
COMMENT ON TABLE mandates IS 'A client''s leave to collect from their bank account by SEPA direct debit.';
CREATE UNIQUE INDEX one_mandate_at_a_time ON mandates (payer_id) WHERE ended_because IS NULL;
CREATE INDEX mandates_by_payer ON mandates (payer_id);
CREATE INDEX mandates_by_iban ON mandates (iban);

CREATE TABLE debit_files (
    id text PRIMARY KEY,
    created_at timestamptz NOT NULL,
    collect_on date NOT NULL,
    creditor_id text NOT NULL,
    creditor_name text NOT NULL,
    iban text NOT NULL,
    bic text
);
CALL make_append_only('debit_files');

CREATE TABLE direct_debits (
    id text PRIMARY KEY,
    file_id text NOT NULL REFERENCES debit_files,
    payer_id bigint NOT NULL,
    invoice text NOT NULL,
    mandate label NOT NULL REFERENCES mandates,
    amount numeric NOT NULL
        CONSTRAINT debit_is_positive CHECK (amount > 0),
    text text NOT NULL,
    withdrawn_because text,
    receipt label UNIQUE REFERENCES bank_receipts ON DELETE SET NULL,
    returned_on date,
    return_reason text,
    is_return_by_hand boolean NOT NULL DEFAULT false,
    fee numeric NOT NULL DEFAULT 0,
    state text NOT NULL GENERATED ALWAYS AS (
        CASE
            WHEN returned_on IS NOT NULL THEN 'returned'
            WHEN receipt IS NOT NULL THEN 'collected'
            WHEN withdrawn_because IS NOT NULL THEN 'withdrawn'
            ELSE 'under_way'
        END
    ) STORED,
    FOREIGN KEY (payer_id, invoice) REFERENCES invoices
);
COMMENT ON COLUMN direct_debits.id IS 'Its end-to-end id, which the bank gives back in statements.';
COMMENT ON COLUMN direct_debits.invoice IS 'After a reissue, the replacement.';
COMMENT ON COLUMN direct_debits.text IS 'What the payer reads on their own statement.';
COMMENT ON COLUMN direct_debits.withdrawn_because IS 'Set where it never went to the bank, or the bank rejected it.';
COMMENT ON COLUMN direct_debits.return_reason IS 'The ISO 20022 code, such as AM04, where the statement gave one.';
COMMENT ON COLUMN direct_debits.is_return_by_hand IS 'Staff recorded its return, and no statement has shown it since.';
CREATE UNIQUE INDEX invoice_is_debited_once ON direct_debits (payer_id, invoice) WHERE withdrawn_because IS NULL;
CREATE INDEX direct_debits_by_file ON direct_debits (file_id);
CREATE INDEX direct_debits_under_way ON direct_debits (file_id) WHERE state = 'under_way';
CREATE INDEX direct_debits_by_payer ON direct_debits (payer_id, state);
