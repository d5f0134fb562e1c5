-- What goes wrong in silence until staff act. The dashboard shows each row, and admins are mailed it once.
-- `key` stays the same for as long as the cause does, and `link` is a page below /admin.

CREATE VIEW checks.missing_vat_rates AS
SELECT
    'vat rate ' || vat.vat_country AS key,
    format(
        'The catalog has no VAT rate for %s. Until it has, consumers there cannot order, and their invoices wait.',
        country.name
    ) AS message,
    '/catalog/vat' AS link
FROM (
    -- One client stands for all the consumers of a country.
    SELECT min(status.client_id) AS client_id
    FROM tax_statuses AS status
    JOIN clients AS client ON client.id = status.client_id AND client.closing_since IS NULL
    WHERE status.vat_id_state <> 'valid' AND status.valid_from <= (SELECT rating.as_of())
        AND status.country NOT IN (SELECT country FROM vat_rates WHERE valid_from <= rating.as_of())
        AND EXISTS (SELECT FROM vat_rates)
        AND NOT EXISTS (
            SELECT FROM tax_statuses AS later
            WHERE later.client_id = status.client_id
                AND later.valid_from > status.valid_from AND later.valid_from <= (SELECT rating.as_of())
        )
    GROUP BY status.country
) AS consumer
CROSS JOIN LATERAL rating.vat(consumer.client_id, rating.today(rating.as_of()) + 1) AS vat
JOIN countries AS country ON country.code = vat.vat_country
WHERE vat.vat_percent IS NULL
GROUP BY vat.vat_country, country.name;

CREATE VIEW checks.vat_ids_of_others AS
SELECT
    concat_ws(' ', 'vat id', client.id, status.vat_id) AS key,
    format(
        '%s gave the VAT id %s, which is registered under another name or address (%s). '
        'They are taxed as a consumer until you record a check.',
        client.name, status.vat_id, status.vat_id_check
    ) AS message,
    format('/clients/%s/vat', client.id) AS link
FROM tax_statuses AS status
JOIN clients AS client ON client.id = status.client_id AND client.closing_since IS NULL
WHERE status.vat_id_state = 'unchecked' AND status.vat_id_check IS NOT NULL
    AND NOT EXISTS (SELECT FROM tax_statuses WHERE client_id = status.client_id AND valid_from > status.valid_from);

CREATE VIEW checks.refused_seller_vat_id AS
SELECT
    'seller vat id' AS key,
    'VIES refuses the seller''s own VAT id (INVALID_REQUESTER_INFO). Clients'' ids are still checked, '
    'but with no consultation number as proof.' AS message,
    '/catalog/seller' AS link
FROM (SELECT * FROM tax_statuses WHERE checked_name IS NOT NULL ORDER BY valid_from DESC LIMIT 1) AS latest
WHERE latest.vat_id_check LIKE '%INVALID_REQUESTER_INFO'
    AND NOT EXISTS (SELECT FROM seller_details WHERE key = 'vat_id' AND valid_from >= latest.valid_from);

-- Credit that a card can take back goes by itself, so this is what is left for staff.
CREATE VIEW checks.credit_owed_on_closing AS
SELECT
    'credit ' || client.id AS key,
    format('%s is closing their account, and is owed %s. Transfer it, and record the refund.', name, credit) AS message,
    '/clients/' || client.id AS link
FROM clients AS client
CROSS JOIN LATERAL (SELECT credit FROM ledger.balances WHERE client_id = client.id) AS balance
WHERE closing_since IS NOT NULL AND closed_at IS NULL AND credit > 0 AND NOT billing.has_period_left(client.id)
    AND coalesce((
        SELECT method <> 'card' OR had_failed_refund
        FROM payments.states
        WHERE client_id = client.id AND refundable > 0
        ORDER BY id DESC
        LIMIT 1
    ), true);

CREATE VIEW checks.unreached_debtors AS
SELECT
    'reminder ' || open.invoice AS key,
    format(
        'No reminder of %s has reached %s, so they will not be suspended unless you do it: %s',
        open.invoice, client.email, failed.cause
    ) AS message,
    '/clients/' || open.client_id AS link
FROM (
    SELECT (task ->> 'client_id')::bigint AS client_id, task ->> 'number' AS invoice, min(last_error) AS cause
    FROM jobs
    WHERE has_failed AND task ->> 'notice' = 'reminder'
    GROUP BY client_id, invoice
) AS failed
JOIN open_invoices AS open USING (client_id, invoice)
JOIN clients AS client ON client.id = open.client_id AND clients.standing(client) = 'active'
WHERE payments.no_reminder_arrived(open.client_id, open.invoice);

CREATE VIEW checks.restore_to_confirm AS
SELECT
    'restore ' || max(restored_at) AS key,
    'A backup was restored, so neither the schedule nor an order issues invoices. Skip any numbers that were issued '
    'since, with `tarifa next-number`. Then run `tarifa confirm-restore`, or a close.' AS message,
    '/close' AS link
FROM unconfirmed_restores
HAVING count(*) > 0;

CREATE VIEW checks.gone_webhooks AS
SELECT
    'webhook ' || id AS key,
    format('The webhook %s answered 410 Gone, so it is switched off. Add it again if that was a mistake.', url)
        AS message,
    '/webhooks' AS link
FROM webhooks AS gone
WHERE is_gone AND removed_at > rating.as_of() - interval '14 days'
    AND NOT EXISTS (SELECT FROM webhooks WHERE url = gone.url AND id > gone.id);

-- A statement that cannot be had would be asked for without end, so this lasts a month. The report keeps the gap.
CREATE VIEW checks.missing_statements AS
SELECT
    'statement ' || statement_id AS key,
    upper(left(message, 1)) || substr(message, 2) || '.' AS message,
    '/reports/bank_statements' AS link
FROM payments.statement_gaps
WHERE statement_id IN (SELECT id FROM bank_statements WHERE loaded_at > rating.as_of() - interval '31 days');

CREATE VIEW checks.debits_to_send AS
SELECT
    'debits due ' || min(due_on) AS key,
    'Invoices that clients pay by direct debit are due, and in no file yet. They are not chased meanwhile.' AS message,
    '/debits' AS link
FROM payments.debitable_invoices(rating.as_of())
WHERE due_on < (SELECT rating.today(rating.as_of()))
HAVING count(*) > 0;

CREATE VIEW checks.debits_without_outcome AS
SELECT
    'debits ' || id AS key,
    format(
        'No statement shows the direct debits of %s yet, and their invoices are not chased. '
        'Import the statement, or withdraw those that the bank never collected.', collect_on
    ) AS message,
    '/debits/file?id=' || id AS link
FROM debit_files
WHERE collect_on < (SELECT rating.today(rating.as_of()) - 7)
    AND id IN (SELECT file_id FROM direct_debits WHERE state = 'under_way');

CREATE VIEW checks.alerts AS
SELECT * FROM checks.missing_vat_rates
UNION ALL SELECT * FROM checks.vat_ids_of_others
UNION ALL SELECT * FROM checks.refused_seller_vat_id
UNION ALL SELECT * FROM checks.credit_owed_on_closing
UNION ALL SELECT * FROM checks.unreached_debtors
UNION ALL SELECT * FROM checks.restore_to_confirm
UNION ALL SELECT * FROM checks.gone_webhooks
UNION ALL SELECT * FROM checks.missing_statements
UNION ALL SELECT * FROM checks.debits_to_send
UNION ALL SELECT * FROM checks.debits_without_outcome;
