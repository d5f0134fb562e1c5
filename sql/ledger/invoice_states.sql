-- Where an invoice stands today, and what has settled it.

-- What has lowered the amount due, net of what was taken back. The amounts and what is still due add up to the total.
CREATE FUNCTION ledger.settlements(of_client bigint, number text)
RETURNS TABLE (kind text, reference text, date date, amount numeric)
LANGUAGE sql STABLE AS $$
    -- A payment is shown with the day that it was made, even where it was posted or applied later.
    SELECT
        source.kind,
        source.reference,
        coalesce(max(payment.received_on) FILTER (WHERE source.kind = 'payment'), max(posted_on)),
        sum(side.amount)
    FROM ledger_entries AS entry
    CROSS JOIN LATERAL (
        SELECT
            CASE credit_account WHEN 'assets:receivable' THEN debit_account ELSE credit_account END AS account,
            CASE credit_account WHEN 'assets:receivable' THEN entry.amount ELSE -entry.amount END AS amount
    ) AS side
    CROSS JOIN LATERAL (
        SELECT
            bool_or(unmatched_because IS NULL) AS stands,
            max(received_on) FILTER (WHERE unmatched_because IS NULL) AS received_on
        FROM payments
        WHERE (client_id, reference) = (of_client, entry.reference)
    ) AS payment
    -- Where a payment was taken back and the invoice stayed paid, the client's other credit has taken its place.
    CROSS JOIN LATERAL (
        SELECT
            CASE
                WHEN side.account = 'expenses:bad-debts' THEN 'write_off'
                WHEN side.account = 'liabilities:granted-credit' THEN 'grant'
                WHEN payment.stands THEN 'payment'
                WHEN ledger.is_credit_note(of_client, entry.reference) THEN 'credit_note'
                ELSE 'credit'
            END AS kind,
            CASE WHEN NOT payment.stands THEN number ELSE entry.reference END AS reference
    ) AS source
    WHERE (client_id, invoice) = (of_client, number) AND entry.kind NOT IN ('document', 'vat', 'opening')
    GROUP BY source.kind, source.reference
    HAVING sum(side.amount) <> 0
$$;

CREATE FUNCTION ledger.invoice_state(document invoices, today date) RETURNS TABLE (status text, amount_due numeric)
LANGUAGE sql STABLE AS $$
    SELECT
        CASE
            WHEN open.amount_due > 0 THEN CASE WHEN document.due_on < today THEN 'overdue' ELSE 'open' END
            WHEN document.subtotal < 0 THEN 'credit_note'
            WHEN EXISTS (SELECT FROM reissues WHERE (client_id, invoice) = (document.client_id, document.number))
                THEN 'reissued'
            ELSE (
                SELECT CASE
                    WHEN bool_or(kind = 'write_off') THEN 'written_off'
                    WHEN every(kind = 'credit_note') THEN 'credited'
                    ELSE 'paid'
                END
                FROM ledger.settlements(document.client_id, document.number)
            )
        END,
        coalesce(open.amount_due, 0 * document.total)
    FROM (SELECT) AS one_row
    LEFT JOIN open_invoices AS open ON (open.client_id, open.invoice) = (document.client_id, document.number)
$$;
