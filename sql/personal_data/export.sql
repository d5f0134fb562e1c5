-- All that is stored about one client or one person, section by section. Every value is text, so no amount becomes
-- a float.

-- What a user did themselves, under each email while they had it.
CREATE FUNCTION personal_data.activity(of_user bigint) RETURNS SETOF audit_log
LANGUAGE sql STABLE AS $$
    SELECT line.*
    FROM (
        SELECT email, until, coalesce(lag(until) OVER (ORDER BY until), (
            SELECT max(replaced_at) FROM former_emails AS other
            WHERE other.email = own.email AND user_id <> of_user AND replaced_at < until
        ), '-infinity') AS since
        FROM (
            SELECT email, replaced_at AS until FROM former_emails WHERE user_id = of_user
            UNION ALL
            SELECT email, 'infinity' FROM users WHERE id = of_user
        ) AS own
    ) AS held
    JOIN audit_log AS line ON line.actor = held.email AND line.at BETWEEN held.since AND held.until
    WHERE action NOT LIKE '%(/admin%'
$$;

-- Everyone who is or was a user of a client.
CREATE FUNCTION personal_data.people_of(of_client bigint) RETURNS SETOF users
LANGUAGE sql STABLE AS $$
    SELECT * FROM users WHERE id IN (
        SELECT user_id FROM client_users WHERE owner_id = of_client
        UNION ALL
        SELECT user_id FROM former_client_users WHERE client_id = of_client
    )
$$;

-- What a client's users did in this account, and never what they did in another. A line about no client, such as a
-- sign-in, is given only of the user who has the client's email.
CREATE FUNCTION personal_data.client_activity(of_client bigint) RETURNS SETOF audit_log
LANGUAGE sql STABLE AS $$
    SELECT line.*
    FROM clients AS client, personal_data.people_of(of_client) AS person, personal_data.activity(person.id) AS line
    WHERE client.id = of_client
        AND (line.owner_id = of_client OR line.owner_id IS NULL AND folded(person.email) = folded(client.email))
$$;

-- In each query, $1 is the id and $2 the email.
CREATE FUNCTION personal_data.client_sections() RETURNS TABLE (name text, query text)
LANGUAGE sql IMMUTABLE AS $sections$
    VALUES
    ('profile', 'SELECT * FROM reports.clients WHERE client = $2'),
    ('choices', 'SELECT language, terms_url, terms_accepted_at FROM clients WHERE id = $1'),
    ('mail', 'SELECT at, email, subject, failure FROM sent_mail WHERE owner_id = $1 ORDER BY at'),
    ('former_emails', 'SELECT email, replaced_at FROM former_client_emails WHERE client_id = $1'),
    ('users', 'SELECT email, role FROM client_users JOIN users ON id = user_id WHERE owner_id = $1 ORDER BY place'),
    ('invitations', 'SELECT email, role, expires_at FROM invitations WHERE owner_id = $1'),
    ('invoice_recipients', 'SELECT email FROM invoice_recipients WHERE client_id = $1'),
    (
        'tax_statuses',
        'SELECT valid_from, country, vat_id, vat_id_state, vat_id_check, checked_name
        FROM tax_statuses WHERE client_id = $1'
    ),
    (
        'cards',
        'SELECT holder, network, last_four, expiry_month, expiry_year FROM credit_cards WHERE client_id = $1'
    ),
    ('keys', 'SELECT name, created_at, revoked_at FROM api_keys WHERE owner_id = $1'),
    (
        'credit_settings',
        'SELECT alert_below, monthly_budget, top_up_below, top_up_amount FROM credit_watches WHERE client_id = $1'
    ),
    ('holds', 'SELECT id, amount, created_at, expires_at, released_at FROM holds WHERE client_id = $1'),
    (
        'quotes',
        'SELECT ref AS service, list_price, price, created_at, accepted_at
        FROM quotes JOIN service_refs USING (client_id, service_id) WHERE client_id = $1'
    ),
    ('services', 'SELECT * FROM reports.services WHERE client = $2'),
    ('projects', 'SELECT * FROM reports.projects WHERE client = $2'),
    ('orders', 'SELECT ref AS service, size, ordered_at, state, ended_at, failure FROM orders WHERE owner_id = $1'),
    ('addons', 'SELECT * FROM reports.addon_switches WHERE client = $2'),
    ('bids', 'SELECT * FROM reports.bids WHERE client = $2'),
    ('codes', 'SELECT * FROM reports.redemptions WHERE client = $2'),
    ('invoices', 'SELECT * FROM reports.invoices WHERE client = $2'),
    ('invoice_lines', 'SELECT * FROM reports.invoice_lines WHERE client = $2'),
    ('disputes', 'SELECT * FROM reports.disputes WHERE client = $2'),
    ('payments', 'SELECT * FROM reports.payments WHERE client = $2'),
    (
        'bank_receipts',
        'SELECT reference, received_on, amount, text, payer_name, payer_iban FROM bank_receipts WHERE payer_id = $1'
    ),
    ('mandates', 'SELECT * FROM reports.mandates WHERE client = $2'),
    ('direct_debits', 'SELECT * FROM reports.direct_debits WHERE client = $2'),
    ('charge_attempts', 'SELECT * FROM reports.charge_attempts WHERE client = $2'),
    ('refunds', 'SELECT * FROM reports.refunds WHERE client = $2'),
    ('grants', 'SELECT * FROM reports.grants WHERE client = $2'),
    (
        'statement',
        'SELECT posted_on, reference, description, amount, balance
        FROM ledger.statements WHERE client_id = $1 ORDER BY posted_on, id'
    ),
    (
        'sessions',
        'SELECT ref AS service, opened_at, closed_at, void_reason
        FROM usage.all_sessions JOIN service_refs USING (client_id, service_id) WHERE client_id = $1'
    ),
    (
        'imported_transfers',
        'SELECT ref AS service, id, at, direction, bytes, file_name, void_reason
        FROM transfers JOIN service_refs USING (client_id, service_id) WHERE client_id = $1'
    ),
    (
        'events',
        'SELECT source, id, type, service, at, data, void_reason FROM usage.named_events WHERE client_id = $1'
    ),
    ('held_events', 'SELECT source, id, type, subject, at, data, reason FROM held_events WHERE owner_id = $1'),
    ('activity', 'SELECT at, actor, action, details FROM personal_data.client_activity($1) ORDER BY id')
$sections$;

-- Someone who only gets invoices, or was only invited, has an email and no id.
CREATE FUNCTION personal_data.person_sections() RETURNS TABLE (name text, query text)
LANGUAGE sql IMMUTABLE AS $sections$
    VALUES
    ('profile', 'SELECT email, totp_secret IS NOT NULL AS has_second_factor FROM users WHERE id = $1'),
    ('former_emails', 'SELECT email, replaced_at FROM former_emails WHERE user_id = $1'),
    ('clients', 'SELECT name, role FROM client_users JOIN clients ON id = owner_id WHERE user_id = $1 ORDER BY place'),
    (
        'former_clients',
        'SELECT name, removed_at FROM former_client_users JOIN clients ON id = client_id WHERE user_id = $1'
    ),
    (
        'invitations',
        'SELECT name, role, expires_at
        FROM invitations JOIN clients ON id = owner_id WHERE folded(invitations.email) = folded($2)'
    ),
    (
        'receives_invoices_of',
        'SELECT name
        FROM invoice_recipients AS own JOIN clients ON id = client_id WHERE folded(own.email) = folded($2)'
    ),
    (
        'mail',
        'SELECT at, email, subject, failure FROM sent_mail
        WHERE user_id = $1 OR user_id IS NULL AND folded(email) = folded($2) ORDER BY at'
    ),
    ('keys', 'SELECT name, created_at, revoked_at FROM api_keys WHERE created_by = $1'),
    ('activity', 'SELECT at, action, details FROM personal_data.activity($1) ORDER BY id')
$sections$;

CREATE FUNCTION personal_data.records(query text, id bigint, email text) RETURNS SETOF text
LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN QUERY EXECUTE format(
        'SELECT (SELECT json_object_agg(key, value)::text FROM json_each_text(to_json(found))) FROM (%s) AS found',
        query
    )
    USING id, email;
END $$;
