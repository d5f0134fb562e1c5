-- The books as they stood at the end of an earlier day. The functions of sql/reports/as_of.sql choose the day, so each
-- report is written once, for that day and for now.

CREATE FUNCTION ledger.day_shown() RETURNS date
LANGUAGE sql STABLE PARALLEL SAFE
RETURN coalesce(nullif(current_setting('tarifa.day_shown', true), '')::date, 'infinity');

CREATE VIEW ledger.postings_shown AS
SELECT * FROM ledger.postings WHERE posted_on <= (SELECT ledger.day_shown());

-- Each client, under the email that they had.
CREATE VIEW ledger.clients_shown AS
SELECT
    client.id AS client_id,
    client.added_at < shown.until AS had_joined,
    coalesce(
        CASE WHEN isfinite(shown.until) THEN (
            SELECT email FROM former_client_emails
            WHERE client_id = client.id AND replaced_at >= shown.until
            ORDER BY replaced_at, position
            LIMIT 1
        ) END,
        client.email::text
    ) AS client
FROM clients AS client
CROSS JOIN (
    SELECT rating.midnight(ledger.day_shown() + 1, coalesce(min(time_zone), 'UTC')) AS until FROM installation
) AS shown;

CREATE VIEW ledger.open_invoices_shown AS
SELECT client_id, invoice, amount_due FROM open_invoices WHERE ledger.day_shown() = 'infinity'

UNION ALL

SELECT client_id, invoice, sum(amount)
FROM ledger.postings_shown
WHERE ledger.day_shown() < 'infinity' AND account = 'assets:receivable'
GROUP BY client_id, invoice
HAVING sum(amount) <> 0;
