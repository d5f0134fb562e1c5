-- Credit notes by staff. They keep the invoice's VAT rates, and can never exceed what is left of it.
-- A credit's VAT is the VAT on all that has been credited, less the VAT credited before.

-- Splits a gross amount over the document's rates, highest first, and its own charges before those of others.
CREATE FUNCTION billing.credit_of_gross(of_client bigint, number text, gross numeric)
RETURNS TABLE (original text, vat_category text, vat_percent numeric, net numeric, tax numeric)
LANGUAGE sql STABLE AS $$
    SELECT rate.original, rate.vat_category, rate.vat_percent, split.net, share.gross - split.net
    FROM (
        SELECT *, sum(net + tax) OVER in_order - (net + tax) AS gross_before
        FROM billing.creditable(of_client, number)
        WINDOW in_order AS (ORDER BY vat_percent DESC, vat_category, original <> number, original)
    ) AS rate
    CROSS JOIN (SELECT minor_digits, round(0.1 ^ minor_digits, minor_digits) AS smallest FROM installation) AS currency
    CROSS JOIN LATERAL (SELECT least(rate.net + rate.tax, gross - rate.gross_before) AS gross) AS share
    CROSS JOIN LATERAL (
        SELECT CASE
            WHEN share.gross = rate.net + rate.tax THEN rate.net
            -- Something is credited and something is left, however the rounding falls.
            ELSE greatest(smallest, share.gross - rate.tax, least(
                rate.net - smallest,
                share.gross,
                rating.rounded((credited_net + credited_tax + share.gross) * 100, 100 + rate.vat_percent, minor_digits)
                    - credited_net
            ))
        END AS net
    ) AS split
    WHERE share.gross > 0
$$;

-- What crediting one line gives back. No row where it costs nothing, or more than is left to credit.
CREATE FUNCTION billing.credit_of_line(of_client bigint, number text, line_position integer)
RETURNS TABLE (original text, vat_category text, vat_percent numeric, net numeric, tax numeric)
LANGUAGE sql STABLE AS $$
    SELECT
        rest.original, vat_category, vat_percent, cost.net,
        CASE cost.net
            WHEN rest.net THEN rest.tax
            ELSE formulas.vat_on(credited_net + cost.net, vat_percent) - credited_tax
        END
    FROM invoice_lines AS line
    JOIN billing.line_costs(of_client, number) AS cost ON cost.line_position = line.position
    JOIN billing.creditable(of_client, number) AS rest USING (vat_category, vat_percent)
    WHERE (line.client_id, line.invoice, line.position) = (of_client, number, credit_of_line.line_position)
        AND rest.original = ledger.current_number(of_client, coalesce(line.corrects, number))
        AND cost.net > 0 AND cost.net <= rest.net
$$;

-- Credits a gross amount, or one line, or with neither all that is left.
CREATE FUNCTION billing.credit(
    of_client bigint, number text, gross numeric, line_position integer, reason text, at timestamptz
) RETURNS text
LANGUAGE plpgsql AS $$
#variable_conflict use_variable
DECLARE
    said jsonb := jsonb_strip_nulls(
        jsonb_build_object('key', 'credit', 'text', reason, 'invoice', number, 'line', line_position::text)
    );
    remaining numeric;
    drafts billing.draft_line[];
BEGIN
    PERFORM ledger.lock(of_client);
    PERFORM ledger.refuse_if_reissued(of_client, number);
    remaining := (SELECT coalesce(sum(net + tax), ledger.zero()) FROM billing.creditable(of_client, number));
    gross := ledger.in_currency(gross);

    IF ledger.is_credit_note(of_client, number) AND remaining = 0 THEN
        PERFORM refuse_with('credit_note_credited');
    ELSIF EXISTS (SELECT FROM invoices AS own WHERE (client_id, own.number) = (of_client, number) AND is_carried_over)
    THEN
        PERFORM refuse_with('carried_over');
    ELSIF remaining <= 0 OR gross > remaining THEN
        PERFORM refuse_with('credit_exceeds_invoice', jsonb_build_object('left', remaining::text, 'number', number));
    ELSIF EXISTS (
        SELECT FROM invoice_lines, ledger.credit_subject(wording, working) AS credited
        WHERE (client_id, kind) = (of_client, 'credit') AND credited.line = line_position
            AND credited.document = ANY (ledger.with_replaced(of_client, ARRAY[number]))
    ) THEN
        PERFORM refuse_with('line_already_credited');
    END IF;

    drafts := ARRAY(
        SELECT ROW(
            of_client, NULL, 'credit', span.period_start, span.period_end, true, part.original, said,
            -1, 'credit', part.net, -part.net, NULL, part.vat_category, part.vat_percent, span.vat_country,
            invoice.buyer_vat_id, invoice.period_end, -part.tax
        )::billing.draft_line
        FROM (
            SELECT * FROM billing.credit_of_gross(of_client, number, coalesce(gross, remaining))
            WHERE line_position IS NULL
            UNION ALL
            SELECT * FROM billing.credit_of_line(of_client, number, line_position)
        ) AS part
        JOIN invoices AS invoice ON (invoice.client_id, invoice.number) = (of_client, number)
        CROSS JOIN LATERAL (
            SELECT min(period_start) AS period_start, max(period_end) AS period_end, min(vat_country) AS vat_country
            FROM ledger.standing_lines(of_client) AS line
            WHERE (line.original, line.vat_category, line.vat_percent)
                = (part.original, part.vat_category, part.vat_percent)
        ) AS span
    );
    IF cardinality(drafts) = 0 THEN
        PERFORM refuse_with('line_exceeds_invoice', jsonb_build_object('cost', net::text, 'left', remaining::text))
        FROM billing.line_costs(of_client, number) AS cost
        WHERE cost.line_position = line_position;
        PERFORM refuse_with('unknown_charge', jsonb_build_object('number', number));
    END IF;
    -- A document that is outside the scope of VAT carries nothing else, so this is always one note.
    RETURN (SELECT note.number FROM billing.issue(drafts, at) AS note);
END $$;
