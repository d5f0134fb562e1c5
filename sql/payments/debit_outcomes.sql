-- What statements say of direct debits: that they were collected, singly or as a file's sum, or that they came back.

-- A bank credits a file in full, and then takes back what is returned.
CREATE FUNCTION payments.expected_from(of_file text) RETURNS numeric
LANGUAGE sql STABLE
RETURN (
    SELECT coalesce(sum(amount), ledger.zero()) FROM direct_debits
    WHERE file_id = of_file AND receipt IS NULL AND withdrawn_because IS NULL
);

-- Splits the sum that the bank credited for a whole file. Gives the parts, each of which names its debit.
CREATE FUNCTION payments.split_by_debits(receipt_reference text, of_file text) RETURNS text[]
LANGUAGE plpgsql AS $$
DECLARE
    receipt bank_receipts := payments.receipt_in('suspense', receipt_reference);
    expected numeric := payments.expected_from(of_file);
BEGIN
    IF expected <> receipt.amount THEN
        PERFORM refuse_with('debits_do_not_add_up', jsonb_build_object('expected', expected::text));
    END IF;
    RETURN payments.split(receipt.reference, ARRAY(
        SELECT ROW(debit.amount, debit.id, mandate.holder, mandate.iban, NULL, debit.text)::payments.receipt_part
        FROM direct_debits AS debit
        JOIN mandates AS mandate ON mandate.reference = debit.mandate
        WHERE debit.file_id = of_file AND debit.receipt IS NULL AND debit.withdrawn_because IS NULL
        ORDER BY debit.id
    ));
END $$;

-- Takes a returned debit's money out of the books again, and reopens what it paid.
CREATE FUNCTION payments.take_back(debit direct_debits) RETURNS void
LANGUAGE plpgsql AS $$
DECLARE
    receipt bank_receipts;
    reversal ledger.entry;
BEGIN
    SELECT * INTO receipt FROM bank_receipts WHERE reference = debit.receipt FOR UPDATE;
    reversal := ledger.entry(
        coalesce(receipt.payer_id, 0), greatest(debit.returned_on, receipt.received_on, receipt.unmatched_on),
        'unmatch', receipt.reference, concat_ws(': ', 'Direct debit returned', debit.return_reason),
        debit => CASE receipt.state WHEN 'matched' THEN 'liabilities:client-credit' ELSE 'liabilities:suspense' END,
        credit => 'assets:bank', amount => receipt.amount
    );
    UPDATE bank_receipts SET state = 'returned', payer_id = NULL WHERE reference = receipt.reference;
    IF receipt.state <> 'matched' THEN
        PERFORM ledger.post(reversal);
        RETURN;
    END IF;

    UPDATE payments SET unmatched_because = reversal.description
    WHERE (client_id, method, reference) = (receipt.payer_id, 'bank', receipt.reference) AND unmatched_because IS NULL;
    PERFORM webhooks.announce_money('payment.reversed', receipt.payer_id, 'bank', receipt.reference, receipt.amount);
    PERFORM ledger.withdraw(reversal);
END $$;

CREATE FUNCTION payments.book_debit_fee(debit direct_debits, paid numeric, day date) RETURNS void
LANGUAGE sql AS $$
    UPDATE direct_debits SET fee = fee + paid WHERE id = (debit).id;
    SELECT ledger.post(ledger.entry(
        0, day, 'fee', (debit).id, 'Bank fee for the returned debit of ' || (debit).invoice,
        debit => 'expenses:bank-fees', credit => 'assets:bank', amount => paid
    ));
$$;

-- `taken` left the account, and whatever it has beyond the debit is the bank's fee. Statements can load in any order,
-- so the debit's own money may come later.
CREATE FUNCTION payments.return_debit(debit_id text, taken numeric, day date, reason text) RETURNS void
LANGUAGE plpgsql AS $$
DECLARE
    debit direct_debits;
    -- The account is wrong, closed or blocked, or the payer's bank knows no mandate.
    ends_mandate boolean := coalesce(reason IN ('AC01', 'AC04', 'AC06', 'AC13', 'AG01', 'MD01', 'MD07', 'SL01'), false);
BEGIN
    PERFORM ledger.lock(payer_id) FROM direct_debits WHERE id = debit_id;
    UPDATE direct_debits SET returned_on = day, return_reason = reason
    WHERE id = debit_id AND returned_on IS NULL
    RETURNING * INTO STRICT debit;

    PERFORM payments.take_back(debit) WHERE debit.receipt IS NOT NULL;
    PERFORM payments.book_debit_fee(debit, taken - debit.amount, day);
    UPDATE mandates SET ended_because = 'a debit was returned with ' || reason
    WHERE reference = debit.mandate AND ended_because IS NULL AND ends_mandate;
    -- The payer objected, so the same amount must not go straight onto their card.
    UPDATE clients SET charging_stopped_because = 'they refused the direct debit of ' || debit.invoice
    WHERE id = debit.payer_id AND reason IN ('MD01', 'MD06', 'MS02');
    INSERT INTO jobs (lane, task)
    VALUES ('mail', clients.mail_task(debit.payer_id, 'debit_returned', jsonb_build_object(
        'number', debit.invoice, 'amount', debit.amount::text, 'reason', reason, 'ends_mandate', ends_mandate
    )));
END $$;

-- Books each of these receipts that is the money of a debit which it names, or of a whole file.
CREATE FUNCTION payments.collect_debits(receipt_references text[], at timestamptz) RETURNS void
LANGUAGE plpgsql AS $$
DECLARE
    whole record;
    collected direct_debits[];
BEGIN
    IF NOT EXISTS (TABLE debit_files) THEN
        RETURN;
    END IF;
    FOR whole IN
        SELECT reference, amount, file.id AS file_id
        FROM unnest(receipt_references) AS reference
        JOIN bank_receipts USING (reference)
        JOIN debit_files AS file ON file.id = payments.debit_named(end_to_end_id, text)
        WHERE state = 'suspense'
    LOOP
        IF whole.amount = payments.expected_from(whole.file_id) THEN
            receipt_references := receipt_references || payments.split_by_debits(whole.reference, whole.file_id);
        END IF;
    END LOOP;

    WITH named AS MATERIALIZED (
        SELECT reference, amount, payments.debit_named(end_to_end_id, text) AS debit_id
        FROM unnest(receipt_references) AS reference
        JOIN bank_receipts USING (reference)
        WHERE state = 'suspense'
    ),
    linked AS (
        UPDATE direct_debits AS debit SET receipt = named.reference
        FROM named
        WHERE (debit.id, debit.amount) = (named.debit_id, named.amount) AND debit.receipt IS NULL
        RETURNING debit
    )
    SELECT array_agg(debit) INTO collected FROM linked;

    PERFORM payments.take_back(debit) FROM unnest(collected) AS debit WHERE state = 'returned';
    PERFORM payments.match_all(ARRAY(
        SELECT ROW(receipt, payer_id, ARRAY[invoice])::payments.match FROM unnest(collected) WHERE state = 'collected'
    ), at);
END $$;
