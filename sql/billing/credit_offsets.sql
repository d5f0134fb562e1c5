-- A staff credit is not undone by rating again, but counts against a later refund of its invoice.
--
--   excess = max(0, credited by staff - max(0, the invoice with its corrections))
--
-- Corrections are always issued in full. A further line brings the offsets so far up, or down, to that
-- excess. So an invoice is never credited beyond its total, whichever came first.

CREATE FUNCTION billing.with_credit_offsets(drafts billing.draft_line[]) RETURNS billing.draft_line[]
LANGUAGE plpgsql STABLE AS $$
BEGIN
    IF NOT EXISTS (SELECT FROM unnest(drafts) WHERE corrects IS NOT NULL) THEN
        RETURN drafts;
    END IF;
    RETURN drafts || ARRAY(
        SELECT ROW(
            client_id, NULL, 'credit_offset', period_start, period_end, true, corrects,
            jsonb_build_object(
                'key', 'credit_offset', 'credited', known.credited::text, 'charged', (known.charged + correction)::text
            ),
            sign(line.amount), 'correction', abs(line.amount), line.amount, NULL,
            vat_category, vat_percent, vat_country, buyer_vat_id, document_end, NULL
        )::billing.draft_line
        FROM (
            SELECT
                client_id, corrects, vat_category, vat_percent, document_end, sum(amount) AS correction,
                min(period_start) AS period_start, max(period_end) AS period_end,
                min(vat_country) AS vat_country, min(buyer_vat_id) AS buyer_vat_id
            FROM unnest(drafts)
            WHERE corrects IS NOT NULL
            GROUP BY client_id, corrects, vat_category, vat_percent, document_end
        ) AS corrected
        CROSS JOIN LATERAL (
            SELECT
                sum(amount) FILTER (WHERE kind NOT IN ('credit', 'credit_offset')) AS charged,
                -sum(amount) FILTER (WHERE kind = 'credit') AS credited,
                sum(amount) FILTER (WHERE kind = 'credit_offset') AS offsets
            FROM ledger.standing_lines(corrected.client_id)
            WHERE original = corrected.corrects
                AND (vat_category, vat_percent) = (corrected.vat_category, corrected.vat_percent)
        ) AS known
        CROSS JOIN LATERAL (
            SELECT
                greatest(0, known.credited - greatest(0, known.charged + correction))
                    - coalesce(known.offsets, 0) AS amount
        ) AS line
        WHERE known.credited > 0 AND line.amount <> 0
    );
END $$;
