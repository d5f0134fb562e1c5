-- Lists of holds, grants and webhooks. The conventions are those of client.sql.

CREATE VIEW pages.holds AS
SELECT hold.id::text AS "for", hold.created_at AS since, hold.expires_at AS until, hold.amount, client.id AS _client
FROM clients AS client
CROSS JOIN LATERAL credit.holds(client.id, rating.as_of()) AS hold
ORDER BY hold.created_at DESC;

CREATE VIEW pages.grants AS
SELECT reason, expires_at AS expires, amount, remaining AS "left", client_id AS _client
FROM grants
WHERE remaining > 0
ORDER BY expires_at, id;

CREATE VIEW pages.webhooks AS
SELECT
    url AS address,
    coalesce(array_to_string(types, ', '), 'all') AS messages,
    created_at AS added,
    format('/webhooks/%s/types', id) AS _link
FROM webhooks
WHERE removed_at IS NULL
ORDER BY id;

CREATE VIEW pages.deliveries AS
SELECT
    type,
    created_at AS time,
    (SELECT url FROM webhooks WHERE id = webhook_id) AS address,
    CASE WHEN is_delivered THEN 'delivered' WHEN attempts = 0 THEN 'waiting' ELSE 'failed' END AS state,
    attempts,
    last_outcome,
    id AS _id,
    message_id AS _message_id,
    body AS _body,
    '/deliveries/' || id AS _link
FROM deliveries
ORDER BY id DESC;
