-- Ending a suspension for arrears.

-- Why a client stays suspended after a write-off: the debt was not paid, so only staff can end the suspension.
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
                FROM ledger.collectable_invoices
                WHERE client_id = client.id AND due_on < today
            )
        RETURNING id, clients.standing(client) AS standing
    )
    INSERT INTO jobs (lane, task)
    SELECT 'mail', clients.mail_task(id, 'resumed') FROM resumed WHERE standing = 'active';
END $$;
