-- The one way into the ledger, and the views that read it.

CREATE TYPE ledger.entry AS (
    client_id bigint,
    posted_on date,
    kind text,
    reference text,
    description text,
    debit_account text,
    credit_account text,
    amount numeric,
    invoice text,
    source_id text
);

CREATE FUNCTION ledger.entry(
    client_id bigint,
    posted_on date,
    kind text,
    reference text,
    description text,
    debit text,
    credit text,
    amount numeric,
    invoice text DEFAULT NULL,
    source_id text DEFAULT NULL
) RETURNS ledger.entry
LANGUAGE sql IMMUTABLE
RETURN ROW(client_id, posted_on, kind, reference, description, debit, credit, amount, invoice, source_id)::ledger.entry;

-- A negative amount is posted the other way round, and zero not at all. What belongs to a locked day is posted on
-- the first open one.
CREATE FUNCTION ledger.post(VARIADIC entries ledger.entry[]) RETURNS void
LANGUAGE plpgsql AS $$
DECLARE
    open_from date := first_open_day();
BEGIN
    INSERT INTO ledger_entries (
        client_id, posted_on, true_date, kind, reference, description,
        debit_account, credit_account, amount, invoice, source_id
    )
    SELECT
        client_id, greatest(posted_on, open_from), CASE WHEN posted_on < open_from THEN posted_on END,
        kind, reference, description,
        CASE WHEN amount > 0 THEN debit_account ELSE credit_account END,
        CASE WHEN amount > 0 THEN credit_account ELSE debit_account END,
        ledger.in_currency(abs(amount)), invoice, source_id
    FROM unnest(entries)
    WHERE amount IS DISTINCT FROM 0;

    -- Money that moves on a closed account must be settled too.
    UPDATE clients SET closed_at = NULL
    WHERE closed_at IS NOT NULL AND id = ANY (ARRAY(SELECT client_id FROM unnest(entries) WHERE amount <> 0));
END $$;

-- The amount with the currency's decimals. One that would need rounding is refused.
CREATE FUNCTION ledger.in_currency(amount numeric) RETURNS numeric
LANGUAGE plpgsql STABLE STRICT AS $$
DECLARE
    rounded numeric := round(amount, (SELECT minor_digits FROM installation));
BEGIN
    IF rounded IS NULL THEN
        PERFORM refuse_with('no_catalog');
    ELSIF rounded <> amount THEN
        PERFORM refuse_with('too_many_decimals', jsonb_build_object('amount', amount::text));
    END IF;
    RETURN rounded;
END $$;

-- Runs with its owner's rights, since reports use it.
CREATE FUNCTION ledger.zero() RETURNS numeric
LANGUAGE plpgsql STABLE SECURITY DEFINER SET search_path = public, pg_temp AS $$
BEGIN
    RETURN coalesce((SELECT round(0, minor_digits) FROM installation), 0);
END $$;

-- Whatever reads a client's balances and then posts takes this first. A close needs no more than its bucket.
CREATE FUNCTION ledger.lock(of_client bigint) RETURNS void
LANGUAGE sql AS $$
    SELECT hold_off_close(of_client);
    SELECT FROM clients WHERE id = of_client FOR NO KEY UPDATE;
$$;

-- The same as `lock` for many clients, always in one order, so that two callers cannot deadlock.
CREATE FUNCTION ledger.lock_all(client_ids bigint[]) RETURNS void
LANGUAGE sql AS $$
    SELECT count(hold_off_close(id))
    FROM (SELECT min(id) AS id FROM unnest(client_ids) AS id GROUP BY bucket_of(id) ORDER BY bucket_of(id)) AS in_order;
    SELECT FROM clients WHERE id = ANY (client_ids) ORDER BY id FOR NO KEY UPDATE;
$$;

-- Each entry's two sides. A debit is positive.
CREATE VIEW ledger.postings AS
SELECT entry.client_id, entry.id, posted_on, true_date, kind, reference, description, invoice, side.account, side.amount
FROM ledger_entries AS entry
CROSS JOIN LATERAL (VALUES (debit_account, entry.amount), (credit_account, -entry.amount)) AS side (account, amount);

-- balance = credit + grants - what is due on invoices. Credit is negative only after a chargeback of money
-- that was already refunded.
CREATE VIEW ledger.balances AS
SELECT client.id AS client_id, sums.credit, sums.due, sums.granted, sums.credit + sums.granted - sums.due AS balance
FROM clients AS client
CROSS JOIN LATERAL (
    SELECT
        coalesce(-sum(amount) FILTER (WHERE account = 'liabilities:client-credit'), ledger.zero()) AS credit,
        coalesce(-sum(amount) FILTER (WHERE account = 'liabilities:granted-credit'), ledger.zero()) AS granted,
        coalesce(sum(amount) FILTER (WHERE account = 'assets:receivable'), ledger.zero()) AS due
    FROM ledger.postings
    WHERE client_id = client.id
) AS sums;

-- What is due on these invoices of a client, or with none named on all.
CREATE FUNCTION ledger.due_on(of_client bigint, numbers text[] DEFAULT NULL) RETURNS numeric
LANGUAGE sql STABLE AS $$
    SELECT coalesce(sum(amount_due), 0)
    FROM open_invoices
    WHERE client_id = of_client AND coalesce(invoice = ANY (numbers), true)
$$;

CREATE VIEW ledger.open_invoices AS
SELECT open.client_id, open.invoice, open.amount_due, invoice.id, invoice.issued_on, invoice.due_on
FROM open_invoices AS open
JOIN invoices AS invoice ON (invoice.client_id, invoice.number) = (open.client_id, open.invoice);
