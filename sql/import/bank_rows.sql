-- A table of payments. In Tarifa's own columns, what came in is known by its reference. All other rows, and every row
-- of a bank's own table, are the entries of a statement.

CREATE FUNCTION import.bank_row_faults() RETURNS SETOF import.fault
LANGUAGE plpgsql AS $$
DECLARE
    is_own boolean := (SELECT format = 'payments' FROM staged_statements);
BEGIN
    RETURN QUERY
    SELECT line, 'reference', '', 'it must have a value'
    FROM staged_bank_rows
    WHERE is_own AND amount > 0 AND reference IS NULL;

    RETURN QUERY
    SELECT line, 'amount', amount::text, fault
    FROM staged_bank_rows, import.amount_fault(amount) AS fault
    WHERE fault IS NOT NULL AND NOT (is_own AND amount > 0);

    CREATE TEMPORARY TABLE staged_payments ON COMMIT DROP AS
    SELECT * FROM staged_bank_rows WHERE is_own AND amount > 0 AND reference IS NOT NULL;
    ANALYZE staged_payments;
    RETURN QUERY SELECT * FROM import.payment_faults();
END $$;

-- A table has no code for a return, so the bank's own words for it must do. Most of them could also describe a refund
-- that staff sent, so they count only beside a word for a direct debit.
CREATE FUNCTION import.speaks_of_return(written text) RETURNS boolean
LANGUAGE sql IMMUTABLE
RETURN coalesce(
    searchable(written) ~ '\m(rue?ckl(ast|\M)|rue?ckbelast|lastschr\w*rue?ck|unpaid|impay)'
    OR searchable(written) ~ '\m(return|reject|rue?ckg|retour|storn[oe]\M|stornering|devol|rejet)'
        AND searchable(written) ~ '(debit|lastschr|incasso|prelev|prlv|recibo|\ms?dd(\M|\d{8}))',
    false
);

CREATE FUNCTION import.store_bank_rows() RETURNS import.outcome
LANGUAGE plpgsql AS $$
DECLARE
    by_reference import.outcome := import.store_payments();
    outcome import.outcome;
BEGIN
    -- A table can cover several accounts, and states no balance.
    WITH of_file AS (DELETE FROM staged_statements RETURNING format, layout),
    entry AS MATERIALIZED (
        SELECT *, dense_rank() OVER (ORDER BY account) AS statement
        FROM staged_bank_rows AS listed
        WHERE NOT EXISTS (SELECT FROM staged_payments WHERE line = listed.line)
    ),
    statement AS (
        INSERT INTO staged_statements (statement, format, layout, account)
        SELECT DISTINCT statement, format, layout, account FROM entry, of_file
    )
    INSERT INTO staged_parts (
        statement, entry, position, booked_on, entry_reference, batch,
        amount, end_to_end_id, name, iban, client, invoice, text, is_return, is_unclear
    )
    SELECT
        statement, line, 1, rating.today(received_on), reference, batch,
        amount, end_to_end_id, payer, iban, client, invoice, text,
        amount < 0 AND import.speaks_of_return(concat_ws(' ', kind, text, end_to_end_id)), false
    FROM entry;

    outcome := import.store_statements();
    outcome.added := outcome.added + by_reference.added;
    outcome.note := nullif(concat_ws(E'\n', by_reference.note, outcome.note), '');
    RETURN outcome;
END $$;
