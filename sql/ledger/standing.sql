-- A client's standing, and the notices that go with money.

CREATE FUNCTION ledger.suspension(client clients) RETURNS text
LANGUAGE sql IMMUTABLE
RETURN CASE
    WHEN client.suspended_because IS NOT NULL THEN 'suspended'
    WHEN client.in_arrears_since IS NOT NULL THEN 'in_arrears'
    WHEN client.out_of_credit_since IS NOT NULL THEN 'out_of_credit'
END;

CREATE FUNCTION ledger.standing(client clients) RETURNS text
LANGUAGE sql IMMUTABLE
RETURN CASE
    WHEN client.closed_at IS NOT NULL THEN 'closed'
    WHEN client.closing_since IS NOT NULL THEN 'closing'
    ELSE coalesce(ledger.suspension(client), 'active')
END;

-- The task that mails `notice` to a client. `Notice` in src/db/task.rs lists them.
CREATE FUNCTION ledger.mail_task(client_id bigint, notice text, details jsonb DEFAULT '{}') RETURNS jsonb
LANGUAGE sql STABLE
RETURN jsonb_build_object('job', 'mail', 'user_id', client_id, 'notice', notice) || details;

-- A debt that staff gave up on was not paid, so the suspension becomes one that only they can end.
CREATE FUNCTION ledger.write_off_reason() RETURNS text
LANGUAGE sql IMMUTABLE
RETURN 'a debt was written off';

-- Ends suspensions for arrears where less than `tolerance` is overdue, or nothing. A client who has paid nothing since
-- a debt was written off stays suspended.
CREATE FUNCTION ledger.resume_paid(client_ids bigint[], today date, tolerance numeric DEFAULT 0) RETURNS void
LANGUAGE plpgsql AS $$
BEGIN
    WITH resumed AS (
        UPDATE clients AS client
        SET in_arrears_since = NULL, suspended_because = coalesce(suspended_because, (
            SELECT ledger.write_off_reason()
            FROM (
                SELECT kind, posted_on FROM ledger_entries
                WHERE client_id = client.id AND (kind = 'payment' OR debit_account = 'expenses:bad-debts')
                ORDER BY id DESC
                LIMIT 1
            ) AS latest
            WHERE kind = 'write_off' AND posted_on >= rating.today(client.in_arrears_since)
        ))
        WHERE id = ANY (client_ids)
            AND in_arrears_since IS NOT NULL
            AND (
                SELECT coalesce(sum(amount_due) < tolerance, true)
                FROM ledger.undisputed_invoices
                WHERE client_id = client.id AND due_on < today
            )
        RETURNING id, ledger.standing(client) AS standing
    )
    INSERT INTO jobs (lane, task)
    SELECT 'mail', ledger.mail_task(id, 'resumed') FROM resumed WHERE standing = 'active';
END $$;
