CREATE TABLE bank_statements (
    id bigserial PRIMARY KEY,
    digest bytea NOT NULL UNIQUE,
    format text NOT NULL,
    layout text,
    account text,
    name text,
    opened_on date,
    opening numeric,
    closed_on date,
    closing numeric,
    first_day date,
    last_day date,
    entry_count bigint NOT NULL,
    moved numeric NOT NULL,
    loaded_at timestamptz NOT NULL
);
COMMENT ON COLUMN bank_statements.digest IS 'Of all that it says, so that it is loaded once.';
COMMENT ON COLUMN bank_statements.format IS 'Two statements of one format describe an entry in the same words.';
COMMENT ON COLUMN bank_statements.layout IS 'The same for tables with the same headings, however they were mapped.';
COMMENT ON COLUMN bank_statements.first_day IS 'The day of its earliest entry.';
COMMENT ON COLUMN bank_statements.moved IS 'The sum of its entries.';
CREATE INDEX bank_statements_by_account ON bank_statements (account, closed_on);

CREATE TABLE bank_entries (
    id bigserial PRIMARY KEY,
    statement_id bigint NOT NULL REFERENCES bank_statements,
    booked_on date NOT NULL,
    amount numeric NOT NULL,
    reference text,
    batch text,
    end_to_end_id text,
    name text,
    iban text,
    text text,
    is_return boolean NOT NULL,
    formats text[] NOT NULL
);
COMMENT ON TABLE bank_entries IS 'Each movement on a bank account, once, whether or not it concerns billing.';
COMMENT ON COLUMN bank_entries.statement_id IS 'The first statement that had it.';
COMMENT ON COLUMN bank_entries.amount IS 'Negative where money left.';
COMMENT ON COLUMN bank_entries.name IS 'Of the other party, like the IBAN. An entry that sums up several has none.';
COMMENT ON COLUMN bank_entries.formats IS 'The formats of all the statements that had it.';
CREATE INDEX bank_entries_by_day ON bank_entries (booked_on, amount);

CREATE TABLE bank_sightings (
    digest bytea,
    rank bigint,
    statement_id bigint REFERENCES bank_statements,
    PRIMARY KEY (digest, rank, statement_id)
);
COMMENT ON TABLE bank_sightings IS 'How each statement described its entries. No field of an entry is a safe key.';
COMMENT ON COLUMN bank_sightings.rank IS 'Among the entries that are described in the same words.';

ALTER TABLE bank_receipts
ADD COLUMN entry_id bigint REFERENCES bank_entries,
ADD COLUMN part_of label REFERENCES bank_receipts,
ADD COLUMN end_to_end_id text,
ADD COLUMN payer_name text,
ADD COLUMN payer_iban text,
DROP CONSTRAINT receipt_state_is_known,
ADD CONSTRAINT receipt_state_is_known CHECK (state IN ('suspense', 'matched', 'payout', 'other', 'split', 'returned'));
COMMENT ON COLUMN bank_receipts.entry_id IS
    'Null for one that was recorded by its reference, until its statement comes.';
COMMENT ON COLUMN bank_receipts.part_of IS
    'The receipt that was split into this and others. That one no longer counts.';
CREATE INDEX bank_receipts_by_entry ON bank_receipts (entry_id);
CREATE INDEX bank_receipts_by_whole ON bank_receipts (part_of) WHERE part_of IS NOT NULL;
CREATE INDEX bank_receipts_by_iban ON bank_receipts (payer_iban, payer_id)
WHERE payer_id IS NOT NULL AND payer_iban IS NOT NULL;
CREATE INDEX bank_receipts_by_payer ON bank_receipts (payer_id, received_on) WHERE payer_id IS NOT NULL;

CREATE TABLE column_mappings (
    kind text,
    headings text,
    mapping jsonb NOT NULL,
    PRIMARY KEY (kind, headings)
);
COMMENT ON TABLE column_mappings IS 'How the columns of another program''s file were last read.';
COMMENT ON COLUMN column_mappings.headings IS 'A digest of them.';
