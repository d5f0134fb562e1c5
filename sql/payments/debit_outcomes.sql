-- What statements say of direct debits: that they were collected, singly or as a file's sum, or that they came back.

-- What the bank has still to credit for a file. It credits a file in full, and then takes back what is returned.
CREATE FUNCTION payments.expected_from(of_file text) RETURNS numeric
LANGUAGE sql STABLE
RETURN (
    SELECT coalesce(sum(amount), ledger.zero()) FROM direct_debits
    WHERE file_id = of_file AND receipt IS NULL AND withdrawn_because IS NULL
);

-- The debits of a file that make up this sum, if any do. A bank may collect a file although staff have withdrawn it.
CREATE FUNCTION payments.debits_in_sum(of_file text, credited numeric) RETURNS SETOF direct_debits
LANGUAGE sql STABLE AS $$
    WITH uncollected AS (SELECT * FROM direct_debits WHERE file_id = of_file AND receipt IS NULL)
    SELECT * FROM uncollected
    WHERE (SELECT credited = sum(amount) FROM uncollected)
        OR withdrawn_because IS NULL AND (SELECT credited = payments.expected_from(of_file))
$$;

-- Splits the sum that the bank credited for a whole file. Gives the parts, each of which names its debit.
CREATE FUNCTION payments.split_by_debits(receipt_reference text, of_file text) RETURNS text[]
LANGUAGE plpgsql AS $$
DECLARE
    whole bank_receipts := payments.receipt_in('suspense', receipt_reference);
    parts payments.receipt_part[] := ARRAY(
        SELECT ROW(debit.amount, debit.id, mandate.holder, mandate.iban, NULL, debit.text)::payments.receipt_part
        FROM payments.debits_in_sum(of_file, whole.amount) AS debit
        JOIN mandates AS mandate ON mandate.reference = debit.mandate
        ORDER BY debit.id
    );
BEGIN
    IF parts = '{}' THEN
        PERFORM refuse_with('debit_recorded_by_hand', jsonb_build_object('reference', reference))
        FROM direct_debits
        JOIN bank_receipts ON reference = receipt
        WHERE file_id = of_file AND entry_id IS NULL AND part_of IS NULL;
        PERFORM refuse_with(
            'debits_do_not_add_up', jsonb_build_object('expected', payments.expected_from(of_file)::text)
        );
    END IF;
    RETURN payments.split(whole.reference, parts);
END $$;

-- Takes a returned debit's money out of the books again, wherever staff have put it, and reopens what it paid.
CREATE FUNCTION payments.take_back(debit direct_debits, receipt_reference text) RETURNS void
LANGUAGE plpgsql AS $$
DECLARE
    receipt bank_receipts;
    reversal ledger.entry;
BEGIN
    SELECT * INTO receipt FROM bank_receipts WHERE reference = receipt_reference FOR UPDATE;
    IF receipt.state = 'split' THEN
        PERFORM payments.take_back(debit, reference)
        FROM (SELECT reference FROM bank_receipts WHERE part_of = receipt.reference ORDER BY reference) AS part;
        RETURN;
    ELSIF receipt.state IN ('payout', 'other') THEN
        PERFORM payments.unmatch(receipt.reference, 'Direct debit returned', rating.as_of());
        PERFORM payments.take_back(debit, receipt.reference);
        RETURN;
    END IF;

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

    PERFORM ledger.lock(receipt.payer_id);
    PERFORM payments.reverse_bank_payment(receipt, reversal.description, reversal);
END $$;

CREATE FUNCTION payments.book_debit_fee(debit direct_debits, paid numeric, day date) RETURNS void
LANGUAGE sql AS $$
    UPDATE direct_debits SET fee = fee + paid WHERE id = (debit).id;
    SELECT ledger.post(ledger.entry(
        0, day, 'fee', (debit).id, 'Bank fee for the returned debit of ' || (debit).invoice,
        debit => 'expenses:bank-fees', credit => 'assets:bank', amount => paid
    ));
$$;

-- A bank's table has no code for why a debit came back, so a later statement may bring it.
CREATE FUNCTION payments.heed_return_reason(debit_id text, reason text) RETURNS void
LANGUAGE plpgsql AS $$
DECLARE
    debit direct_debits;
BEGIN
    UPDATE direct_debits SET return_reason = reason
    WHERE id = debit_id AND state = 'returned' AND return_reason IS NULL
    RETURNING * INTO debit;

    -- The account is wrong, closed or blocked, or the payer's bank knows no mandate.
    UPDATE mandates SET ended_because = 'a debit was returned with ' || reason
    WHERE reference = debit.mandate AND ended_because IS NULL
        AND reason IN ('AC01', 'AC04', 'AC06', 'AC13', 'AG01', 'MD01', 'MD07', 'SL01');
    -- The payer objected, so the same amount must not go straight onto their card.
    UPDATE clients SET charging_stopped_because = 'they refused the direct debit of ' || debit.invoice
    WHERE id = debit.payer_id AND reason IN ('MD01', 'MD06', 'MS02');
END $$;

-- `taken` left the account, and whatever it has beyond the debit is the bank's fee. Statements can load in any order,
-- so the debit's own money may come later.
CREATE FUNCTION payments.return_debit(debit_id text, taken numeric, day date, reason text) RETURNS void
LANGUAGE plpgsql AS $$
DECLARE
    debit direct_debits;
BEGIN
    PERFORM ledger.lock(payer_id) FROM direct_debits WHERE id = debit_id;
    UPDATE direct_debits SET returned_on = day WHERE id = debit_id AND returned_on IS NULL
    RETURNING * INTO STRICT debit;
    PERFORM payments.heed_return_reason(debit.id, reason);
    debit.return_reason := reason;

    PERFORM payments.take_back(debit, debit.receipt) WHERE debit.receipt IS NOT NULL;
    PERFORM payments.book_debit_fee(debit, taken - debit.amount, day);
    INSERT INTO jobs (lane, task)
    SELECT 'mail', clients.mail_task(debit.payer_id, 'debit_returned', jsonb_build_object(
        'number', debit.invoice, 'amount', debit.amount::text, 'reason', reason,
        'ends_mandate', ended_because IS NOT NULL
    ))
    FROM mandates
    WHERE reference = debit.mandate;
END $$;

-- For a return that a statement words in a way that Tarifa does not know.
CREATE FUNCTION payments.return_debit_by_hand(debit_id text, bank_fee numeric, day date, reason text, at timestamptz)
RETURNS bigint
LANGUAGE plpgsql AS $$
DECLARE
    debit direct_debits;
    made_on date;
BEGIN
    PERFORM ledger.lock(payer_id) FROM direct_debits WHERE id = upper(debit_id);
    SELECT * INTO debit FROM direct_debits WHERE id = upper(debit_id);
    SELECT rating.today(created_at) INTO made_on FROM debit_files WHERE id = debit.file_id;
    IF NOT FOUND THEN
        PERFORM refuse_with('unknown_debit', jsonb_build_object('id', debit_id));
    ELSIF debit.state <> 'collected' THEN
        PERFORM refuse_with('debit_not_collected');
    ELSIF day NOT BETWEEN made_on AND rating.today(at) THEN
        PERFORM refuse_with('return_out_of_range', jsonb_build_object('earliest', made_on));
    END IF;

    PERFORM payments.return_debit(debit.id, debit.amount + ledger.in_currency(bank_fee), day, upper(reason));
    UPDATE direct_debits SET is_return_by_hand = true WHERE id = debit.id;
    RETURN debit.payer_id;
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
        IF EXISTS (SELECT FROM payments.debits_in_sum(whole.file_id, whole.amount)) THEN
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

    PERFORM payments.take_back(debit, receipt) FROM unnest(collected) AS debit WHERE state = 'returned';
    PERFORM payments.match_all(ARRAY(
        SELECT ROW(receipt, payer_id, ARRAY[invoice])::payments.match FROM unnest(collected) WHERE state = 'collected'
    ), at);
END $$;
