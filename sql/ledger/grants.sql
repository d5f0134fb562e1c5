-- Granted credit has an account of its own. It is spent before paid money, the soonest to expire first, and
-- is never refunded.

CREATE FUNCTION ledger.grant_credit(
    of_client bigint, granted numeric, why text, at timestamptz, expiry timestamptz, for_month date DEFAULT NULL
) RETURNS void
LANGUAGE plpgsql AS $$
BEGIN
    PERFORM ledger.lock(of_client);
    granted := ledger.in_currency(granted);
    INSERT INTO grants (client_id, month, reason, amount, remaining, expires_at)
    VALUES (of_client, for_month, why, granted, granted, expiry)
    ON CONFLICT ON CONSTRAINT month_is_granted_once DO NOTHING;
    IF FOUND THEN
        PERFORM ledger.post(ledger.entry(
            of_client, rating.today(at), 'grant', 'grant', 'Credit granted: ' || why,
            debit => 'expenses:granted-credit', credit => 'liabilities:granted-credit', amount => granted
        ));
        PERFORM ledger.settle(ARRAY[of_client], rating.today(at), rating.today(at), 'grant');
    END IF;
END $$;

-- Pays the open invoices of these clients with their grants.
CREATE FUNCTION ledger.spend_grants(arrivals ledger.arrival[]) RETURNS void
LANGUAGE plpgsql AS $$
DECLARE
    spending ledger.entry[] := ARRAY(
        SELECT ledger.entry(
            client_id, greatest(day, share.owed_since),
            CASE WHEN cause IS NULL THEN 'prepayment' ELSE 'allocation' END,
            coalesce(cause, share.invoice), 'Grant applied to ' || share.invoice,
            debit => 'liabilities:granted-credit', credit => 'assets:receivable', invoice => share.invoice,
            amount => share.amount
        )
        FROM (
            SELECT client_id, sum(remaining) AS amount
            FROM grants
            WHERE client_id = ANY (ARRAY(SELECT client_id FROM unnest(arrivals)))
            GROUP BY client_id
        ) AS unspent
        JOIN unnest(arrivals) USING (client_id)
        CROSS JOIN LATERAL ledger.shares_of(unspent.amount, client_id) AS share
        WHERE unspent.amount > 0
    );
BEGIN
    IF cardinality(spending) = 0 THEN
        RETURN;
    END IF;
    PERFORM ledger.post(VARIADIC spending);
    UPDATE grants
    SET remaining = greatest(ledger.zero(), queued.remaining_so_far - spent.amount)
    FROM (SELECT client_id, sum(amount) AS amount FROM unnest(spending) GROUP BY client_id) AS spent
    CROSS JOIN LATERAL (
        SELECT id, sum(remaining) OVER (ORDER BY expires_at, id) AS remaining_so_far
        FROM grants
        WHERE client_id = spent.client_id AND remaining > 0
    ) AS queued
    WHERE (grants.client_id, grants.id) = (spent.client_id, queued.id)
        AND queued.remaining_so_far - grants.remaining < spent.amount;
END $$;

-- Takes back all of a grant but `kept`.
CREATE FUNCTION ledger.lapse(of_client bigint, of_grant bigint, kept numeric, at timestamptz) RETURNS void
LANGUAGE sql AS $$
    SELECT ledger.post(ledger.entry(
        client_id, rating.today(at), 'grant', 'grant', 'Grant lapsed: ' || reason,
        debit => 'liabilities:granted-credit', credit => 'expenses:granted-credit', amount => remaining - kept
    ))
    FROM grants
    WHERE (client_id, id) = (of_client, of_grant);
    UPDATE grants SET remaining = kept + ledger.zero(), has_expired = true
    WHERE (client_id, id) = (of_client, of_grant);
$$;

-- When an account closes, its grants lapse.
CREATE FUNCTION ledger.lapse_all(of_client bigint, at timestamptz) RETURNS void
LANGUAGE sql AS $$
    SELECT ledger.lapse(client_id, id, 0, at) FROM grants WHERE client_id = of_client AND remaining > 0;
$$;

-- A credit note returns paid money first. Past that, what grants paid of an invoice becomes a grant again.
CREATE FUNCTION ledger.return_grant(of_client bigint, number text, returned numeric, day date) RETURNS void
LANGUAGE sql AS $$
    INSERT INTO grants (client_id, reason, amount, remaining)
    VALUES (of_client, 'returned from ' || number, returned, returned);
    SELECT ledger.post(ledger.entry(
        of_client, day, 'grant_return', number, 'Grant returned from ' || number,
        debit => 'liabilities:client-credit', credit => 'liabilities:granted-credit', amount => returned
    ));
$$;
