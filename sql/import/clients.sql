-- A client is known by email. A later row may change their name, contact details, language, external id and how they
-- are invoiced, or add a missing password.

CREATE FUNCTION import.client_faults() RETURNS SETOF import.fault
LANGUAGE plpgsql AS $$
BEGIN
    -- Each spelling is looked up once, however many rows have it.
    WITH spelling AS MATERIALIZED (
        SELECT country, clients.country_code(country) AS code FROM staged_clients GROUP BY country
    )
    UPDATE staged_clients AS staged SET country = spelling.code
    FROM spelling
    WHERE staged.country = spelling.country AND spelling.code <> spelling.country;

    RETURN QUERY
    SELECT line, 'country', country, 'this is not a two-letter ISO 3166 country code, or a country''s English name'
    FROM staged_clients
    WHERE country NOT IN (SELECT code FROM countries);

    RETURN QUERY
    SELECT line, 'vat_id_checked_on', rating.today(vat_id_checked_on)::text, cause
    FROM staged_clients
    CROSS JOIN LATERAL (
        SELECT CASE
            WHEN vat_id IS NULL THEN 'this row has no vat_id'
            WHEN vat_id_checked_on > rating.as_of() THEN 'it is in the future'
            ELSE 'the VAT id cannot be valid: ' || rating.vat_id_fault(country, vat_id)
        END
    ) AS fault (cause)
    WHERE vat_id_checked_on IS NOT NULL AND cause IS NOT NULL;

    -- The value is not shown: it may be a password.
    RETURN QUERY
    SELECT line, 'password_hash', '(not shown)', 'it must be a bcrypt hash ($2a$, $2b$ or $2y$), of a cost up to 14'
    FROM staged_clients
    WHERE password_hash !~ '^\$2[aby]\$(0[4-9]|1[0-4])\$[./A-Za-z0-9]{53}$';

    RETURN QUERY
    SELECT line, 'password_hash', '(not shown)', 'this person is on the staff, and chooses their own password'
    FROM staged_clients AS staged
    JOIN users ON folded(users.email) = folded(staged.email)
    JOIN staff USING (id)
    WHERE staged.password_hash IS NOT NULL;

    RETURN QUERY
    SELECT line, name, value, format('line %s gives this client %s', first_line, first_value)
    FROM (
        SELECT
            staged.line, cell.name, cell.value,
            first_value(staged.line) OVER same_cell AS first_line,
            first_value(cell.value) OVER same_cell AS first_value
        FROM staged_clients AS staged
        CROSS JOIN LATERAL jsonb_each_text(to_jsonb(staged) - '{line, email, password_hash}'::text[])
            AS cell (name, value)
        WHERE cell.value IS NOT NULL
        WINDOW same_cell AS (PARTITION BY folded(staged.email), cell.name ORDER BY staged.line)
    ) AS cell
    WHERE import.disagree(value, first_value);

    RETURN QUERY
    SELECT line, 'external_id', given.external_id, format('%s has this id', coalesce(holder.email, first_email))
    FROM (
        SELECT line, email, external_id, first_value(email) OVER (PARTITION BY external_id ORDER BY line) AS first_email
        FROM staged_clients
        WHERE external_id IS NOT NULL
    ) AS given
    LEFT JOIN clients AS holder ON holder.external_id = given.external_id
    WHERE folded(coalesce(holder.email, first_email)) <> folded(given.email);

    -- Otherwise a file from before the change would add the client a second time.
    RETURN QUERY
    SELECT line, 'email', staged.email, format(
        'this client''s email is now %s; if this is someone else, add them by hand', min(client.email)
    )
    FROM staged_clients AS staged
    JOIN former_client_emails AS former ON folded(former.email) = folded(staged.email)
    JOIN clients AS client ON client.id = former.client_id
    WHERE clients.named(staged.email) IS NULL
    GROUP BY line, staged.email;

    RETURN QUERY
    SELECT
        staged.line, cell.name, cell.given,
        format('this client is stored with %s; %s', coalesce(cell.known, 'none'), cell.remedy)
    FROM staged_clients AS staged
    JOIN clients AS client ON folded(client.email) = folded(staged.email)
    CROSS JOIN LATERAL rating.tax_status(client.id, 'infinity') AS status
    CROSS JOIN LATERAL (VALUES
        ('country', staged.country, status.country, 'date a change with `tarifa client tax`'),
        ('vat_id', staged.vat_id, status.vat_id, 'date a change with `tarifa client tax`'),
        ('cycle', staged.cycle, client.cycle, 'an import changes only contact details'),
        ('group', staged."group", rating.group_of(client.id, 'infinity'), 'date a change with `tarifa client group`'),
        ('payment', staged.payment, client.payment, 'an import changes only contact details')
    ) AS cell (name, given, known, remedy)
    WHERE import.disagree(cell.given, cell.known)
        -- A file from before a dated change can still be loaded again.
        AND NOT EXISTS (
            SELECT FROM tax_statuses AS earlier
            WHERE earlier.client_id = client.id AND to_jsonb(earlier) ->> cell.name = cell.given
        )
        AND NOT EXISTS (
            SELECT FROM memberships
            JOIN groups ON groups.id = group_id
            WHERE cell.name = 'group' AND client_id = client.id AND folded(groups.name) = folded(cell.given)
        );
END $$;

CREATE FUNCTION import.vat_check(checked_on timestamptz) RETURNS text
LANGUAGE sql STABLE
RETURN 'Found valid on ' || rating.today(checked_on)::text || ', according to an imported file';

-- Updates the clients who are stored already, and gives the ids of those that changed.
CREATE FUNCTION import.update_clients() RETURNS SETOF bigint
LANGUAGE plpgsql AS $$
BEGIN
    RETURN QUERY
    UPDATE clients AS client
    SET (
        name, phone, address, street, postcode, city, language, external_id,
        buyer_reference, peppol_id, e_invoice, payment_days
    ) = (
        changed.name, changed.phone, changed.address, changed.street, changed.postcode, changed.city,
        changed.language, changed.external_id,
        changed.buyer_reference, changed.peppol_id, changed.e_invoice, changed.payment_days
    )
    FROM merged_clients AS merged
    JOIN clients AS known ON folded(known.email) = folded(merged.email)
    CROSS JOIN LATERAL clients.readdressed(known, merged.details) AS changed
    WHERE client.id = known.id AND changed IS DISTINCT FROM known
    RETURNING client.id;

    -- The check counts for all that is not invoiced yet. One that is on record outranks a file's.
    RETURN QUERY
    INSERT INTO tax_statuses (client_id, valid_from, country, vat_id, vat_id_state, vat_id_check)
    SELECT
        client.id, greatest(status.valid_from, closed_until(client.id)), status.country, status.vat_id,
        'valid', import.vat_check(merged.vat_id_checked_on)
    FROM merged_clients AS merged
    JOIN clients AS client ON folded(client.email) = folded(merged.email)
    CROSS JOIN LATERAL rating.tax_status(client.id, 'infinity') AS status
    WHERE merged.vat_id_checked_on IS NOT NULL AND status.vat_id_check IS NULL
        AND (status.country, folded(status.vat_id)) = (merged.country, folded(merged.vat_id))
    ON CONFLICT (client_id, valid_from) DO UPDATE SET vat_id_state = 'valid', vat_id_check = excluded.vat_id_check
    RETURNING client_id;
END $$;

CREATE FUNCTION import.store_clients() RETURNS import.outcome
LANGUAGE plpgsql AS $$
DECLARE
    outcome import.outcome;
BEGIN
    CREATE TEMPORARY TABLE merged_clients ON COMMIT DROP AS
    SELECT
        min(line) AS line, (array_agg(email ORDER BY line))[1] AS email,
        min(country) AS country, min(vat_id) AS vat_id, min(vat_id_checked_on) AS vat_id_checked_on,
        min(cycle) AS cycle, min("group") AS group_name, min(payment) AS payment, min(password_hash) AS password_hash,
        jsonb_strip_nulls(jsonb_build_object(
            'name', min(name), 'phone', min(phone), 'language', min(language), 'external_id', min(external_id),
            'address', min(address), 'street', min(street), 'postcode', min(postcode), 'city', min(city),
            'buyer_reference', min(buyer_reference), 'peppol_id', min(peppol_id), 'e_invoice', min(e_invoice),
            'payment_days', min(payment_days)
        )) AS details
    FROM staged_clients
    GROUP BY folded(email);

    outcome.updated := (SELECT count(DISTINCT id) FROM import.update_clients() AS id);

    INSERT INTO groups (name)
    SELECT min(group_name) FROM merged_clients WHERE group_name IS NOT NULL GROUP BY folded(group_name)
    ON CONFLICT (folded(name)) DO NOTHING;

    WITH stored AS (
        INSERT INTO clients (
            email, cycle, payment, name, phone, address, street, postcode, city, language, external_id,
            buyer_reference, peppol_id, e_invoice, payment_days
        )
        SELECT
            merged.email, coalesce(merged.cycle, 'calendar'), coalesce(merged.payment, 'postpaid'),
            name, phone, address, street, postcode, city, language, external_id,
            buyer_reference, peppol_id, coalesce(e_invoice, 'ubl'), payment_days
        FROM merged_clients AS merged
        CROSS JOIN LATERAL clients.readdressed(NULL, details) AS given
        WHERE NOT EXISTS (SELECT FROM clients WHERE folded(clients.email) = folded(merged.email))
        ORDER BY line
        RETURNING id, email
    ),
    new_client AS MATERIALIZED (SELECT stored.id, merged.* FROM stored JOIN merged_clients AS merged USING (email)),
    joined AS (
        INSERT INTO memberships (client_id, valid_from, group_id)
        SELECT new_client.id, '-infinity', groups.id
        FROM new_client
        JOIN groups ON folded(groups.name) = folded(group_name)
    )
    INSERT INTO tax_statuses (client_id, valid_from, country, vat_id, vat_id_state, vat_id_check)
    SELECT
        id, '-infinity', country, vat_id,
        CASE WHEN vat_id_checked_on IS NULL THEN 'unchecked' ELSE 'valid' END, import.vat_check(vat_id_checked_on)
    FROM new_client;
    GET DIAGNOSTICS outcome.added = ROW_COUNT;
    PERFORM billing.require_e_invoice_details(
        ARRAY(SELECT id FROM clients JOIN merged_clients AS merged ON folded(merged.email) = folded(clients.email)),
        rating.as_of()
    );

    UPDATE users SET password_hash = merged.password_hash
    FROM merged_clients AS merged
    WHERE folded(users.email) = folded(merged.email)
        AND users.password_hash IS NULL AND merged.password_hash IS NOT NULL;

    SELECT format(
        'VAT ids that are stored as invalid, as they cannot be right: %s. The first is "%s" on line %s: %s',
        count(*) OVER (), vat_id, line, fault
    )
    INTO outcome.note
    FROM merged_clients, rating.vat_id_fault(country, vat_id) AS fault
    WHERE vat_id IS NOT NULL AND fault IS NOT NULL
    ORDER BY line
    LIMIT 1;
    RETURN outcome;
END $$;
