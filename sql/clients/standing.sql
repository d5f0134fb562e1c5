-- A client's standing, and the task that mails them.

CREATE FUNCTION clients.suspension(client clients) RETURNS text
LANGUAGE sql IMMUTABLE
RETURN CASE
    WHEN client.suspended_because IS NOT NULL THEN 'suspended'
    WHEN client.in_arrears_since IS NOT NULL THEN 'in_arrears'
    WHEN client.out_of_credit_since IS NOT NULL THEN 'out_of_credit'
END;

CREATE FUNCTION clients.standing(client clients) RETURNS text
LANGUAGE sql IMMUTABLE
RETURN CASE
    WHEN client.closed_at IS NOT NULL THEN 'closed'
    WHEN client.closing_since IS NOT NULL THEN 'closing'
    ELSE coalesce(clients.suspension(client), 'active')
END;

-- The task that mails `notice` to a client. `Notice` in src/db/task.rs lists them.
CREATE FUNCTION clients.mail_task(client_id bigint, notice text, details jsonb DEFAULT '{}') RETURNS jsonb
LANGUAGE sql STABLE
RETURN jsonb_build_object('job', 'mail_client', 'client_id', client_id, 'notice', notice) || details;
