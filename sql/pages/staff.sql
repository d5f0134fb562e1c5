-- Lists that only staff see. The conventions are those of client.sql.

CREATE VIEW pages.clients AS
SELECT
    client.name::text,
    (SELECT email::text FROM users WHERE id = client.id) AS email,
    clients.standing(client) AS state,
    (SELECT balance FROM ledger.balances WHERE client_id = client.id) AS balance,
    client.search_text AS _search,
    '/clients/' || client.id AS _link
FROM clients AS client
ORDER BY client.id DESC;

CREATE VIEW pages.payments AS
SELECT
    reference::text,
    (SELECT email::text FROM users WHERE id = client_id) AS client,
    received_on AS received,
    method,
    amount,
    client_id AS _client,
    lower(reference) AS _search,
    '/payments/refund?reference=' || pages.encoded(reference) AS _staff_link
FROM payments
WHERE unmatched_because IS NULL
ORDER BY id DESC;

CREATE VIEW pages.bank_receipts AS
SELECT
    reference::text,
    received_on AS received,
    concat_ws(' ', stated_client, stated_invoice, text) AS text,
    state,
    amount,
    lower(concat_ws(' ', reference, stated_client, text, state)) AS _search,
    '/payments/receipt?reference=' || pages.encoded(reference) AS _staff_link
FROM bank_receipts
ORDER BY state = 'suspense' DESC, received_on DESC, reference;

CREATE VIEW pages.alerts AS
SELECT message, link AS _link FROM checks.alerts ORDER BY key;

CREATE VIEW pages.overdue AS
SELECT
    (SELECT email::text FROM users WHERE id = client_id) AS client,
    min(due_on) AS due_since,
    sum(amount_due) AS overdue,
    '/clients/' || client_id AS _link
FROM ledger.open_invoices
WHERE due_on < (SELECT rating.today(rating.as_of()))
GROUP BY client_id
ORDER BY overdue DESC, client_id;

CREATE VIEW pages.failed_charges AS
SELECT
    (SELECT email::text FROM users WHERE id = client_id) AS client,
    started_at AS time,
    coalesce(failure, replace(state, '_', ' ')) AS cause,
    amount,
    '/clients/' || client_id AS _link
FROM charge_attempts
WHERE state IN ('failed', 'needs_client', 'unknown') AND card_token IS NOT NULL
    AND started_at > rating.as_of() - interval '30 days'
ORDER BY started_at DESC;

CREATE VIEW pages.failed_jobs AS
SELECT job, CASE WHEN has_failed THEN 'failed' ELSE 'retrying' END AS state, attempts, last_error
FROM reports.jobs
WHERE last_error IS NOT NULL;

CREATE VIEW pages.waiting_invoices AS
SELECT
    (SELECT email::text FROM users WHERE id = client_id) AS client,
    reason,
    client_id AS _client,
    '/clients/' || client_id AS _link
FROM waiting_invoices
ORDER BY client_id;

CREATE VIEW pages.revenue AS
SELECT to_char(date_trunc('month', issued_on::timestamp), 'Mon YYYY') AS label, sum(subtotal) AS amount
FROM (
    SELECT issued_on, sum(subtotal) AS subtotal
    FROM invoices
    WHERE NOT is_carried_over
        AND issued_on >= (SELECT date_trunc('month', rating.today(rating.as_of()) - interval '11 months')::date)
    GROUP BY issued_on
) AS day
GROUP BY date_trunc('month', issued_on::timestamp)
ORDER BY date_trunc('month', issued_on::timestamp);

CREATE VIEW pages.figures AS
SELECT
    (SELECT coalesce(sum(amount_due), ledger.zero()) FROM open_invoices) AS receivable,
    (SELECT coalesce(sum(amount), ledger.zero()) FROM bank_receipts WHERE state = 'suspense') AS suspense,
    (SELECT count(*) FROM held_events WHERE void_reason IS NULL) AS held,
    (SELECT amount FROM unbilled_total) AS unbilled,
    (SELECT at FROM unbilled_total) AS unbilled_at;

CREATE VIEW pages.staff AS
SELECT
    email::text,
    role,
    CASE WHEN totp_secret IS NULL THEN 'no' ELSE 'yes' END AS second_factor,
    folded(email || ' ' || role) AS _search,
    '/staff/role?email=' || pages.encoded(email) || '&role=' || role AS _link
FROM staff
JOIN users USING (id)
ORDER BY email;

CREATE VIEW pages.api_keys AS
SELECT
    name::text,
    coalesce(
        'agent of ' || (SELECT ref FROM service_refs WHERE service_id = api_keys.service_id),
        (SELECT email FROM users WHERE users.id = owner_id),
        scope
    ) AS scope,
    created_at AS created,
    CASE WHEN revoked_at IS NULL THEN 'active' ELSE 'revoked' END AS state,
    owner_id AS _client,
    folded(name) AS _search,
    CASE WHEN revoked_at IS NULL THEN format('/keys/%s/revoke', id) END AS _link
FROM api_keys
ORDER BY id DESC;

CREATE VIEW pages.audit_log AS
SELECT
    at AS time,
    actor AS who,
    channel,
    action,
    details,
    earlier,
    lower(concat_ws(' ', actor, channel, action, details, earlier)) AS _search
FROM audit_log
ORDER BY id DESC;
