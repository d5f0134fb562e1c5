CREATE TABLE book_locks (
    id serial PRIMARY KEY,
    until date NOT NULL,
    at timestamptz NOT NULL,
    actor text NOT NULL,
    reason text,
    last_invoice_id bigint NOT NULL DEFAULT 0
);
COMMENT ON TABLE book_locks IS 'Each move of the lock date. The latest holds.';
COMMENT ON COLUMN book_locks.until IS 'The first open day.';
COMMENT ON COLUMN book_locks.reason IS 'Why locked days were opened again.';
COMMENT ON COLUMN book_locks.last_invoice_id IS 'Documents with a higher id were issued after this move.';
CALL make_append_only('book_locks');

-- Null where nothing is locked. The answer holds until the transaction ends, as a move of the lock date waits for
-- whoever has asked.
CREATE FUNCTION first_open_day() RETURNS date
LANGUAGE plpgsql AS $$
BEGIN
    PERFORM pg_advisory_xact_lock_shared(hashtext('tarifa'), hashtext('books'));
    RETURN (SELECT until FROM book_locks ORDER BY id DESC LIMIT 1);
END $$;

CREATE FUNCTION check_book_lock() RETURNS trigger
LANGUAGE plpgsql AS $$
BEGIN
    PERFORM pg_advisory_xact_lock(hashtext('tarifa'), hashtext('books'));
    -- A number that was taken before the wait could be lower than that of the lock which this one replaces.
    NEW.id := nextval('book_locks_id_seq');
    NEW.last_invoice_id := (SELECT coalesce(max(id), 0) FROM invoices);
    IF NEW.until < first_open_day() AND NEW.reason IS NULL THEN
        PERFORM refuse(TG_NAME, format('the books are locked until %s, and only an admin unlocks', first_open_day()));
    END IF;
    RETURN NEW;
END $$;

CREATE TRIGGER unlocking_has_a_reason BEFORE INSERT ON book_locks FOR EACH ROW EXECUTE FUNCTION check_book_lock();

ALTER TABLE ledger_entries ADD COLUMN true_date date;
COMMENT ON COLUMN ledger_entries.true_date IS 'The day on which it happened, where that day was locked.';

-- A document is posted on its day of issue, so this guards documents too.
CREATE FUNCTION check_posting_days() RETURNS trigger
LANGUAGE plpgsql AS $$
BEGIN
    IF (SELECT min(posted_on) FROM posted) < first_open_day() THEN
        PERFORM refuse(TG_NAME, format('the books are locked until %s', first_open_day()));
    END IF;
    RETURN NULL;
END $$;

CREATE TRIGGER locked_days_stay_as_they_are AFTER INSERT ON ledger_entries
REFERENCING NEW TABLE AS posted EXECUTE FUNCTION check_posting_days();

-- The first default is for the clients who are stored already, and the second for new ones.
ALTER TABLE clients ADD COLUMN added_at timestamptz NOT NULL DEFAULT '-infinity';
ALTER TABLE clients ALTER COLUMN added_at
SET DEFAULT coalesce(nullif(current_setting('tarifa.as_of', true), '')::timestamptz, now());
COMMENT ON COLUMN clients.added_at IS 'So that a report of an earlier day leaves them out.';

CREATE TABLE account_numbers (
    account label PRIMARY KEY,
    number label NOT NULL
);
COMMENT ON TABLE account_numbers IS 'The provider''s own number for an account, and for those below it that have none.';

-- Settling a payment asks when an invoice was last reopened, and whether its client has any write-off.
CREATE INDEX reopenings ON ledger_entries (client_id, invoice)
WHERE debit_account = 'assets:receivable' AND kind NOT IN ('document', 'vat');
CREATE INDEX write_offs ON ledger_entries (client_id) WHERE kind = 'write_off';
