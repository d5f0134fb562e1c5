-- Who is overdue, and who is due another attempt on their card.

-- Each client who is overdue, with the invoice that the chase goes by: the one with which the overdue amount reaches
-- `minimum`. A smaller debt cannot be charged, so it is not chased. Nor is an invoice that waits for a direct debit.
CREATE FUNCTION payments.overdue(today date, minimum numeric)
RETURNS TABLE (client_id bigint, invoice text, due_on date, overdue numeric, reminders_sent integer, reminded_on date)
LANGUAGE sql STABLE AS $$
    SELECT DISTINCT ON (open.client_id) open.client_id, open.invoice, open.due_on, open.overdue, sent.count, sent.latest
    FROM (
        SELECT
            *,
            sum(amount_due) OVER (PARTITION BY client_id ORDER BY id) AS so_far,
            sum(amount_due) OVER (PARTITION BY client_id) AS overdue
        FROM ledger.collectable_invoices AS collectable
        WHERE due_on < today AND NOT EXISTS (
            SELECT FROM payments.debitable_invoices(rating.midnight(today + 1, rating.time_zone())) AS waiting
            WHERE (waiting.client_id, waiting.invoice) = (collectable.client_id, collectable.invoice)
        )
    ) AS open
    CROSS JOIN LATERAL (
        SELECT count(*)::integer AS count, max(sent_on) AS latest
        FROM reminders
        WHERE (client_id, invoice) = (open.client_id, open.invoice)
    ) AS sent
    WHERE open.so_far >= minimum
    ORDER BY open.client_id, open.id
$$;

-- Whether reminders of an invoice were written, and all of them still wait or have failed. A sent mail leaves no job.
CREATE FUNCTION payments.no_reminder_arrived(of_client bigint, number text) RETURNS boolean
LANGUAGE sql STABLE AS $$
    SELECT written.count > 0 AND written.count <= unsent.count
    FROM (SELECT count(*) FROM reminders WHERE (client_id, invoice) = (of_client, number)) AS written,
        (
            SELECT count(*) FROM jobs
            WHERE task ->> 'notice' = 'reminder' AND task -> 'client_id' = to_jsonb(of_client)
                AND task ->> 'number' = number
        ) AS unsent
$$;

-- A card is tried once after each new invoice or choice of card, and then after each wait in
-- `retry_days`. A card that needs the client's presence is not retried, and a blocked one is not tried at all.
-- A mandate comes before a card.
CREATE FUNCTION payments.may_charge(of_client bigint, at timestamptz, retry_days integer[]) RETURNS boolean
LANGUAGE sql STABLE AS $$
    SELECT coalesce(
        client.charging_stopped_because IS NULL AND NOT card.is_blocked
        AND NOT EXISTS (SELECT FROM payments.usable_mandates(at) WHERE payer_id = of_client) AND (
            tried.count = 0
                OR (NOT tried.needs_client AND at >= tried.latest + retry_days[tried.count] * interval '1 day')
        ),
        false
    )
    FROM clients AS client
    LEFT JOIN LATERAL (
        SELECT gateway_token, is_blocked FROM credit_cards WHERE client_id = client.id ORDER BY chosen_at DESC LIMIT 1
    ) AS card ON true
    CROSS JOIN LATERAL (
        SELECT count(*), max(started_at) AS latest, bool_or(state = 'needs_client') AS needs_client
        FROM charge_attempts
        WHERE (client_id, card_token) = (client.id, card.gateway_token)
            AND state IN ('failed', 'needs_client')
            AND rating.today(started_at) >= (
                SELECT max(issued_on) FROM ledger.open_invoices WHERE client_id = client.id
            )
    ) AS tried
    WHERE client.id = of_client
$$;
