-- An invoice's evidence, but for its facts, which are many. `src/offline/verify/evidence.rs` reads the same format.
--
-- Planning these queries takes longer than running them. Most are therefore in PL/pgSQL, which keeps its plans.

-- On a credit note: what the corrected invoices charged at a rate, and what earlier credit notes took back.
-- Where that does not give its VAT, as it returns the last odd cent at the rate, it is all that was ever charged.
CREATE FUNCTION evidence.tax(note invoices, rate invoice_taxes) RETURNS jsonb
LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN (
        WITH corrected AS (
            SELECT corrects FROM invoice_lines
            WHERE (client_id, invoice, vat_category, vat_percent)
                = (rate.client_id, rate.invoice, rate.vat_category, rate.vat_percent) AND note.subtotal < 0
        ),
        earlier AS (
            SELECT
                other.*,
                invoice IN (TABLE corrected) AS is_corrected,
                invoice IN (SELECT unnest(ledger.credit_notes_on(rate.client_id, ARRAY(TABLE corrected)))) AS is_credit
            FROM invoice_taxes AS other
            JOIN invoices AS document ON (document.client_id, document.number) = (other.client_id, other.invoice)
            WHERE other.client_id = rate.client_id AND other.vat_percent = rate.vat_percent AND document.id < note.id
        ),
        sums AS (
            SELECT
                sum(base) FILTER (WHERE is_corrected) AS charged_base,
                sum(tax) FILTER (WHERE is_corrected) AS charged_tax,
                sum(base) FILTER (WHERE is_credit) AS credited_base,
                sum(tax) FILTER (WHERE is_credit) AS credited_tax,
                sum(base) AS all_base, sum(tax) AS all_tax
            FROM earlier
        )

        SELECT jsonb_build_object(
            'vat_category', rate.vat_category, 'vat_percent', rate.vat_percent::text,
            'base', rate.base::text, 'tax', rate.tax::text
        ) || CASE
            WHEN note.subtotal < 0 AND (all_base + rate.base, all_tax + rate.tax) = (0, 0)
                AND (coalesce(charged_base, 0) + coalesce(credited_base, 0),
                    coalesce(charged_tax, 0) + coalesce(credited_tax, 0))
                    <> (all_base, all_tax)
                THEN jsonb_build_object('charged', ARRAY[all_base, all_tax]::text[])
            ELSE jsonb_strip_nulls(jsonb_build_object(
                'charged', CASE WHEN charged_base IS NOT NULL THEN ARRAY[charged_base, charged_tax]::text[] END,
                'credited', CASE WHEN credited_base IS NOT NULL THEN ARRAY[credited_base, credited_tax]::text[] END
            ))
        END
        FROM sums
    );
END $$;

CREATE FUNCTION evidence.staff_credits(note invoices) RETURNS jsonb[]
LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN ARRAY(
        SELECT jsonb_build_object(
            'invoice', own.corrects, 'vat_category', vat_category, 'vat_percent', vat_percent::text,
            'charged', sum(amount) FILTER (WHERE kind NOT IN ('credit', 'credit_offset'))::text,
            'credited', (-sum(amount) FILTER (WHERE kind = 'credit'))::text,
            'offsets', coalesce(sum(amount) FILTER (WHERE kind = 'credit_offset'), 0)::text
        )
        FROM (
            SELECT DISTINCT client_id, corrects, vat_category, vat_percent FROM invoice_lines
            WHERE (client_id, invoice) = ((note).client_id, (note).number) AND kind <> 'credit'
        ) AS own
        JOIN ledger.standing_lines((note).client_id, (note).id) AS line USING (client_id, vat_category, vat_percent)
        JOIN invoices AS document ON (document.client_id, document.number) = (line.client_id, line.invoice)
        WHERE line.original = own.corrects AND document.id < (note).id
        GROUP BY own.corrects, vat_category, vat_percent
        HAVING bool_or(kind = 'credit')
        ORDER BY own.corrects, vat_category, vat_percent
    );
END $$;

-- The rules of each period, left out where they are the first, so that evidence from then stays as it was.
-- The version rises only where an older verifier would find a fault that is none; it then asks to be upgraded.
CREATE FUNCTION evidence.versions(scope evidence.scope, own invoices) RETURNS jsonb
LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN jsonb_strip_nulls(jsonb_build_object(
        'rules', (
            SELECT jsonb_object_agg(period_end, rules)
            FROM unnest(scope.period_ends) AS period_end, rating.rules(scope.client_id, period_end) AS rules
            WHERE rules > 1
        ),
        'version', CASE WHEN EXISTS (
            SELECT FROM invoice_lines AS line
            JOIN invoices AS other ON (other.client_id, other.number) = (line.client_id, line.invoice)
            WHERE line.client_id = own.client_id AND line.wording @? '$.**.prices' AND CASE line.kind
                WHEN 'plan' THEN other.id <= own.id
                ELSE line.period_end = ANY (scope.period_ends) AND other.close_number <= own.close_number
            END
        ) THEN 2 ELSE 1 END
    ));
END $$;

-- The credit note of a reissue is not rated. It must take back exactly what the old invoice billed.
CREATE FUNCTION evidence.cancellation(reissue reissues) RETURNS jsonb
LANGUAGE sql STABLE STRICT AS $$
    SELECT jsonb_build_object(
        'services', '[]'::jsonb,
        'plans', '[]'::jsonb,
        'billed_elsewhere', ARRAY(
            SELECT evidence.charge(line) || jsonb_build_object('invoice', invoice)
            FROM invoice_lines AS line
            WHERE (client_id, invoice) = (reissue.client_id, reissue.invoice)
                AND billing.is_rated(service_id, agreement_id, kind)
            ORDER BY position
        ),
        'taxes', ARRAY(
            SELECT jsonb_build_object(
                'vat_category', vat_category, 'vat_percent', vat_percent::text,
                'base', own.base::text, 'tax', own.tax::text, 'charged', ARRAY[old.base, old.tax]::text[]
            )
            FROM invoice_taxes AS own
            JOIN invoice_taxes AS old USING (client_id, vat_category, vat_percent)
            WHERE (client_id, own.invoice, old.invoice) = (reissue.client_id, reissue.credit_note, reissue.invoice)
            ORDER BY vat_percent, vat_category
        ),
        'staff_credits', ARRAY(
            SELECT jsonb_build_object(
                'invoice', corrects, 'vat_category', vat_category, 'vat_percent', vat_percent::text,
                'charged', '0', 'credited', '0', 'offsets', amount::text
            )
            FROM invoice_lines
            WHERE (client_id, invoice, kind) = (reissue.client_id, reissue.invoice, 'credit_offset')
            ORDER BY position
        )
    )
$$;

CREATE FUNCTION evidence.document(of_client bigint, of_number text) RETURNS jsonb
LANGUAGE plpgsql STABLE SET plan_cache_mode = force_generic_plan AS $$
BEGIN
    RETURN (
        SELECT evidence.with_hosting_version(evidence.terms(scope, own.id) || evidence.versions(scope, first)
        || jsonb_build_object(
            'document', jsonb_build_object(
                'number', own.number, 'issued_on', own.issued_on, 'period_end', own.period_end,
                'is_from_close', NOT isempty(scope.during), 'seller', own.seller_name, 'buyer', own.buyer_name,
                'currency', own.currency, 'minor_digits', (SELECT minor_digits FROM installation),
                'subtotal', own.subtotal::text, 'tax', own.tax::text, 'total', own.total::text
            ),
            'lines', ARRAY(
                SELECT evidence.charge(line) || jsonb_build_object(
                    'is_correction', is_correction, 'corrects', corrects,
                    'description', description, 'working', working,
                    'quantity', quantity::text, 'unit', unit, 'unit_price', unit_price::text,
                    'vat_category', vat_category, 'vat_percent', vat_percent::text
                )
                FROM invoice_lines AS line
                WHERE (client_id, invoice) = (of_client, of_number)
                ORDER BY position
            ),
            'taxes', ARRAY(
                SELECT evidence.tax(own, rate) FROM invoice_taxes AS rate
                WHERE (client_id, invoice) = (of_client, of_number)
                ORDER BY vat_percent, vat_category
            ),
            'billed_elsewhere', ARRAY(
                SELECT evidence.charge(line) || jsonb_build_object('invoice', invoice)
                FROM invoice_lines AS line
                JOIN invoices AS other ON (other.client_id, other.number) = (line.client_id, line.invoice)
                WHERE line.client_id = of_client AND line.period_end = ANY (scope.period_ends)
                    AND invoice <> first.number
                    AND other.close_number <= first.close_number AND billing.is_in_arrears(line)
                ORDER BY other.id, position
            ),
            'plans', evidence.plans(scope),
            'staff_credits', evidence.staff_credits(first),
            'services', ARRAY(
                SELECT evidence.service(scope, service) FROM evidence.services(scope) AS service ORDER BY id
            )
        ) || coalesce(evidence.cancellation(cancelled), '{}'))
        FROM invoices AS own
        CROSS JOIN evidence.scope(of_client, of_number) AS scope
        JOIN invoices AS first ON (first.client_id, first.number) = (of_client, scope.number)
        LEFT JOIN reissues AS cancelled ON (cancelled.client_id, cancelled.credit_note) = (of_client, of_number)
        WHERE (own.client_id, own.number) = (of_client, of_number)
    );
END $$;
