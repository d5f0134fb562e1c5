-- Credit notes by staff. They keep the invoice's VAT rates, and can never exceed what is left of it.
-- A credit's VAT is the VAT on all that has been credited, less the VAT credited before.

-- For each of an invoice's rates: what has been credited or refunded, and what is left. A correction
-- counts with the invoice that it corrects, whichever document carries it.
CREATE FUNCTION billing.creditable(of_client bigint, number text)
RETURNS TABLE (
    vat_category text, vat_percent numeric, credited_net numeric, credited_tax numeric, net numeric, tax numeric
)
LANGUAGE sql STABLE AS $$
    SELECT
        vat_category,
        vat_percent,
        coalesce(-sum(net) FILTER (WHERE net < 0), 0),
        coalesce(-sum(tax) FILTER (WHERE net < 0), 0),
        sum(net),
        sum(tax)
    FROM (
        SELECT
            vat_category,
            vat_percent,
            sum(line.amount) AS net,
            -- Exact where the document has nothing else at this rate.
            CASE rate.base WHEN sum(line.amount) THEN rate.tax ELSE rating.vat_on(sum(line.amount), vat_percent) END
                AS tax
        FROM invoice_lines AS line
        JOIN invoice_taxes AS rate USING (client_id, invoice, vat_category, vat_percent)
        WHERE client_id = of_client AND coalesce(line.corrects, invoice) = number
        GROUP BY invoice, vat_category, vat_percent, rate.base, rate.tax
    ) AS part
    GROUP BY vat_category, vat_percent
$$;

-- Splits a gross amount over the invoice's rates, highest first.
CREATE FUNCTION billing.credit_of_gross(of_client bigint, number text, gross numeric)
RETURNS TABLE (vat_category text, vat_percent numeric, net numeric, tax numeric)
LANGUAGE sql STABLE AS $$
    SELECT rate.vat_category, rate.vat_percent, split.net, share.gross - split.net
    FROM (
        SELECT *, sum(net + tax) OVER (ORDER BY vat_percent DESC, vat_category) - (net + tax) AS gross_before
        FROM billing.creditable(of_client, number)
        WHERE net > 0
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

CREATE FUNCTION billing.credit_of_line(of_client bigint, number text, line_position integer)
RETURNS TABLE (vat_category text, vat_percent numeric, net numeric, tax numeric)
LANGUAGE sql STABLE AS $$
    SELECT vat_category, vat_percent, amount, rating.vat_on(credited_net + amount, vat_percent) - credited_tax
    FROM invoice_lines
    JOIN billing.creditable(of_client, number) USING (vat_category, vat_percent)
    WHERE (client_id, invoice, position) = (of_client, number, line_position)
        AND corrects IS NULL AND amount > 0 AND amount <= net
$$;

-- Credits a gross amount, or one line, or with neither all that is left.
CREATE FUNCTION billing.credit(
    of_client bigint, number text, gross numeric, line_position integer, reason text, at timestamptz
) RETURNS text
LANGUAGE plpgsql AS $$
#variable_conflict use_variable
DECLARE
    subject text := coalesce('Line ' || line_position || ' of ', 'Credit on ') || number;
    remaining numeric;
    drafts billing.draft_line[];
BEGIN
    PERFORM ledger.lock(of_client);
    -- Refunds of older invoices that it carries lower its total, and so what can be credited.
    SELECT coalesce(sum(net + tax), 0) + least(0, (
        SELECT coalesce(sum(amount + rating.vat_on(amount, vat_percent)), 0)
        FROM invoice_lines
        WHERE (client_id, invoice) = (of_client, number) AND corrects IS NOT NULL
    ))
    INTO remaining
    FROM billing.creditable(of_client, number);
    gross := ledger.in_currency(gross);

    IF number LIKE 'CN-%' THEN
        PERFORM refuse('credit_fits_invoice', 'a credit note cannot be credited');
    ELSIF EXISTS (SELECT FROM invoices AS own WHERE (client_id, own.number) = (of_client, number) AND is_carried_over)
    THEN
        PERFORM refuse('credit_fits_invoice', 'its VAT was booked by another system; write it off, or grant credit');
    ELSIF remaining <= 0 OR gross > remaining THEN
        PERFORM refuse(
            'credit_fits_invoice',
            format(
                'only %s of %s is left to credit; a correction is credited on the invoice that it corrects',
                greatest(remaining, ledger.zero()), number
            )
        );
    ELSIF line_position IS NOT NULL
        AND EXISTS (SELECT FROM invoice_lines WHERE (client_id, corrects, working) = (of_client, number, subject))
    THEN
        PERFORM refuse('credit_fits_invoice', 'that line is already credited');
    END IF;

    drafts := ARRAY(
        SELECT ROW(
            of_client, NULL, 'credit', span.period_start, span.period_end, true, number, reason, subject,
            -1, 'credit', part.net, -part.net, NULL, part.vat_category, part.vat_percent, span.vat_country,
            invoice.buyer_vat_id, invoice.period_end, -part.tax
        )::billing.draft_line
        FROM (
            SELECT * FROM billing.credit_of_gross(of_client, number, coalesce(gross, remaining))
            WHERE line_position IS NULL
            UNION ALL
            SELECT * FROM billing.credit_of_line(of_client, number, line_position) WHERE net + tax <= remaining
        ) AS part
        JOIN invoices AS invoice ON (invoice.client_id, invoice.number) = (of_client, number)
        CROSS JOIN LATERAL (
            SELECT min(period_start) AS period_start, max(period_end) AS period_end, min(vat_country) AS vat_country
            FROM invoice_lines AS line
            WHERE (line.client_id, coalesce(line.corrects, line.invoice), line.vat_category, line.vat_percent)
                = (of_client, number, part.vat_category, part.vat_percent)
        ) AS span
    );
    IF cardinality(drafts) = 0 THEN
        PERFORM refuse(
            'credit_fits_invoice', format('%s has no such charge within the %s left to credit', number, remaining)
        );
    END IF;
    RETURN (SELECT note.number FROM billing.issue(drafts, at) AS note);
END $$;
