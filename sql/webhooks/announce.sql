-- Tells the platform of a change: a delivery and its job for each address, in the transaction of the change.
-- `src/values/message_type.rs` lists the types, and `src/api/webhooks.rs` describes their data.

CREATE FUNCTION webhooks.are_in_use() RETURNS boolean
LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN EXISTS (SELECT FROM webhooks WHERE removed_at IS NULL);
END $$;

-- Sends one message for each payload, to which it adds its client's email and ids.
CREATE FUNCTION webhooks.announce_many(message_type text, client_ids bigint[], payloads jsonb[]) RETURNS void
LANGUAGE plpgsql AS $$
BEGIN
    WITH message AS MATERIALIZED (
        SELECT
            position, 'msg_' || replace(gen_random_uuid()::text, '-', '') AS id, clock_timestamp() AS at,
            data || (
                SELECT jsonb_build_object(
                    'client', email, 'client_id', clients.public_id(id), 'external_id', external_id
                )
                FROM clients
                WHERE id = given.client_id
            ) AS data
        FROM unnest(client_ids, payloads) WITH ORDINALITY AS given (client_id, data, position)
    ),
    delivery AS (
        INSERT INTO deliveries (webhook_id, message_id, type, body, created_at)
        SELECT webhook.id, message.id, message_type, jsonb_build_object(
            'type', message_type, 'timestamp', rating.in_utc(at), 'data', data
        ), at
        FROM message
        CROSS JOIN webhooks AS webhook
        WHERE webhook.removed_at IS NULL
            AND coalesce(webhook.types && ARRAY[message_type, split_part(message_type, '.', 1)], true)
        ORDER BY position
        RETURNING id, webhook_id
    )
    INSERT INTO jobs (lane, task, webhook_id)
    SELECT 'webhooks', jsonb_build_object('job', 'deliver', 'delivery_id', id), webhook_id FROM delivery ORDER BY id;
END $$;

CREATE FUNCTION webhooks.announce(message_type text, of_client bigint, payload jsonb) RETURNS void
LANGUAGE plpgsql AS $$
BEGIN
    IF webhooks.are_in_use() THEN
        PERFORM webhooks.announce_many(message_type, ARRAY[of_client], ARRAY[payload]);
    END IF;
END $$;

CREATE FUNCTION webhooks.announce_invoices(message_type text, client_ids bigint[], numbers text[]) RETURNS void
LANGUAGE plpgsql AS $$
BEGIN
    IF webhooks.are_in_use() THEN
        PERFORM webhooks.announce_many(message_type, array_agg(client_id ORDER BY number), array_agg(
            jsonb_build_object('invoice', number, 'currency', currency, 'total', total::text, 'due_on', due_on)
            ORDER BY number
        ))
        FROM unnest(client_ids, numbers) AS named (client_id, number)
        JOIN invoices USING (client_id, number);
    END IF;
END $$;

-- For a payment or a refund.
CREATE FUNCTION webhooks.announce_money(
    message_type text, of_client bigint, method text, reference text, amount numeric
) RETURNS void
LANGUAGE sql AS $$
    SELECT webhooks.announce(message_type, of_client, jsonb_build_object(
        'reference', reference, 'method', method, 'amount', round(amount, minor_digits)::text, 'currency', currency
    ))
    FROM installation
$$;

CREATE FUNCTION webhooks.announce_credit(message_type text, of_client bigint, credit_left numeric) RETURNS void
LANGUAGE sql AS $$
    SELECT webhooks.announce(message_type, of_client, jsonb_build_object(
        'left', credit_left::text, 'currency', currency
    ))
    FROM installation
$$;

-- Only the first cause of a suspension, and the end of the last, are news.
CREATE FUNCTION webhooks.announce_standing(before clients, after clients) RETURNS void
LANGUAGE plpgsql AS $$
DECLARE
    was_suspended boolean := clients.suspension(before) IS NOT NULL;
BEGIN
    IF was_suspended = (clients.suspension(after) IS NULL) THEN
        PERFORM webhooks.announce(
            CASE WHEN was_suspended THEN 'client.resumed' ELSE 'client.suspended' END,
            after.id, jsonb_build_object('standing', clients.standing(after))
        );
    END IF;
END $$;
