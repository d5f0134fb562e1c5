-- A bank receipt goes into suspense, and leaves it when it is matched to a client or classified.

-- Locks a receipt and gives it, or refuses one in the wrong state. Any `wanted_state` but 'suspense' accepts every
-- receipt that has left suspense, whether it was matched or classified.
CREATE FUNCTION payments.receipt_in(wanted_state text, receipt_reference text) RETURNS bank_receipts
LANGUAGE plpgsql AS $$
DECLARE
    receipt bank_receipts;
BEGIN
    SELECT * INTO receipt FROM bank_receipts WHERE reference = receipt_reference FOR UPDATE;
    IF NOT FOUND THEN
        PERFORM refuse_with('unknown_receipt', jsonb_build_object('reference', receipt_reference));
    ELSIF receipt.state = 'split' THEN
        PERFORM refuse_with('receipt_is_split');
    ELSIF receipt.state = 'returned' THEN
        PERFORM refuse_with('receipt_was_returned');
    ELSIF wanted_state = 'suspense' AND receipt.state <> 'suspense' THEN
        PERFORM refuse_with('receipt_not_in_suspense');
    ELSIF wanted_state <> 'suspense' AND receipt.state = 'suspense' THEN
        PERFORM refuse_with('receipt_in_suspense');
    END IF;
    RETURN receipt;
END $$;

-- Books new receipts into suspense.
CREATE FUNCTION payments.post_receipts(receipt_references text[]) RETURNS void
LANGUAGE plpgsql AS $$
BEGIN
    PERFORM ledger.post(VARIADIC ARRAY(
        SELECT ledger.entry(
            0, received_on, 'receipt', reference, 'Bank receipt',
            debit => 'assets:bank', credit => 'liabilities:suspense', amount => amount
        )
        FROM unnest(receipt_references) WITH ORDINALITY AS given (reference, position)
        JOIN bank_receipts USING (reference)
        ORDER BY position
    ));
END $$;

-- Undoes the payment that a matched receipt became, and reopens what it paid. Its client is locked already.
CREATE FUNCTION payments.reverse_bank_payment(receipt bank_receipts, reason text, reversal ledger.entry) RETURNS void
LANGUAGE plpgsql AS $$
BEGIN
    UPDATE payments SET unmatched_because = reason
    WHERE (client_id, method, reference) = (receipt.payer_id, 'bank', receipt.reference) AND unmatched_because IS NULL;
    PERFORM webhooks.announce_money('payment.reversed', receipt.payer_id, 'bank', receipt.reference, receipt.amount);
    PERFORM ledger.withdraw(reversal);
END $$;

CREATE TYPE payments.match AS (receipt text, client_id bigint, preferred text[]); -- noqa: LT01

-- Books each of these receipts that is still in suspense as its client's payment.
CREATE FUNCTION payments.match_all(matches payments.match[], at timestamptz) RETURNS void
LANGUAGE plpgsql AS $$
DECLARE
    received ledger.arrival[];
    linked_debits direct_debits[];
BEGIN
    WITH matched AS (
        UPDATE bank_receipts SET state = 'matched', payer_id = match.client_id
        FROM unnest(matches) AS match
        WHERE reference = match.receipt AND state = 'suspense'
        RETURNING
            ROW(payer_id, reference, amount, greatest(received_on, unmatched_on), preferred)::ledger.arrival AS paid
    )
    SELECT array_agg(paid) INTO received FROM matched;
    IF received IS NULL THEN
        RETURN;
    END IF;
    PERFORM payments.receive_all('bank', received, at);

    -- Not every statement names a debit. Its very amount, from its payer and no earlier than its day, is its money,
    -- unless the debit had come back by then.
    WITH paired AS (
        SELECT DISTINCT ON (paid.cause) paid.cause, due.id
        FROM unnest(received) AS paid
        JOIN direct_debits AS due ON (due.payer_id, due.amount) = (paid.client_id, paid.amount)
        JOIN debit_files AS file ON file.id = due.file_id AND file.collect_on <= paid.day
        WHERE due.receipt IS NULL AND due.withdrawn_because IS NULL
            AND (due.returned_on IS NULL OR due.returned_on > paid.day OR paid.day = file.collect_on)
            AND (paid.preferred = '{}' OR due.invoice = ANY (ledger.current_numbers(paid.client_id, paid.preferred)))
            AND NOT EXISTS (SELECT FROM direct_debits WHERE receipt = paid.cause)
        ORDER BY paid.cause, due.id
    ),
    linked AS (
        UPDATE direct_debits AS debit SET receipt = paired.cause FROM paired WHERE debit.id = paired.id RETURNING debit
    )
    SELECT array_agg(debit) INTO linked_debits FROM linked;
    PERFORM payments.take_back(debit, receipt) FROM unnest(linked_debits) AS debit WHERE state = 'returned';
END $$;

CREATE FUNCTION payments.match(receipt_reference text, of_client bigint, preferred text[], at timestamptz) RETURNS void
LANGUAGE plpgsql AS $$
BEGIN
    PERFORM payments.receipt_in('suspense', receipt_reference);
    PERFORM payments.match_all(ARRAY[ROW(receipt_reference, of_client, preferred)::payments.match], at);
END $$;

CREATE TYPE payments.receipt_part AS (
    amount numeric, end_to_end_id text, payer_name text, payer_iban text, stated_invoice text, text text
);

-- Puts parts that add up to a receipt in its place in suspense. Gives their references, in order.
CREATE FUNCTION payments.split(receipt_reference text, parts payments.receipt_part[]) RETURNS text[]
LANGUAGE plpgsql AS $$
DECLARE
    whole bank_receipts := payments.receipt_in('suspense', receipt_reference);
    stem text := left(whole.reference, 230) || '.';
BEGIN
    IF (SELECT sum(amount) FROM unnest(parts)) IS DISTINCT FROM whole.amount THEN
        PERFORM refuse_with('parts_exceed_receipt', jsonb_build_object('amount', whole.amount::text));
    END IF;
    WHILE EXISTS (SELECT FROM generate_subscripts(parts, 1) AS n JOIN bank_receipts ON reference = stem || n) LOOP
        stem := stem || '0.';
    END LOOP;

    UPDATE bank_receipts SET state = 'split' WHERE reference = whole.reference;
    INSERT INTO bank_receipts (
        reference, received_on, unmatched_on, entry_id, part_of,
        amount, end_to_end_id, payer_name, payer_iban, stated_invoice, text
    )
    SELECT
        stem || ordinality, whole.received_on, whole.unmatched_on, whole.entry_id, whole.reference,
        ledger.in_currency(amount), end_to_end_id, payer_name, payer_iban, stated_invoice, text
    FROM unnest(parts) WITH ORDINALITY;
    RETURN ARRAY(SELECT stem || n FROM generate_subscripts(parts, 1) AS n);
END $$;

-- Cuts these amounts off a receipt. What is left of it becomes a last part.
CREATE FUNCTION payments.split_off(receipt_reference text, amounts numeric[]) RETURNS text[]
LANGUAGE sql AS $$
    SELECT payments.split(whole.reference, ARRAY(
        SELECT ROW(part, NULL, whole.payer_name, whole.payer_iban, NULL, whole.text)::payments.receipt_part
        FROM unnest(amounts || (whole.amount - (SELECT sum(cut) FROM unnest(amounts) AS cut))) AS part
        WHERE part > 0
    ))
    FROM payments.receipt_in('suspense', receipt_reference) AS whole
$$;

-- The entry that takes a receipt out of suspense as a gateway's payout, or as nothing to do with billing.
CREATE FUNCTION payments.classifying(receipt bank_receipts, state text, day date) RETURNS ledger.entry
LANGUAGE sql IMMUTABLE
RETURN ledger.entry(
    0, day, state, receipt.reference, CASE state WHEN 'payout' THEN 'Gateway payout' ELSE 'Other receipt' END,
    debit => 'liabilities:suspense',
    credit => CASE state WHEN 'payout' THEN 'assets:gateway' ELSE 'equity:other-receipts' END,
    amount => receipt.amount
);

CREATE FUNCTION payments.classify(receipt_reference text, new_state text) RETURNS void
LANGUAGE plpgsql AS $$
DECLARE
    receipt bank_receipts := payments.receipt_in('suspense', receipt_reference);
BEGIN
    UPDATE bank_receipts SET state = new_state WHERE reference = receipt.reference;
    PERFORM ledger.post(payments.classifying(receipt, new_state, greatest(receipt.received_on, receipt.unmatched_on)));
END $$;

-- Puts a matched or classified receipt back in suspense.
CREATE FUNCTION payments.unmatch(receipt_reference text, reason text, at timestamptz) RETURNS void
LANGUAGE plpgsql AS $$
DECLARE
    receipt bank_receipts := payments.receipt_in('matched', receipt_reference);
    -- Release 0.1.0 took receipts that are dated ahead. No reversal comes before what it reverses.
    day date := greatest(rating.today(at), receipt.received_on);
    reversal ledger.entry;
    payment payments.states;
    kept numeric;
BEGIN
    UPDATE bank_receipts SET state = 'suspense', payer_id = NULL, unmatched_on = day
    WHERE reference = receipt.reference;
    IF receipt.state <> 'matched' THEN
        reversal := payments.classifying(receipt, receipt.state, day);
        reversal.amount := -reversal.amount;
        reversal.description := format('%s reversed: %s', reversal.description, reason);
        PERFORM ledger.post(reversal);
        RETURN;
    END IF;

    PERFORM ledger.lock(receipt.payer_id);
    -- What the bank itself calls a debit's money stays so, and a return finds it wherever it goes next.
    UPDATE direct_debits AS debit SET receipt = NULL
    WHERE debit.receipt = receipt_reference
        AND debit.id IS DISTINCT FROM payments.debit_named(receipt.end_to_end_id, receipt.text);
    SELECT * INTO STRICT payment
    FROM payments.states
    WHERE (client_id, method, reference) = (receipt.payer_id, 'bank', receipt.reference)
        AND unmatched_because IS NULL;
    -- A refund that names no payment may have sent this money back too.
    SELECT -sum(amount) INTO kept
    FROM ledger.postings
    WHERE (client_id, account) = (payment.client_id, 'liabilities:client-credit')
        AND kind IN ('opening', 'payment', 'unmatch', 'refund', 'chargeback');
    IF payment.refunded > 0
        OR kept < payment.amount
        AND EXISTS (SELECT FROM refunds WHERE client_id = payment.client_id AND payment_id IS NULL)
    THEN
        PERFORM refuse_with('payment_was_refunded');
    END IF;
    PERFORM payments.reverse_bank_payment(receipt, reason, ledger.entry(
        payment.client_id, day, 'unmatch', receipt.reference, 'Payment unmatched: ' || reason,
        debit => 'liabilities:client-credit', credit => 'liabilities:suspense', amount => receipt.amount
    ));
END $$;

-- Takes a mistaken receipt out of the books. The ledger keeps it and its reversal, and its reference is free again.
CREATE FUNCTION payments.void(receipt_reference text, reason text, at timestamptz) RETURNS void
LANGUAGE plpgsql AS $$
DECLARE
    receipt bank_receipts;
BEGIN
    PERFORM payments.unmatch(reference, reason, at)
    FROM bank_receipts
    WHERE reference = receipt_reference AND state <> 'suspense';

    receipt := payments.receipt_in('suspense', receipt_reference);
    DELETE FROM bank_receipts WHERE reference = receipt.reference;
    PERFORM ledger.post(ledger.entry(
        0, greatest(rating.today(at), receipt.received_on), 'receipt', receipt.reference,
        'Bank receipt voided: ' || reason,
        debit => 'liabilities:suspense', credit => 'assets:bank', amount => receipt.amount
    ));
END $$;
