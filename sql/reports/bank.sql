-- Bank statements and direct debits.

CREATE OR REPLACE VIEW reports.bank_entries AS
SELECT booked_on, amount, currency, text, reference, name, iban, account, booked_as
FROM (
    SELECT
        entry.id, booked_on, amount, text, reference, entry.name, iban, account,
        (
            SELECT string_agg(DISTINCT state, ', ' ORDER BY state) FROM bank_receipts
            WHERE entry_id = entry.id AND state <> 'split'
        ) AS booked_as
    FROM bank_entries AS entry
    JOIN bank_statements AS statement ON statement.id = entry.statement_id

    UNION ALL

    SELECT NULL, received_on, amount, text, reference, payer_name, payer_iban, NULL, state
    FROM bank_receipts
    WHERE entry_id IS NULL AND part_of IS NULL
) AS listed
CROSS JOIN installation
ORDER BY booked_on, listed.id, reference;
COMMENT ON VIEW reports.bank_entries IS
    'Every entry of the bank statements, outgoing ones too, and payments recorded without one.';
COMMENT ON COLUMN reports.bank_entries.booked_on IS 'The day on which the bank booked it.';
COMMENT ON COLUMN reports.bank_entries.amount IS 'It is negative where money left.';
COMMENT ON COLUMN reports.bank_entries.currency IS 'The ISO 4217 code.';
COMMENT ON COLUMN reports.bank_entries.text IS 'What the payer or the bank wrote.';
COMMENT ON COLUMN reports.bank_entries.reference IS 'The bank''s reference, where it gave one.';
COMMENT ON COLUMN reports.bank_entries.name IS 'Who paid, or was paid.';
COMMENT ON COLUMN reports.bank_entries.iban IS 'Their account.';
COMMENT ON COLUMN reports.bank_entries.account IS 'Your account, as the statement writes it.';
COMMENT ON COLUMN reports.bank_entries.booked_as IS
    'For money that came in: suspense, matched, payout, other or returned.';

CREATE OR REPLACE VIEW reports.bank_statements AS
SELECT
    account, opened_on, statement.closed_on, name, split_part(format, ' ', 1) AS format, entry_count AS entries,
    opening, moved, closing, gap.amount AS gap, loaded_at
FROM bank_statements AS statement
LEFT JOIN payments.statement_gaps AS gap ON gap.statement_id = statement.id
ORDER BY account, coalesce(statement.closed_on, last_day), id;
COMMENT ON VIEW reports.bank_statements IS
    'The statements that were loaded, with their balances and any gap before them.';
COMMENT ON COLUMN reports.bank_statements.account IS 'Your account, as the statement writes it.';
COMMENT ON COLUMN reports.bank_statements.opened_on IS 'The day of its opening balance.';
COMMENT ON COLUMN reports.bank_statements.closed_on IS 'The day of its closing balance.';
COMMENT ON COLUMN reports.bank_statements.name IS 'The bank''s id or number for it.';
COMMENT ON COLUMN reports.bank_statements.format IS 'Such as camt.053.001.08, MT940 or table.';
COMMENT ON COLUMN reports.bank_statements.entries IS 'How many it has, those that other statements have too included.';
COMMENT ON COLUMN reports.bank_statements.opening IS 'Its opening balance.';
COMMENT ON COLUMN reports.bank_statements.moved IS 'The sum of its entries.';
COMMENT ON COLUMN reports.bank_statements.closing IS 'Its closing balance.';
COMMENT ON COLUMN reports.bank_statements.gap IS
    'Its opening balance less the last one''s closing balance, where a statement seems to be missing.';
COMMENT ON COLUMN reports.bank_statements.loaded_at IS 'When it was imported.';

CREATE OR REPLACE VIEW reports.mandates AS
SELECT
    client.email::text AS client, reference::text, holder::text, iban, signed_on, last_debited_on,
    CASE
        WHEN ended_because IS NOT NULL THEN 'ended'
        WHEN payments.has_lapsed(mandate, rating.local_date(rating.as_of(), time_zone)) THEN 'lapsed'
        ELSE 'active'
    END AS state,
    ended_because
FROM mandates AS mandate
JOIN clients AS client ON client.id = mandate.payer_id
CROSS JOIN installation
ORDER BY client.email, signed_on, added_on, reference;
COMMENT ON VIEW reports.mandates IS 'Mandates for SEPA direct debit, those that have ended included.';
COMMENT ON COLUMN reports.mandates.client IS 'The client''s email.';
COMMENT ON COLUMN reports.mandates.reference IS 'By which the payer and their bank know it.';
COMMENT ON COLUMN reports.mandates.holder IS 'Whose account it is.';
COMMENT ON COLUMN reports.mandates.iban IS 'The account that is debited.';
COMMENT ON COLUMN reports.mandates.signed_on IS 'The day on which it was given.';
COMMENT ON COLUMN reports.mandates.last_debited_on IS 'The day of the latest debit under it.';
COMMENT ON COLUMN reports.mandates.state IS 'Either active, ended, or lapsed after 36 months with no debit.';
COMMENT ON COLUMN reports.mandates.ended_because IS 'Why it ended.';

CREATE OR REPLACE VIEW reports.direct_debits AS
SELECT
    collect_on, file_id AS file, debit.id, client.email::text AS client, invoice, mandate::text, amount, state,
    receipt::text AS payment, returned_on, coalesce(return_reason, withdrawn_because) AS reason, fee
FROM direct_debits AS debit
JOIN debit_files AS file ON file.id = debit.file_id
JOIN clients AS client ON client.id = debit.payer_id
ORDER BY collect_on, debit.id;
COMMENT ON VIEW reports.direct_debits IS 'Every direct debit, and what became of it.';
COMMENT ON COLUMN reports.direct_debits.collect_on IS 'The day for which it was ordered.';
COMMENT ON COLUMN reports.direct_debits.file IS 'The id of its pain.008 file.';
COMMENT ON COLUMN reports.direct_debits.id IS 'Its end-to-end id.';
COMMENT ON COLUMN reports.direct_debits.client IS 'The client''s email.';
COMMENT ON COLUMN reports.direct_debits.invoice IS 'The invoice that it pays.';
COMMENT ON COLUMN reports.direct_debits.mandate IS 'The mandate''s reference.';
COMMENT ON COLUMN reports.direct_debits.amount IS 'What is collected.';
COMMENT ON COLUMN reports.direct_debits.state IS 'Either under_way, collected, returned or withdrawn.';
COMMENT ON COLUMN reports.direct_debits.payment IS 'The reference of the bank receipt that brought its money.';
COMMENT ON COLUMN reports.direct_debits.returned_on IS 'The day on which it came back.';
COMMENT ON COLUMN reports.direct_debits.reason IS
    'The bank''s code for its return, such as AM04, or why staff withdrew it.';
COMMENT ON COLUMN reports.direct_debits.fee IS 'What the bank took for its return.';
