-- The ledger and its lock date.

-- trips debit_account_is_known
INSERT INTO ledger_entries (
    client_id, posted_on, kind, reference, description,
    debit_account, credit_account, amount, invoice, source_id
)
VALUES (1, '2026-05-01', 'fee', 'x', 'x', 'nowhere', 'revenues:sales', 1, NULL, NULL);

-- trips credit_account_is_known
INSERT INTO ledger_entries (
    client_id, posted_on, kind, reference, description,
    debit_account, credit_account, amount, invoice, source_id
)
VALUES (1, '2026-05-01', 'fee', 'x', 'x', 'assets:bank', 'nowhere', 1, NULL, NULL);

-- trips entry_amount_is_positive
INSERT INTO ledger_entries (
    client_id, posted_on, kind, reference, description,
    debit_account, credit_account, amount, invoice, source_id
)
VALUES (1, '2026-05-01', 'fee', 'x', 'x', 'assets:bank', 'revenues:sales', -1, NULL, NULL);

-- trips entry_has_two_sides
INSERT INTO ledger_entries (
    client_id, posted_on, kind, reference, description,
    debit_account, credit_account, amount, invoice, source_id
)
VALUES (1, '2026-05-01', 'fee', 'x', 'x', 'assets:bank', 'assets:bank', 1, NULL, NULL);

-- trips receivable_names_its_invoice
INSERT INTO ledger_entries (
    client_id, posted_on, kind, reference, description,
    debit_account, credit_account, amount, invoice, source_id
)
VALUES (1, '2026-05-01', 'fee', 'x', 'x', 'assets:bank', 'assets:receivable', 1, NULL, NULL);

-- trips entry_names_own_invoice
INSERT INTO ledger_entries (
    client_id, posted_on, kind, reference, description,
    debit_account, credit_account, amount, invoice, source_id
)
VALUES (1, '2026-05-01', 'fee', 'x', 'x', 'assets:bank', 'assets:receivable', 1, 'INV-1', NULL);

-- trips source_is_booked_once
INSERT INTO ledger_entries (
    client_id, posted_on, kind, reference, description,
    debit_account, credit_account, amount, invoice, source_id
)
VALUES (1, '2026-05-01', 'fee', 'x', 'x', 'assets:bank', 'revenues:sales', 1, NULL, 'a');
INSERT INTO ledger_entries (
    client_id, posted_on, kind, reference, description,
    debit_account, credit_account, amount, invoice, source_id
)
VALUES (1, '2026-05-01', 'fee', 'x', 'x', 'assets:bank', 'revenues:sales', 1, NULL, 'a');

-- trips ledger_entries_never_change
UPDATE ledger_entries SET amount = 1;

-- trips invoice_is_not_overpaid
INSERT INTO ledger_entries (
    client_id, posted_on, kind, reference, description,
    debit_account, credit_account, amount, invoice, source_id
)
VALUES (1, '2026-05-01', 'fee', 'x', 'x', 'assets:bank', 'assets:receivable', 100, 'INV-2026-000001', NULL);

-- trips entries_are_in_minor_units
INSERT INTO ledger_entries (
    client_id, posted_on, kind, reference, description,
    debit_account, credit_account, amount, invoice, source_id
)
VALUES (1, '2026-05-01', 'fee', 'x', 'x', 'assets:bank', 'revenues:sales', 0.001, NULL, NULL);

-- trips earnings_never_change
DELETE FROM earnings;

-- trips book_locks_never_change
DELETE FROM book_locks;

-- trips unlocking_has_a_reason
INSERT INTO book_locks (until, at, actor) VALUES ('2026-06-01', now(), 'a'), ('2026-05-01', now(), 'a');

-- trips locked_days_stay_as_they_are
INSERT INTO book_locks (until, at, actor) VALUES ('2026-06-01', now(), 'a');
INSERT INTO ledger_entries (client_id, posted_on, kind, reference, description, debit_account, credit_account, amount)
VALUES (0, '2026-05-31', 'receipt', 'x', 'x', 'assets:bank', 'liabilities:suspense', 1);
