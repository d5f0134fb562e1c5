-- All money reaches a client as credit, and credit is applied to their open invoices: first to those named in
-- `preferred`. Then grants are spent, and then the rest of it, oldest invoice first.
-- So nobody has both credit and an open invoice.

-- Money that has reached a client. `cause` is the payment or document that brought it.
CREATE TYPE ledger.arrival AS (client_id bigint, cause text, amount numeric, day date, preferred text[]); -- noqa: LT01

-- Applies each client's credit to their open invoices. With `only_preferred`, it goes just to the invoices that each
-- arrival names, and is no more than that arrival brought.
CREATE FUNCTION ledger.apply_credit(arrivals ledger.arrival[], only_preferred boolean) RETURNS void
LANGUAGE plpgsql AS $$
BEGIN
    PERFORM ledger.post(VARIADIC ARRAY(
        WITH balance AS MATERIALIZED (
            SELECT client_id, (SELECT credit FROM ledger.balances WHERE client_id = payer.client_id)
            FROM (SELECT DISTINCT client_id FROM unnest(arrivals)) AS payer
            WHERE EXISTS (SELECT FROM open_invoices WHERE client_id = payer.client_id OFFSET 0)
        )
        SELECT ledger.entry(
            client_id,
            greatest(arrival.day, share.owed_since),
            -- With no cause, it is credit that the client already had when the invoice was issued.
            CASE WHEN arrival.cause IS NULL THEN 'prepayment' ELSE 'allocation' END,
            coalesce(arrival.cause, share.invoice),
            'Credit applied to ' || share.invoice,
            debit => 'liabilities:client-credit', credit => 'assets:receivable', invoice => share.invoice,
            amount => share.amount
        )
        FROM unnest(arrivals) AS arrival
        JOIN balance USING (client_id)
        CROSS JOIN LATERAL ledger.shares_of(
            least(balance.credit, CASE WHEN only_preferred THEN arrival.amount END),
            client_id,
            CASE WHEN only_preferred THEN arrival.preferred END
        ) AS share
        WHERE balance.credit > 0
    ));
END $$;

-- The open invoices whose payment a webhook would be told of.
CREATE FUNCTION ledger.watched_invoices(client_ids bigint[]) RETURNS open_invoices[]
LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN ARRAY(SELECT open FROM open_invoices AS open WHERE client_id = ANY (client_ids) AND webhooks.are_in_use());
END $$;

-- Tells the platform of those of these invoices that are no longer open.
CREATE FUNCTION ledger.announce_paid(were_open open_invoices[]) RETURNS void
LANGUAGE plpgsql AS $$
BEGIN
    PERFORM webhooks.announce_invoices('invoice.paid', array_agg(client_id), array_agg(invoice))
    FROM unnest(were_open) AS was
    WHERE NOT EXISTS (SELECT FROM open_invoices WHERE (client_id, invoice) = (was.client_id, was.invoice));
END $$;

-- A client may have several arrivals only if the invoices that they name take up all of each.
CREATE FUNCTION ledger.settle_all(arrivals ledger.arrival[], today date) RETURNS void
LANGUAGE plpgsql AS $$
DECLARE
    one_each ledger.arrival[] := ARRAY(SELECT DISTINCT ON (client_id) arrival FROM unnest(arrivals) AS arrival);
    naming ledger.arrival[] := ARRAY(SELECT arrival FROM unnest(arrivals) AS arrival WHERE preferred <> '{}');
    client_ids bigint[] := ARRAY(SELECT client_id FROM unnest(one_each));
    were_open open_invoices[] := ledger.watched_invoices(client_ids);
BEGIN
    IF cardinality(naming) > 0 THEN
        PERFORM ledger.apply_credit(naming, only_preferred => true);
    END IF;
    PERFORM ledger.spend_grants(one_each);
    PERFORM ledger.apply_credit(one_each, only_preferred => false);

    PERFORM ledger.announce_paid(were_open);
    PERFORM ledger.resume_paid(client_ids, today);
END $$;

-- The same as `settle_all`, for clients who share one day and cause.
CREATE FUNCTION ledger.settle(
    client_ids bigint[], day date, today date, cause text DEFAULT NULL, preferred text[] DEFAULT '{}'
) RETURNS void
LANGUAGE plpgsql AS $$
BEGIN
    PERFORM ledger.settle_all(
        ARRAY(SELECT DISTINCT ROW(id, cause, NULL, day, preferred)::ledger.arrival FROM unnest(client_ids) AS id), today
    );
END $$;

-- Takes money back from a client: out of their credit, and then by reopening invoices. Those that
-- this payment paid go first, then the most recently paid. What has been credited since is reopened last of all,
-- where nothing else can carry the debt.
CREATE FUNCTION ledger.withdraw(withdrawal ledger.entry) RETURNS void
LANGUAGE plpgsql AS $$
DECLARE
    shortfall numeric := withdrawal.amount - (
        SELECT credit FROM ledger.balances WHERE client_id = withdrawal.client_id
    );
BEGIN
    PERFORM ledger.post(VARIADIC ARRAY(
        WITH paid AS (
            SELECT
                invoice, reference, sum(amount) AS applied, max(posted_on) AS applied_on,
                row_number() OVER (
                    ORDER BY
                        reference = withdrawal.reference DESC,
                        ledger.is_credit_note(withdrawal.client_id, reference),
                        max(id) DESC
                ) AS turn
            FROM ledger.postings
            WHERE client_id = withdrawal.client_id
                AND kind IN ('prepayment', 'allocation')
                AND account = 'liabilities:client-credit'
            GROUP BY invoice, reference
            HAVING sum(amount) > 0
        ),
        judged AS (
            SELECT
                paid.*,
                greatest(0, least(applied, charged - due - written_off - granted - (
                    sum(applied) OVER (PARTITION BY invoice ORDER BY turn) - applied
                ))) AS still_charged
            FROM paid
            JOIN ledger.positions(withdrawal.client_id) ON document = invoice
        )
        SELECT ledger.entry(
            withdrawal.client_id, greatest(withdrawal.posted_on, applied_on), 'allocation', reference,
            invoice || ' reopened',
            debit => 'assets:receivable', credit => 'liabilities:client-credit', invoice => invoice,
            amount => greatest(0, least(amount, shortfall - (sum(amount) OVER (ORDER BY is_credited, turn) - amount)))
        )
        FROM judged
        CROSS JOIN LATERAL (VALUES (still_charged, false), (applied - still_charged, true))
            AS part (amount, is_credited)
    ));
    PERFORM ledger.keep_written_off(withdrawal.client_id, withdrawal.posted_on);
    PERFORM ledger.post(withdrawal);
END $$;
