-- Making a file of direct debits, which tells each payer, and withdrawing debits that the bank will not collect.

-- The earliest weekday that leaves payers their notice.
CREATE FUNCTION payments.first_collection_day(at timestamptz) RETURNS date
LANGUAGE sql STABLE AS $$
    SELECT day + CASE extract(ISODOW FROM day) WHEN 6 THEN 2 WHEN 7 THEN 1 ELSE 0 END
    FROM payments.creditor(at), LATERAL (SELECT rating.today(at) + notice_days) AS earliest (day)
$$;

-- A card payment whose outcome is not known may yet pay the same invoices. The gateway's page stays open for a day.
CREATE FUNCTION payments.is_paying_by_card(of_client bigint, at timestamptz) RETURNS boolean
LANGUAGE sql STABLE
RETURN EXISTS (
    SELECT FROM charge_attempts
    WHERE client_id = of_client AND state IN ('unknown', 'processing')
        AND (state = 'processing' OR card_token IS NOT NULL OR started_at > at - interval '1 day')
);

-- Gives the file's id. It is random, so that a statement never names another installation's debit, or one that a
-- restore has lost.
CREATE FUNCTION payments.create_debit_file(day date, at timestamptz) RETURNS text
LANGUAGE plpgsql AS $$
DECLARE
    earliest date := payments.first_collection_day(at);
    new_id text := 'DD' || to_char(rating.today(at), 'YYYYMMDD') || upper(left(gen_random_uuid()::text, 6));
    payer_ids bigint[] := ARRAY(SELECT DISTINCT client_id FROM payments.debitable_invoices(at));
BEGIN
    day := coalesce(day, earliest);
    IF earliest IS NULL THEN
        PERFORM refuse_with('no_creditor');
    ELSIF day < earliest THEN
        PERFORM refuse_with('too_little_notice', jsonb_build_object('earliest', earliest));
    ELSIF day > earliest + 60 THEN
        PERFORM refuse_with('debit_too_far_ahead', jsonb_build_object('latest', earliest + 60));
    ELSIF EXISTS (TABLE unconfirmed_restores) THEN
        PERFORM refuse_with('restore_not_confirmed');
    END IF;

    PERFORM ledger.lock_all(payer_ids);
    INSERT INTO debit_files (id, created_at, collect_on, creditor_id, creditor_name, iban, bic)
    SELECT new_id, at, day, creditor_id, name, iban, bic FROM payments.creditor(at);

    INSERT INTO direct_debits (id, file_id, payer_id, invoice, mandate, amount, text)
    SELECT
        new_id || 'N' || to_char(row_number() OVER (ORDER BY id), 'FM000000'),
        new_id, client_id, invoice, mandate, amount_due, invoice
    FROM payments.debitable_invoices(at)
    JOIN unnest(payer_ids) AS locked (client_id) USING (client_id)
    WHERE due_on <= day AND NOT payments.is_paying_by_card(client_id, at);
    IF NOT FOUND THEN
        PERFORM refuse_with('nothing_to_debit', jsonb_build_object('day', day));
    END IF;

    UPDATE mandates SET last_debited_on = day
    WHERE reference IN (SELECT mandate FROM direct_debits WHERE file_id = new_id);
    INSERT INTO jobs (lane, task)
    SELECT 'mail', clients.mail_task(payer_id, 'debit_announced', jsonb_build_object('file', new_id))
    FROM direct_debits
    WHERE file_id = new_id
    GROUP BY payer_id
    ORDER BY payer_id;
    RETURN new_id;
END $$;

-- Withdraws one debit, or all of a file's that are under way. Gives how many there were.
CREATE FUNCTION payments.withdraw_debits(debit_or_file text, reason text) RETURNS bigint
LANGUAGE plpgsql AS $$
DECLARE
    withdrawn bigint;
BEGIN
    PERFORM ledger.lock_all(array_agg(payer_id)) FROM direct_debits WHERE upper(debit_or_file) IN (id, file_id)
    HAVING count(*) > 0;
    IF NOT FOUND THEN
        PERFORM refuse_with('unknown_debit', jsonb_build_object('id', debit_or_file));
    END IF;

    WITH debit AS (
        UPDATE direct_debits SET withdrawn_because = reason
        WHERE upper(debit_or_file) IN (id, file_id) AND state = 'under_way'
        RETURNING payer_id, invoice, amount
    ),
    told AS (
        INSERT INTO jobs (lane, task)
        SELECT 'mail', clients.mail_task(
            payer_id, 'debit_withdrawn', jsonb_build_object('number', invoice, 'amount', amount::text)
        )
        FROM debit
    )
    SELECT count(*) INTO withdrawn FROM debit;
    IF withdrawn = 0 THEN
        PERFORM refuse_with('debit_not_under_way');
    END IF;
    RETURN withdrawn;
END $$;
