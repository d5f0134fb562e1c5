-- Writing a debt off, and recovering it.

-- Gives up what is still due on an invoice. Its VAT stays owed: relief is a national matter.
CREATE FUNCTION ledger.write_off(of_client bigint, number text, reason text, at timestamptz, dated date)
RETURNS numeric
LANGUAGE plpgsql AS $$
DECLARE
    lost numeric;
    earliest date;
BEGIN
    PERFORM ledger.lock(of_client);
    PERFORM ledger.refuse_if_reissued(of_client, number);
    SELECT amount_due INTO lost FROM open_invoices WHERE (client_id, invoice) = (of_client, number);
    IF lost IS NULL THEN
        PERFORM refuse_with('nothing_due', jsonb_build_object('number', number));
    END IF;
    -- On an earlier day, another amount was due.
    earliest := greatest(
        first_open_day(), (SELECT max(posted_on) FROM ledger_entries WHERE (client_id, invoice) = (of_client, number))
    );
    IF dated NOT BETWEEN earliest AND rating.today(at) THEN
        PERFORM refuse_with('write_off_date', jsonb_build_object('earliest', earliest));
    END IF;
    PERFORM ledger.post(ledger.entry(
        of_client, coalesce(dated, rating.today(at)), 'write_off', number,
        format('%s written off: %s', number, reason),
        debit => 'expenses:bad-debts', credit => 'assets:receivable', amount => lost, invoice => number
    ));
    UPDATE clients SET suspended_because = coalesce(suspended_because, ledger.write_off_reason())
    WHERE id = of_client AND (out_of_credit_since IS NOT NULL OR dated < rating.today(in_arrears_since));
    PERFORM ledger.resume_paid(ARRAY[of_client], rating.today(at));
    RETURN lost;
END $$;

CREATE FUNCTION ledger.has_write_offs(of_client bigint) RETURNS boolean
LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN EXISTS (SELECT FROM ledger_entries WHERE client_id = of_client AND kind = 'write_off');
END $$;

-- Makes up to `most` of these written-off invoices due again, because money is there to pay it. With no `numbers`, any
-- of the client's invoices will do. Gives the amount.
CREATE FUNCTION ledger.recover(of_client bigint, numbers text[], most numeric, day date) RETURNS numeric
LANGUAGE plpgsql AS $$
DECLARE
    entries ledger.entry[];
BEGIN
    IF most <= 0 THEN
        RETURN 0;
    END IF;
    entries := ARRAY(
        SELECT ledger.entry(
            of_client, greatest(day, written_off_on), 'write_off', invoice, 'Write-off of ' || invoice || ' recovered',
            debit => 'assets:receivable', credit => 'expenses:bad-debts', invoice => invoice,
            amount => greatest(0, least(written_off, most - (sum(written_off) OVER (ORDER BY invoice) - written_off)))
        )
        FROM (
            SELECT invoice, sum(amount) AS written_off, max(posted_on) AS written_off_on
            FROM ledger.postings
            WHERE client_id = of_client AND account = 'expenses:bad-debts' AND coalesce(invoice = ANY (numbers), true)
            GROUP BY invoice
        ) AS loss
    );
    PERFORM ledger.post(VARIADIC entries) WHERE entries <> '{}';
    RETURN (SELECT coalesce(sum(amount), 0) FROM unnest(entries));
END $$;

-- Staff gave up on these invoices, so what falls due on one again is written off too.
CREATE FUNCTION ledger.keep_written_off(of_client bigint, day date) RETURNS void
LANGUAGE sql AS $$
    SELECT ledger.post(ledger.entry(
        client_id, day, 'write_off', invoice, invoice || ' stays written off',
        debit => 'expenses:bad-debts', credit => 'assets:receivable', amount => amount_due, invoice => invoice
    ))
    FROM open_invoices
    WHERE client_id = of_client
        AND invoice IN (SELECT invoice FROM ledger_entries WHERE client_id = of_client AND kind = 'write_off');
$$;
