-- A bank receipt goes into suspense, and leaves it when it is matched to a client or classified.

CREATE FUNCTION payments.receipt_in(wanted_state text, receipt_reference text) RETURNS bank_receipts
LANGUAGE plpgsql AS $$
DECLARE
    receipt bank_receipts;
BEGIN
    SELECT * INTO receipt FROM bank_receipts WHERE reference = receipt_reference FOR UPDATE;
    IF NOT FOUND THEN
        PERFORM refuse_with('unknown_receipt', jsonb_build_object('reference', receipt_reference));
    ELSIF wanted_state = 'suspense' AND receipt.state <> 'suspense' THEN
        PERFORM refuse_with('receipt_not_in_suspense');
    ELSIF wanted_state <> 'suspense' AND receipt.state = 'suspense' THEN
        PERFORM refuse_with('receipt_in_suspense');
    END IF;
    RETURN receipt;
END $$;

CREATE FUNCTION payments.match(receipt_reference text, of_client bigint, preferred text[], at timestamptz) RETURNS void
LANGUAGE plpgsql AS $$
DECLARE
    receipt bank_receipts := payments.receipt_in('suspense', receipt_reference);
BEGIN
    UPDATE bank_receipts SET state = 'matched', payer_id = of_client WHERE reference = receipt.reference;
    PERFORM payments.receive(
        of_client, 'bank', receipt.reference, receipt.amount,
        greatest(receipt.received_on, receipt.unmatched_on), at, preferred
    );
END $$;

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
    UPDATE payments SET unmatched_because = reason WHERE (client_id, id) = (payment.client_id, payment.id);
    PERFORM webhooks.announce_money('payment.reversed', payment.client_id, 'bank', payment.reference, payment.amount);
    PERFORM ledger.withdraw(ledger.entry(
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
