-- Write-offs.

-- Gives up what is still due on an invoice. Its VAT stays owed: relief is a national matter.
CREATE FUNCTION ledger.write_off(of_client bigint, number text, reason text, at timestamptz) RETURNS numeric
LANGUAGE plpgsql AS $$
DECLARE
    lost numeric;
BEGIN
    PERFORM ledger.lock(of_client);
    SELECT amount_due INTO lost FROM open_invoices WHERE (client_id, invoice) = (of_client, number);
    IF lost IS NULL THEN
        PERFORM refuse('write_off_needs_a_debt', format('nothing is due on %s', number));
    END IF;
    PERFORM ledger.post(ledger.entry(
        of_client, rating.today(at), 'write_off', number, format('%s written off: %s', number, reason),
        debit => 'expenses:bad-debts', credit => 'assets:receivable', amount => lost, invoice => number
    ));
    PERFORM ledger.resume_paid(ARRAY[of_client], rating.today(at));
    RETURN lost;
END $$;
