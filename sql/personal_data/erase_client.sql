-- Erases who a client was. Issued documents and the books stay whole, as tax law requires, and so does the usage
-- that they rest on, without its file names.

-- An action's page title may hold a name, so only the page's address is kept. A line loses its details where they hold
-- contact details, or are what the client typed. The actor is left for `erase_person`.
CREATE FUNCTION personal_data.erase_from_audit_log(of_client bigint, mention text, alias text) RETURNS void
LANGUAGE sql AS $$
    UPDATE audit_log SET
        action = regexp_replace(regexp_replace(action, '^.* \((/[^ ]*)\)$', '\1'), mention, alias, 'gi'),
        details = CASE
            WHEN details ~* '\m(name|address|phone|vat.id)"?\s*:|--vat-id' THEN '(erased)'
            WHEN details ~* '\m(external.id|email)"?\s*:|--(name|address|phone|external-id)' THEN '(erased)'
            WHEN details ~* '\m(street|postcode|city|buyer.reference|peppol.id|iban|holder)\M' THEN '(erased)'
            WHEN owner_id = of_client AND details LIKE '%@%' THEN '(erased)'
            WHEN action LIKE '%(/account/%' AND details <> '' THEN '(erased)'
            ELSE regexp_replace(details, mention, alias, 'gi')
        END,
        earlier = CASE
            WHEN owner_id = of_client AND earlier IS NOT NULL THEN '(erased)'
            ELSE regexp_replace(earlier, mention, alias, 'gi')
        END
    WHERE owner_id = of_client OR owner_id IS NULL AND concat_ws(' ', action, details, earlier) ~* mention
        OR action LIKE '%(/admin/clients/' || of_client || '/%'
$$;

CREATE FUNCTION personal_data.erase_client(of_client bigint, at timestamptz) RETURNS void
LANGUAGE plpgsql AS $$
DECLARE
    -- A former email that someone else has now is theirs.
    mention text := (
        SELECT string_agg(personal_data.mention_of(email), '|')
        FROM (
            SELECT email FROM clients WHERE id = of_client
            UNION
            SELECT email FROM former_client_emails AS former
            WHERE client_id = of_client AND NOT EXISTS (SELECT FROM clients WHERE folded(email) = folded(former.email))
        ) AS own
    );
    alias text := format('client-%s@erased.invalid', of_client);
    people bigint[] := ARRAY(SELECT id FROM personal_data.people_of(of_client));
BEGIN
    PERFORM hold_off_close(of_client);
    PERFORM FROM clients WHERE id = of_client AND closed_at IS NOT NULL FOR UPDATE;
    IF NOT FOUND OR billing.has_more_to_bill(of_client) THEN
        PERFORM refuse_with('account_not_settled');
    ELSIF EXISTS (SELECT FROM disputes WHERE client_id = of_client AND settled_at IS NULL) THEN
        PERFORM refuse_with('open_dispute');
    ELSIF EXISTS (SELECT FROM staff JOIN users USING (id) WHERE id = ANY (people) AND email ~* mention) THEN
        PERFORM refuse_with('client_is_staff');
    END IF;

    PERFORM set_config('tarifa.is_erasing', 'true', true);
    PERFORM personal_data.erase_from_audit_log(of_client, mention, alias);
    PERFORM set_config('tarifa.is_erasing', '', true);

    DELETE FROM sign_ins WHERE user_id = ANY (people) AND owner_id = of_client AND is_pinned;
    DELETE FROM sign_in_links WHERE owner_id = of_client;
    DELETE FROM sent_mail WHERE owner_id = of_client;
    DELETE FROM former_client_emails WHERE client_id = of_client;
    DELETE FROM invitations WHERE owner_id = of_client;
    DELETE FROM invoice_recipients WHERE client_id = of_client;
    DELETE FROM jobs WHERE lane = 'mail' AND task -> 'client_id' = to_jsonb(of_client);
    DELETE FROM api_answers
    WHERE body ~* mention OR api_key_id IN (SELECT id FROM api_keys WHERE owner_id = of_client);
    -- Nothing says whom a previewed file is about, and it is easily sent again.
    DELETE FROM uploads;
    DELETE FROM projects WHERE client_id = of_client;
    UPDATE orders SET wanted = wanted - 'project' WHERE owner_id = of_client;
    DELETE FROM credit_cards WHERE client_id = of_client;
    -- A mandate that was used is the proof for its debits, and stays with the books.
    DELETE FROM mandates
    WHERE payer_id = of_client AND reference NOT IN (SELECT mandate FROM direct_debits WHERE payer_id = of_client);
    UPDATE api_keys SET name = 'erased', revoked_at = coalesce(revoked_at, erase_client.at) WHERE owner_id = of_client;
    UPDATE deliveries SET body = regexp_replace(body, mention, alias, 'gi') WHERE body ~* mention;
    UPDATE deliveries SET body = jsonb_set(body::jsonb, '{data, external_id}', 'null')
    WHERE strpos(body, format('"client_id": "%s"', clients.public_id(of_client))) > 0;
    UPDATE disputes SET message = '(erased)', comparison = NULL WHERE client_id = of_client;

    UPDATE clients SET
        email = alias, name = format('Erased client %s', of_client), phone = NULL, address = NULL, external_id = NULL,
        street = NULL, postcode = NULL, city = NULL, buyer_reference = NULL, peppol_id = NULL, e_invoice = 'ubl',
        charging_stopped_because = NULL, erased_at = coalesce(erased_at, at)
    WHERE id = of_client;

    DELETE FROM client_users WHERE owner_id = of_client;
    DELETE FROM former_client_users WHERE client_id = of_client;
    -- Someone who is on the staff, or has to do with another client, stays.
    PERFORM personal_data.erase_person(email)
    FROM users AS person
    WHERE id = ANY (people) AND NOT EXISTS (
        SELECT FROM staff WHERE staff.id = person.id
        UNION ALL SELECT FROM client_users WHERE user_id = person.id
        UNION ALL SELECT FROM former_client_users WHERE user_id = person.id
        UNION ALL SELECT FROM clients WHERE folded(clients.email) = folded(person.email)
        UNION ALL SELECT FROM invitations WHERE folded(invitations.email) = folded(person.email)
        UNION ALL SELECT FROM invoice_recipients WHERE folded(invoice_recipients.email) = folded(person.email)
    );

    UPDATE held_events SET data = data - 'file_name' WHERE owner_id = of_client AND jsonb_typeof(data) = 'object';
    PERFORM store.erase_file_names(of_client);
END $$;
