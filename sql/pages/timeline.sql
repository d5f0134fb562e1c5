-- All that has happened to a client. A row also names the service or invoice that it concerns, for their own pages.

CREATE TYPE pages.happening AS (
    at timestamp,
    -- False where only the day is known.
    has_time boolean,
    kind text,
    subject text,
    amount numeric,
    detail text,
    earlier text,
    actor text,
    service_id bigint,
    invoice text
);

CREATE FUNCTION pages.account_history(of_client bigint) RETURNS SETOF pages.happening
LANGUAGE sql STABLE AS $$
    SELECT
        pages.local(at), true, 'action', coalesce(name, action), NULL::numeric, nullif(details, ''), earlier,
        actor, service_id, invoice
    FROM audit_log
    WHERE owner_id = of_client

    UNION ALL

    SELECT
        pages.local(at), true, CASE WHEN failure IS NULL THEN 'mail_sent' ELSE 'mail_failed' END, subject, NULL,
        failure, NULL, email,
        (SELECT service_id FROM service_refs WHERE folded(ref) = folded(service) AND client_id = of_client), invoice
    FROM sent_mail
    WHERE owner_id = of_client

    UNION ALL

    SELECT pages.local(change.at), true, change.kind, change.subject, NULL, NULL, NULL, NULL, NULL, NULL
    FROM clients
    CROSS JOIN LATERAL (VALUES
        (terms_accepted_at, 'terms_accepted', terms_url),
        (in_arrears_since, 'in_arrears', NULL),
        (out_of_credit_since, 'out_of_credit', NULL),
        (closing_since, 'closing', NULL),
        (closed_at, 'closed', NULL)
    ) AS change (at, kind, subject)
    WHERE id = of_client AND change.at IS NOT NULL
$$;

CREATE FUNCTION pages.money_history(of_client bigint) RETURNS SETOF pages.happening
LANGUAGE sql STABLE AS $$
    SELECT
        issued_on::timestamp, false, CASE WHEN subtotal < 0 THEN 'credit_note' ELSE 'invoice' END, number, total,
        NULL, NULL, NULL, NULL::bigint, number
    FROM invoices
    WHERE client_id = of_client

    UNION ALL

    SELECT received_on, false, method || '_payment', reference, amount, unmatched_because, NULL, NULL, NULL, NULL
    FROM payments
    WHERE client_id = of_client

    UNION ALL

    SELECT pages.local(started_at), true, 'charge_failed', NULL, amount, failure, NULL, NULL, NULL, NULL
    FROM charge_attempts
    WHERE client_id = of_client AND state IN ('failed', 'needs_client')

    UNION ALL

    SELECT pages.local(started_at), true, 'refund', state, amount, reason, NULL, NULL, NULL, NULL
    FROM refunds
    WHERE client_id = of_client
$$;

CREATE FUNCTION pages.service_history(of_client bigint) RETURNS SETOF pages.happening
LANGUAGE sql STABLE AS $$
    SELECT pages.local(change.at), true, change.kind, ref.ref, NULL::numeric, void_reason, NULL, NULL, service_id, NULL
    FROM (
        SELECT
            service_id, starts_at AS at, void_reason,
            CASE WHEN id = min(id) OVER (PARTITION BY service_id) THEN 'service_started' ELSE 'service_resized' END
                AS kind
        FROM configurations
        WHERE client_id = of_client

        UNION ALL

        SELECT service_id, cancelled_at, void_reason, 'service_ended' FROM cancellations WHERE client_id = of_client
    ) AS change
    JOIN service_refs AS ref USING (service_id)

    UNION ALL

    SELECT
        pages.local(at), true, CASE WHEN is_on THEN 'addon_on' ELSE 'addon_off' END,
        ref.ref || ': ' || addons.name, NULL, void_reason, NULL, NULL, service_id, NULL
    FROM addon_switches
    JOIN addons ON addons.id = addon_id
    JOIN service_refs AS ref USING (client_id, service_id)
    WHERE client_id = of_client
$$;

CREATE FUNCTION pages.timeline(of_client bigint) RETURNS SETOF pages.happening
LANGUAGE sql STABLE AS $$
    SELECT * FROM pages.account_history(of_client)
    UNION ALL SELECT * FROM pages.money_history(of_client)
    UNION ALL SELECT * FROM pages.service_history(of_client)
$$;
