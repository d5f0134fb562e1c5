-- Reissuing an invoice: a credit note cancels it line by line, and a replacement bills the same lines again.
--
-- The replacement has today's details of buyer and seller, and today's projects. Unless `keeps_vat`, its own lines
-- are taxed by the buyer's status today, at the rates of the day when they were supplied. Corrections of other
-- invoices keep their VAT.

-- Stores a document under the next number of its series. Its totals come from `taxes`.
CREATE FUNCTION billing.store_copy(document invoices, lines invoice_lines[], taxes invoice_taxes[], at timestamptz)
RETURNS invoices
LANGUAGE plpgsql AS $$
DECLARE
    series billing.series;
    advanced invoice_series;
BEGIN
    SELECT sum(base), sum(tax), sum(base + tax) INTO document.subtotal, document.tax, document.total FROM unnest(taxes);
    series := billing.series_at(document.subtotal < 0, at);
    advanced := billing.advance_series(series, 1, at);
    document.number := billing.document_number(series, advanced.last_counter);
    document.id := nextval('invoices_id_seq');
    document.issued_on := advanced.last_issued_on;
    document.due_on := document.issued_on
        + (SELECT billing.payment_days(clients, at) FROM clients WHERE id = document.client_id);
    document.close_number := hold_off_close(document.client_id);

    -- One statement, since each of these tables checks that the document adds up.
    WITH stored_number AS (
        INSERT INTO invoice_numbers (number, prefix, counter, first_counter, client_id)
        VALUES (document.number, series.prefix, advanced.last_counter, advanced.first_counter, document.client_id)
    ),
    stored_taxes AS (
        INSERT INTO invoice_taxes (client_id, invoice, vat_category, vat_percent, base, tax)
        SELECT document.client_id, document.number, vat_category, vat_percent, base, tax FROM unnest(taxes)
    ),
    stored_lines AS (
        INSERT INTO invoice_lines
        SELECT copy.*
        FROM unnest(lines) AS line, jsonb_populate_record(line, jsonb_build_object('invoice', document.number)) AS copy
    )
    INSERT INTO invoices SELECT document.*;

    PERFORM billing.post_documents(ARRAY[document]);
    RETURN document;
END $$;

-- The credit note is addressed as the old invoice was, and returns exactly its VAT.
CREATE FUNCTION billing.cancel_whole(old invoices, at timestamptz) RETURNS invoices
LANGUAGE sql
RETURN billing.store_copy(
    old,
    ARRAY(
        SELECT jsonb_populate_record(line, jsonb_build_object(
            'is_correction', true, 'corrects', coalesce(corrects, invoice),
            'wording', said, 'working', billing.working(said),
            'quantity', -sign(amount), 'unit', 'correction', 'unit_price', abs(amount), 'amount', -amount
        ))
        FROM invoice_lines AS line
        CROSS JOIN LATERAL jsonb_build_object(
            'key', 'cancellation', 'subject', billing.subject_of(line), 'invoice', invoice, 'line', position::text
        ) AS said
        WHERE (client_id, invoice) = ((old).client_id, (old).number)
    ),
    ARRAY(
        SELECT jsonb_populate_record(rate, jsonb_build_object('base', -base, 'tax', -tax))
        FROM invoice_taxes AS rate
        WHERE (client_id, invoice) = ((old).client_id, (old).number)
    ),
    at
);

-- A period has one VAT status, so the status cannot change under another document that shares it.
CREATE FUNCTION billing.check_new_vat(old invoices, lines invoice_lines[], periods date[]) RETURNS void
LANGUAGE sql AS $$
    SELECT refuse_with('no_vat_rate', jsonb_build_object('country', vat_country))
    FROM unnest(lines)
    WHERE vat_percent IS NULL;

    SELECT refuse_with('vat_is_shared', jsonb_build_object('number', old.number, 'other', invoice))
    FROM ledger.standing_lines(old.client_id)
    WHERE invoice <> old.number AND (
        original = old.number
        OR period_end = ANY (periods) AND billing.is_rated(service_id, agreement_id, kind)
            AND NOT billing.is_ahead(kind, wording)
    );

    -- Lines outside the scope of VAT may not share a document with others (EN 16931).
    SELECT refuse_with('vat_is_shared', jsonb_build_object('number', old.number, 'other', min(corrects)))
    FROM unnest(lines)
    HAVING count(DISTINCT vat_category = 'O') > 1;
$$;

-- Gives the replacement's number.
CREATE FUNCTION billing.reissue(of_client bigint, of_number text, keeps_vat boolean, why text, at timestamptz)
RETURNS text
LANGUAGE plpgsql AS $$
DECLARE
    old invoices;
    note invoices;
    new invoices;
    buyer tax_statuses;
    old_lines invoice_lines[];
    lines invoice_lines[];
    periods date[] := '{}';
BEGIN
    PERFORM ledger.lock(of_client);
    PERFORM ledger.refuse_if_reissued(of_client, of_number);
    SELECT * INTO STRICT old FROM invoices WHERE (client_id, number) = (of_client, of_number);
    IF old.is_carried_over OR old.subtotal <= 0 THEN
        PERFORM refuse_with('not_reissuable');
    ELSIF EXISTS (SELECT FROM disputes WHERE (client_id, invoice) = (of_client, of_number) AND settled_at IS NULL) THEN
        PERFORM refuse_with('open_dispute');
    END IF;

    SELECT * INTO STRICT buyer FROM rating.tax_status(of_client, at);
    SELECT array_agg(line ORDER BY position) INTO old_lines
    FROM invoice_lines AS line
    WHERE (client_id, invoice) = (of_client, of_number);
    IF keeps_vat THEN
        lines := old_lines;
        buyer.country := old.buyer_country;
        buyer.vat_id := old.buyer_vat_id;
    ELSE
        SELECT
            array_agg(
                CASE WHEN is_correction THEN line ELSE jsonb_populate_record(line, to_jsonb(vat)) END ORDER BY position
            ),
            coalesce(array_agg(DISTINCT period_end)
                FILTER (WHERE NOT is_correction AND billing.is_in_arrears(line)), '{}')
        INTO lines, periods
        FROM unnest(old_lines) AS line
        CROSS JOIN LATERAL rating.vat_for(of_client, line.period_end, buyer.country, buyer.vat_id_state) AS vat;
        -- A correction under reverse charge goes on naming the id that it was charged to.
        IF EXISTS (SELECT FROM unnest(lines) WHERE vat_category = 'AE') AND buyer.vat_id_state <> 'valid' THEN
            buyer.vat_id := old.buyer_vat_id;
        END IF;
    END IF;
    IF lines IS DISTINCT FROM old_lines THEN
        PERFORM billing.check_new_vat(old, lines, periods);
    END IF;

    lines := ARRAY(
        SELECT jsonb_populate_record(line, jsonb_build_object(
            'project',
            services.project_of(of_client, coalesce(service_id, billing.discounted_service(of_client, wording)))
        ))
        FROM unnest(lines) AS line
    );
    note := billing.cancel_whole(old, at);
    new := billing.with_heading(
        old, (SELECT clients FROM clients WHERE id = of_client), buyer.country, buyer.vat_id, at
    );
    new.letterhead_id := billing.stored_letterhead(at);
    new := billing.store_copy(new, lines, ARRAY(
        SELECT ROW(
            of_client, NULL, vat_category, vat_percent, sum(amount), formulas.vat_on(sum(amount), vat_percent)
        )::invoice_taxes
        FROM unnest(lines)
        GROUP BY vat_category, vat_percent
    ), at);

    INSERT INTO reissues (
        client_id, invoice, credit_note, replacement, replacement_id, first_invoice, reason,
        buyer_country, buyer_vat_id, buyer_vat_id_state, retaxed_periods
    )
    VALUES (
        of_client, of_number, note.number, new.number, new.id, ledger.first_number(of_client, of_number), why,
        buyer.country, buyer.vat_id, buyer.vat_id_state, periods
    );
    INSERT INTO earnings (client_id, service_id, term_start, term_end, invoice, month, amount)
    SELECT client_id, service_id, term_start, term_end, moved.number, month, amount * moved.sign
    FROM earnings, LATERAL (VALUES (note.number, -1), (new.number, 1)) AS moved (number, sign)
    WHERE (client_id, invoice) = (of_client, of_number);

    PERFORM ledger.move_settlements(old, note, new);
    PERFORM billing.queue_mail_and_charge(ARRAY[note, new]);
    RETURN new.number;
END $$;
