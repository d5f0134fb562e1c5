-- Booking what a gateway says of a charge: the payment, and its fee.

-- `attempt_key` finds no attempt where the charge was made at the gateway itself.
CREATE FUNCTION payments.receive_by_card(
    of_client bigint, by_gateway text, was_live boolean, charge_id text, paid numeric, at timestamptz, attempt_key text
) RETURNS void
LANGUAGE sql AS $$
    SELECT payments.receive(
        of_client, 'card', charge_id, paid, rating.today(at), at, array_remove(ARRAY[attempt.invoice], NULL),
        coalesce(attempt.is_top_up, false)
    )
    FROM (SELECT) AS one_row
    LEFT JOIN (
        SELECT invoice, is_top_up FROM charge_attempts WHERE (client_id, key) = (of_client, attempt_key)
    ) AS attempt ON true;

    UPDATE payments SET gateway = by_gateway, is_live = was_live
    WHERE (client_id, method, reference) = (of_client, 'card', charge_id) AND is_live IS NULL;
$$;

-- The gateway has taken `taken` under an id of its own. This gives the part that is not booked yet, and a source id for
-- its entry. So the same news books nothing twice, and news of another amount books the difference.
CREATE FUNCTION payments.unbooked(of_client bigint, of_kind text, gateway_id text, taken numeric)
RETURNS TABLE (rest numeric, source_id text)
LANGUAGE sql STABLE AS $$
    SELECT
        taken - coalesce(sum(CASE credit_account WHEN 'assets:gateway' THEN amount ELSE -amount END), 0),
        concat_ws(' ', gateway_id, nullif(count(*), 0))
    FROM ledger_entries AS entry
    WHERE (client_id, kind) = (of_client, of_kind) AND split_part(entry.source_id, ' ', 1) = gateway_id
$$;

-- Books a gateway's fee. A negative fee is one given back.
CREATE FUNCTION payments.book_fee(of_client bigint, charge_id text, fee_id text, fee numeric, at timestamptz)
RETURNS void
LANGUAGE sql AS $$
    SELECT ledger.lock(of_client);
    SELECT ledger.post(ledger.entry(
        of_client, rating.today(at), 'fee', charge_id, 'Gateway fee',
        debit => 'expenses:gateway-fees', credit => 'assets:gateway', amount => rest, source_id => source_id
    ))
    FROM payments.unbooked(of_client, 'fee', fee_id, fee);
$$;
