-- What staff post by hand: granted credit and write-offs.

CREATE FUNCTION ledger.grant_credit(of_client bigint, amount numeric, reason text, at timestamptz) RETURNS void
LANGUAGE sql AS $$
    SELECT ledger.lock(of_client);
    SELECT ledger.post(ledger.entry(
        of_client, rating.today(at), 'grant', 'grant', 'Credit granted: ' || reason,
        debit => 'expenses:granted-credit', credit => 'liabilities:client-credit', amount => amount
    ));
    SELECT ledger.settle(ARRAY[of_client], rating.today(at), rating.today(at), 'grant');
$$;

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

-- Granted credit is spent before paid credit. What is left of it is the largest sum, over any stretch
-- up to now, of what was granted less what invoices used.
CREATE FUNCTION ledger.unspent_grants(of_client bigint) RETURNS numeric
LANGUAGE sql STABLE AS $$
    SELECT greatest(0, max(since))
    FROM (
        SELECT -sum(amount) OVER (ORDER BY id DESC) AS since
        FROM ledger.postings
        WHERE (client_id, account) = (of_client, 'liabilities:client-credit')
            AND (kind = 'grant' OR (kind IN ('prepayment', 'allocation') AND amount > 0))
    ) AS stretches
$$;
