-- Freezes draft lines into numbered documents: one per client and document end, except that lines
-- outside the scope of VAT may not share a document with others (EN 16931), nor may lines
-- reverse-charged to different VAT ids.
--
-- Subtotal = the sum of lines. VAT = the sum of the lines at one rate * that rate, rounded once.
-- A document with a negative subtotal is a credit note. Its VAT is the VAT on all that has been credited
-- on the invoices that it corrects, less the VAT credited before, so that parts add up to the whole.
-- One that leaves nothing of those invoices returns exactly the VAT left on them, and one that leaves the client
-- charged nothing at a rate returns all the VAT that is left at it.

-- What earlier credit notes took back from these invoices at one VAT rate, as negative amounts.
CREATE FUNCTION billing.credited_before(of_client bigint, corrected text[], percent numeric)
RETURNS TABLE (base numeric, tax numeric)
LANGUAGE sql STABLE AS $$
    SELECT coalesce(sum(rate.base), 0), coalesce(sum(rate.tax), 0)
    FROM invoice_taxes AS rate
    WHERE corrected IS NOT NULL
        AND rate.client_id = of_client
        AND rate.vat_percent = percent
        AND rate.invoice = ANY (ledger.credit_notes_on(of_client, corrected))
$$;

CREATE FUNCTION billing.freeze(drafts billing.draft_line[], issued_at timestamptz) RETURNS SETOF invoices
LANGUAGE sql AS $$
    WITH placed AS (
        SELECT
            draft.*,
            dense_rank() OVER (
                ORDER BY document_end, client_id, vat_category = 'O', nullif(reverse_charged_to, latest_vat_id)
            ) AS document
        FROM (
            SELECT
                *,
                CASE vat_category WHEN 'AE' THEN buyer_vat_id END AS reverse_charged_to,
                first_value(buyer_vat_id) OVER (
                    PARTITION BY client_id, document_end ORDER BY vat_category = 'AE' DESC, period_end DESC
                ) AS latest_vat_id
            FROM unnest(drafts)
        ) AS draft
    ),
    -- All that needs no number is done here, while another connection can have the series.
    line AS MATERIALIZED (
        SELECT
            placed.*,
            member.project,
            row_number() OVER (
                PARTITION BY document
                ORDER BY is_correction, period_end, placed.service_id, period_start, billing.kind_order(kind), unit_price
            ) AS position,
            billing.description(wording),
            billing.working(wording)
        FROM placed
        LEFT JOIN services.projects_of_services AS member ON member.client_id = placed.client_id
            AND member.service_id = coalesce(placed.service_id, billing.discounted_service(placed.client_id, wording))
    ),
    rate AS (
        SELECT
            document, client_id, document_end, vat_category, vat_percent,
            sum(amount) AS base,
            sum(sum(amount)) OVER (PARTITION BY document) < 0 AS is_credit_note,
            sum(fixed_tax) AS fixed_tax,
            count(*) AS line_count,
            min(CASE WHEN billing.is_ahead(kind, wording) AND NOT is_correction THEN period_end ELSE document_end END)
                AS supplied_until,
            array_agg(DISTINCT corrects) AS corrected,
            max(buyer_vat_id) FILTER (WHERE vat_category = 'AE') AS reverse_charged_id
        FROM line
        GROUP BY document, client_id, document_end, vat_category, vat_percent
    ),
    taxed AS (
        SELECT
            rate.*,
            coalesce(
                CASE WHEN is_credit_note THEN (
                    SELECT -sum(so_far.tax) FROM invoice_taxes AS so_far
                    WHERE (so_far.client_id, so_far.vat_percent) = (rate.client_id, rate.vat_percent)
                    HAVING sum(so_far.base) + rate.base = 0
                ) END,
                fixed_tax,
                CASE WHEN charged.base + earlier.base + rate.base = 0 THEN -charged.tax - earlier.tax END,
                formulas.vat_on(earlier.base + rate.base, vat_percent) - earlier.tax
            ) AS tax
        FROM rate
        CROSS JOIN LATERAL (SELECT CASE WHEN is_credit_note THEN corrected END AS numbers) AS credited
        CROSS JOIN LATERAL billing.credited_before(client_id, credited.numbers, vat_percent) AS earlier
        CROSS JOIN LATERAL (
            SELECT sum(base) AS base, sum(tax) AS tax
            FROM invoice_taxes
            WHERE is_credit_note
                AND client_id = rate.client_id AND invoice = ANY (credited.numbers) AND vat_percent = rate.vat_percent
        ) AS charged
    ),
    document AS (
        SELECT
            document, client_id, document_end,
            is_credit_note,
            sum(base) AS subtotal,
            sum(tax) AS tax,
            sum(line_count) AS line_count,
            min(supplied_until) AS supplied_until,
            max(reverse_charged_id) AS reverse_charged_id
        FROM taxed
        GROUP BY document, client_id, document_end, is_credit_note
    ),
    advanced AS MATERIALIZED (
        SELECT is_credit_note, series, stored.prefix, first_counter, last_counter, last_issued_on AS issued_on
        FROM (
            SELECT is_credit_note, billing.series_at(is_credit_note, issued_at) AS series, count(*) AS taken
            FROM document
            GROUP BY is_credit_note
            ORDER BY is_credit_note DESC
        ) AS wanted
        CROSS JOIN LATERAL billing.advance_series(series, taken, issued_at) AS stored
    ),
    numbered AS (
        SELECT *, billing.document_number(series, counter) AS number
        FROM (
            SELECT *, last_counter + 1 - row_number() OVER (PARTITION BY prefix ORDER BY document DESC) AS counter
            FROM document
            JOIN advanced USING (is_credit_note)
        ) AS counted
    ),
    stored_numbers AS (
        INSERT INTO invoice_numbers (number, prefix, counter, first_counter, client_id)
        SELECT number, prefix, counter, first_counter, client_id FROM numbered
    ),
    stored_taxes AS (
        INSERT INTO invoice_taxes (client_id, invoice, vat_category, vat_percent, base, tax)
        SELECT taxed.client_id, number, vat_category, vat_percent, base, taxed.tax
        FROM taxed
        JOIN numbered USING (document)
    ),
    stored_lines AS (
        INSERT INTO invoice_lines (
            client_id, invoice, position,
            service_id, agreement_id, kind, period_start, period_end, is_correction, corrects,
            wording, description, working,
            quantity, unit, unit_price, amount, vat_category, vat_percent, vat_country, project
        )
        SELECT
            line.client_id, number, position,
            service_id, agreement_id, kind, period_start, period_end, is_correction, corrects,
            wording, description, working,
            quantity, unit, unit_price, amount, vat_category, vat_percent, vat_country, project
        FROM line
        JOIN numbered USING (document)
    )
    INSERT INTO invoices (
        client_id, number, issued_on, due_on, period_end, close_number,
        currency, subtotal, tax, total, line_count, letterhead_id,
        buyer_name, buyer_email, buyer_address, buyer_street, buyer_postcode, buyer_city,
        buyer_country, buyer_vat_id, buyer_number, buyer_reference, buyer_peppol_id, language,
        seller_name, seller_email, seller_address, seller_country, seller_vat_id, seller_iban
    )
    SELECT
        numbered.client_id, number, numbered.issued_on,
        numbered.issued_on + coalesce(client.payment_days, (SELECT billing.payment_days(NULL, issued_at))),
        document_end, bucket.next_close,
        books.currency, subtotal, tax, subtotal + tax, line_count, (SELECT billing.stored_letterhead(issued_at)),
        heading.*
    FROM numbered
    JOIN clients AS client ON client.id = numbered.client_id
    JOIN buckets AS bucket ON bucket.id = bucket_of(numbered.client_id)
    CROSS JOIN (SELECT currency FROM installation LIMIT 1) AS books
    CROSS JOIN LATERAL rating.buyer(numbered.client_id, supplied_until) AS buyer
    CROSS JOIN LATERAL billing.heading(client, buyer.country, coalesce(reverse_charged_id, buyer.vat_id), issued_at)
        AS heading
    ORDER BY document
    RETURNING *
$$;
