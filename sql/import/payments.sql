-- Money that came in, from a file in Tarifa's own columns or typed by staff. Such a row is known by its reference.

-- What banks write where the payer gave no reference.
CREATE FUNCTION import.is_placeholder(reference text) RETURNS boolean
LANGUAGE sql IMMUTABLE
RETURN compacted(reference) ~ '^(0*|na|none|null|unknown|nonref|noref(erence)?|not(provided|available|given))$';

CREATE FUNCTION import.account_number(written text) RETURNS text
LANGUAGE sql IMMUTABLE
RETURN nullif(upper(regexp_replace(written, '[^0-9A-Za-z/]', '', 'g')), '');

CREATE FUNCTION import.receipt_content(day date, amount numeric, client text, invoice text, text text) RETURNS text
LANGUAGE sql STABLE
RETURN jsonb_build_array(day, trim_scale(amount), folded(client), folded(invoice), compacted(text))::text;

-- A row with a placeholder is known by all that it says, and by its rank among its equals in the file. That becomes
-- its reference, unless release 0.1.0 stored this very row under the placeholder itself.
CREATE FUNCTION import.name_unreferenced_payments() RETURNS void
LANGUAGE plpgsql AS $$
BEGIN
    UPDATE staged_payments AS staged
    SET reference = format('%s-%s%s', left(staged.reference, 200), left(digest, 12), '-' || nullif(rank, 1))
    FROM (
        SELECT
            line, content, time_of_day,
            row_number() OVER (PARTITION BY reference, content, time_of_day ORDER BY line) AS rank
        FROM staged_payments,
            import.receipt_content(rating.today(received_on), amount, client, invoice, text) AS content,
            to_char(received_on AT TIME ZONE rating.time_zone(), 'HH24:MI:SS') AS time_of_day
        WHERE import.is_placeholder(reference)
    ) AS unreferenced
    CROSS JOIN LATERAL encode(sha256(convert_to(content || time_of_day, 'UTF8')), 'hex') AS digest
    WHERE staged.line = unreferenced.line AND NOT (rank = 1 AND EXISTS (
        SELECT FROM bank_receipts AS stored
        WHERE stored.reference = staged.reference AND content = import.receipt_content(
            stored.received_on, stored.amount, stated_client, stated_invoice, stored.text
        )
    ));
END $$;

CREATE FUNCTION import.payment_faults() RETURNS SETOF import.fault
LANGUAGE plpgsql AS $$
DECLARE
    unreferenced bigint[] := ARRAY(SELECT line FROM staged_payments WHERE import.is_placeholder(reference));
BEGIN
    PERFORM import.name_unreferenced_payments();

    -- A statement that is loaded again with a cell filled in, or left out, must not be booked again.
    RETURN QUERY
    SELECT DISTINCT ON (staged.line) staged.line, 'reference', split_part(staged.reference, '-', 1), format(
        'it may be the stored receipt %s again; give the row that reference if so, and one of its own if not',
        stored.reference
    )
    FROM staged_payments AS staged
    JOIN unnest(unreferenced) AS placeholder (line) USING (line)
    JOIN bank_receipts AS stored
        ON (stored.received_on, stored.amount) = (rating.today(staged.received_on), staged.amount)
    WHERE import.is_placeholder(regexp_replace(stored.reference, '-[0-9a-f]{12}(-\d+)?$', ''))
        AND NOT EXISTS (SELECT FROM bank_receipts WHERE reference = staged.reference)
        AND stored.reference NOT IN (SELECT reference FROM staged_payments)
        AND coalesce(folded(staged.client) = folded(stored.stated_client), true)
        AND coalesce(folded(staged.invoice) = folded(stored.stated_invoice), true)
        AND coalesce(compacted(staged.text) = compacted(stored.text), true)
    ORDER BY staged.line, stored.reference;

    RETURN QUERY
    SELECT line, 'amount', amount::text, fault
    FROM staged_payments, import.amount_fault(amount) AS fault
    WHERE fault IS NOT NULL;

    RETURN QUERY
    SELECT staged.line, cell.name, cell.given, format('%s %s', other.source, coalesce(cell.known, 'none'))
    FROM staged_payments AS staged
    JOIN (
        SELECT
            reference::text, 'this reference is stored with' AS source,
            received_on, amount, stated_client AS client, stated_invoice AS invoice, text, payer_id,
            true AS is_stored
        FROM bank_receipts

        UNION ALL

        (
            SELECT DISTINCT ON (reference)
                reference, format('line %s gives this reference', line),
                rating.today(received_on), amount, client, invoice, text, NULL, false
            FROM staged_payments
            ORDER BY reference, line
        )
    ) AS other USING (reference)
    CROSS JOIN LATERAL (VALUES
        ('received_on', rating.today(staged.received_on)::text, other.received_on::text),
        ('amount', trim_scale(staged.amount)::text, trim_scale(other.amount)::text),
        ('client', staged.client, other.client),
        ('invoice', staged.invoice, other.invoice),
        ('text', regexp_replace(staged.text, '\s+', ' ', 'g'), regexp_replace(other.text, '\s+', ' ', 'g'))
    ) AS cell (name, given, known)
    WHERE CASE
        WHEN NOT other.is_stored THEN folded(cell.given) IS DISTINCT FROM folded(cell.known)
        -- The payer's email may have changed since.
        WHEN cell.name = 'client' AND clients.named(cell.given) = other.payer_id THEN false
        -- A payment that staff recorded by hand has no text, which its statement then brings.
        WHEN cell.name = 'text' THEN folded(cell.given) <> folded(cell.known)
        ELSE import.disagree(cell.given, cell.known)
    END;

    RETURN QUERY
    SELECT DISTINCT line, 'text', staged.text, 'this reference is stored as another client''s payment'
    FROM staged_payments AS staged
    JOIN bank_receipts AS stored USING (reference)
    JOIN payments.invoices_named(staged.text) AS named ON named.client_id <> stored.payer_id
    WHERE stored.text IS NULL;
END $$;

CREATE FUNCTION import.store_payments() RETURNS import.outcome
LANGUAGE plpgsql AS $$
DECLARE
    added text[];
BEGIN
    WITH stored AS (
        INSERT INTO bank_receipts (
            reference, received_on, amount, stated_client, stated_invoice, text, payer_name, payer_iban
        )
        SELECT
            reference, rating.today(received_on), ledger.in_currency(amount), client, invoice, text,
            payer, import.account_number(iban)
        FROM staged_payments
        ORDER BY line
        ON CONFLICT (reference) DO NOTHING
        RETURNING reference
    )
    SELECT ARRAY(SELECT reference::text FROM stored) INTO added;

    PERFORM payments.post_receipts(added);
    PERFORM payments.collect_debits(added, rating.as_of());
    PERFORM payments.match_certain(added, rating.as_of());
    RETURN ROW(cardinality(added), 0, import.locked_days_note((
        SELECT count(*) FROM bank_receipts WHERE reference = ANY (added) AND received_on < (SELECT first_open_day())
    )))::import.outcome;
END $$;
