-- Tells the platform of a change: a delivery and its job for each address, in the transaction of the change.

CREATE FUNCTION webhooks.announce(message_type text, payloads jsonb[]) RETURNS void
LANGUAGE plpgsql AS $$
BEGIN
    WITH message AS MATERIALIZED (
        SELECT position, 'msg_' || replace(gen_random_uuid()::text, '-', '') AS id, clock_timestamp() AS at, data
        FROM unnest(payloads) WITH ORDINALITY AS given (data, position)
    ),
    delivery AS (
        INSERT INTO deliveries (webhook_id, message_id, type, body, created_at)
        SELECT webhook.id, message.id, message_type, jsonb_build_object(
            'type', message_type, 'timestamp', rating.in_utc(at), 'data', data
        ), at
        FROM message
        CROSS JOIN webhooks AS webhook
        WHERE webhook.removed_at IS NULL
        ORDER BY position
        RETURNING id, webhook_id
    )
    INSERT INTO jobs (lane, task, webhook_id)
    SELECT 'webhooks', jsonb_build_object('job', 'deliver', 'delivery_id', id), webhook_id FROM delivery ORDER BY id;
END $$;

CREATE FUNCTION webhooks.are_in_use() RETURNS boolean
LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN EXISTS (SELECT FROM webhooks WHERE removed_at IS NULL);
END $$;

CREATE FUNCTION webhooks.announce_invoices(message_type text, client_ids bigint[], numbers text[]) RETURNS void
LANGUAGE plpgsql AS $$
BEGIN
    IF webhooks.are_in_use() THEN
        PERFORM webhooks.announce(message_type, ARRAY(
            SELECT jsonb_build_object(
                'invoice', number, 'client', users.email, 'currency', currency, 'total', total::text, 'due_on', due_on
            )
            FROM unnest(client_ids, numbers) AS named (client_id, number)
            JOIN invoices USING (client_id, number)
            JOIN users ON users.id = client_id
            ORDER BY number
        ));
    END IF;
END $$;

-- Only the first cause of a suspension, and the end of the last, are news.
CREATE FUNCTION webhooks.announce_standing(before clients, after clients) RETURNS void
LANGUAGE plpgsql AS $$
DECLARE
    was_suspended boolean := clients.suspension(before) IS NOT NULL;
BEGIN
    PERFORM webhooks.announce(
        CASE WHEN was_suspended THEN 'client.resumed' ELSE 'client.suspended' END,
        ARRAY[jsonb_build_object('client', email, 'standing', clients.standing(after))]
    )
    FROM users
    WHERE id = after.id AND was_suspended = (clients.suspension(after) IS NULL);
END $$;
