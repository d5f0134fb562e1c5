-- Ends a suspension for running out of credit, once the client has something to spend again. A payment that leaves
-- them short changes nothing, so it earns no new grace. Holds are only set aside, and count as credit here.

CREATE FUNCTION credit.resume_if_covered(of_client bigint, at timestamptz) RETURNS void
LANGUAGE plpgsql AS $$
BEGIN
    IF NOT EXISTS (SELECT FROM clients WHERE id = of_client AND out_of_credit_since IS NOT NULL) THEN
        RETURN;
    ELSIF (SELECT NOT is_limited OR available + holds > 0 FROM credit.position(of_client, at)) THEN
        UPDATE credit_watches SET ran_out_at = NULL WHERE client_id = of_client;
        WITH resumed AS (
            UPDATE clients AS client SET out_of_credit_since = NULL
            WHERE id = of_client
            RETURNING clients.standing(client) AS standing
        )
        INSERT INTO jobs (lane, task)
        SELECT 'mail', clients.mail_task(of_client, 'resumed') FROM resumed WHERE standing = 'active';
    END IF;
END $$;
