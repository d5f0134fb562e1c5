-- Once an invoice is reissued, its replacement stands in for it: whatever corrected, credited or paid the old one
-- counts with the new one. The old invoice and the credit note that cancels it count for nothing.
--
-- Evidence must stay as it was, so `as_of_id` leaves out the reissues made after the document with that id.

-- The latest replacement of an invoice, or else its own number.
CREATE FUNCTION ledger.current_number(of_client bigint, number text, as_of_id bigint DEFAULT NULL) RETURNS text
LANGUAGE sql STABLE AS $$
    SELECT coalesce(
        (
            SELECT latest.replacement
            FROM reissues AS own
            JOIN reissues AS latest USING (client_id, first_invoice)
            WHERE (client_id, own.invoice) = (of_client, number) AND coalesce(latest.replacement_id <= as_of_id, true)
            ORDER BY latest.replacement_id DESC
            LIMIT 1
        ),
        number
    )
$$;

CREATE FUNCTION ledger.current_numbers(of_client bigint, numbers text[]) RETURNS text[]
LANGUAGE sql STABLE
RETURN ARRAY(SELECT ledger.current_number(of_client, number) FROM unnest(numbers) AS number);

-- For a replacement, or the credit note of a reissue, the invoice that first billed its lines.
CREATE FUNCTION ledger.first_number(of_client bigint, number text) RETURNS text
LANGUAGE sql STABLE
RETURN coalesce(
    (SELECT first_invoice FROM reissues WHERE client_id = of_client AND number IN (replacement, credit_note)), number
);

-- These numbers, and all those that they replace.
CREATE FUNCTION ledger.with_replaced(of_client bigint, numbers text[]) RETURNS text[]
LANGUAGE sql STABLE STRICT AS $$
    SELECT numbers || ARRAY(
        SELECT earlier.invoice
        FROM reissues AS own
        JOIN reissues AS earlier USING (client_id, first_invoice)
        WHERE client_id = of_client AND own.replacement = ANY (numbers)
            AND earlier.replacement_id <= own.replacement_id
    )
$$;

-- The lines that still count. A line's `original` is the invoice that it corrects or credits, or else its own.
CREATE FUNCTION ledger.standing_lines(of_client bigint, as_of_id bigint DEFAULT NULL)
RETURNS TABLE (
    client_id bigint, invoice text, service_id bigint, agreement_id integer, kind text, period_start date,
    period_end date, is_correction boolean, wording jsonb, working text, amount numeric, vat_category text,
    vat_percent numeric, vat_country text, original text
)
LANGUAGE sql STABLE AS $$
    SELECT
        client_id, invoice, service_id, agreement_id, kind, period_start,
        period_end, is_correction, wording, working, amount, vat_category, vat_percent,
        vat_country,
        CASE WHEN corrects IS NULL THEN invoice ELSE ledger.current_number(of_client, corrects, as_of_id) END
    FROM invoice_lines AS line
    WHERE client_id = of_client AND NOT EXISTS (
        SELECT FROM reissues AS reissue
        WHERE reissue.client_id = of_client AND line.invoice IN (reissue.invoice, reissue.credit_note)
            AND coalesce(reissue.replacement_id <= as_of_id, true)
    )
$$;

CREATE FUNCTION ledger.is_credit_note(of_client bigint, of_number text) RETURNS boolean
LANGUAGE sql STABLE
RETURN EXISTS (SELECT FROM invoices WHERE (client_id, number) = (of_client, of_number) AND subtotal < 0);

-- The credit notes that take something back from these invoices.
CREATE FUNCTION ledger.credit_notes_on(of_client bigint, numbers text[]) RETURNS text[]
LANGUAGE sql STABLE STRICT AS $$
    SELECT ARRAY(
        SELECT invoice
        FROM invoice_lines
        WHERE client_id = of_client AND corrects = ANY (ledger.with_replaced(of_client, numbers))
            AND ledger.is_credit_note(of_client, invoice)
        EXCEPT
        SELECT credit_note FROM reissues WHERE client_id = of_client
    )
$$;

CREATE FUNCTION ledger.refuse_if_reissued(of_client bigint, number text) RETURNS void
LANGUAGE plpgsql AS $$
BEGIN
    PERFORM refuse_with('reissued', jsonb_build_object(
        'number', invoice, 'replacement', ledger.current_number(of_client, invoice)
    ))
    FROM reissues
    WHERE client_id = of_client AND number IN (invoice, credit_note);
END $$;
