-- All that is rated in arrears but not yet invoiced: lines of open periods, and corrections of closed ones.
-- A close and a running bill both read this.

-- A close passes the clients' periods, as it has found them already.
CREATE FUNCTION billing.unbilled_lines(client_ids bigint[], periods rating.period[] DEFAULT NULL)
RETURNS SETOF billing.unbilled_line
LANGUAGE plpgsql STABLE SET plan_cache_mode = force_generic_plan SET join_collapse_limit = 1 AS $$
DECLARE
    rated billing.rated_line[] := billing.rated_lines(coalesce(periods, rating.periods_in_scope(client_ids)));
BEGIN
    RETURN QUERY
    SELECT
        client_id, service_id, kind, period_start, period_end, false, NULL,
        wording, quantity, unit, unit_price, amount, agreement_id
    FROM unnest(rated)
    WHERE NOT is_closed;

    IF EXISTS (SELECT FROM rating.client_scopes WHERE client_id = ANY (client_ids) AND closed_after IS NOT NULL) THEN
        RETURN QUERY SELECT * FROM billing.corrections(client_ids, rated);
    END IF;
END $$;

-- The unbilled lines with their VAT, each for the document of its period's end. A correction has no document yet.
CREATE FUNCTION billing.drafts(client_ids bigint[], until date DEFAULT 'infinity', periods rating.period[] DEFAULT NULL)
RETURNS billing.draft_line[]
LANGUAGE plpgsql STABLE SET plan_cache_mode = force_generic_plan SET join_collapse_limit = 1 AS $$
BEGIN
    RETURN ARRAY(
        WITH line AS MATERIALIZED (
            SELECT *
            FROM billing.unbilled_lines(client_ids, periods)
            WHERE period_end <= until OR is_correction AND NOT billing.has_period_left(client_id)
        ),
        supply AS MATERIALIZED (
            SELECT client_id, period_end, vat.*
            FROM (SELECT DISTINCT client_id, period_end FROM line) AS period
            CROSS JOIN LATERAL rating.vat(client_id, period_end) AS vat
        )
        SELECT ROW(
            line.*, vat_category, vat_percent, vat_country, buyer_vat_id,
            CASE WHEN NOT is_correction THEN period_end END, NULL
        )::billing.draft_line
        FROM line
        JOIN supply USING (client_id, period_end)
    );
END $$;

-- Puts each client's corrections on the document for that date, with what staff credits offset of them.
CREATE FUNCTION billing.with_corrections_placed(drafts billing.draft_line[], client_ids bigint[], document_ends date[])
RETURNS billing.draft_line[]
LANGUAGE plpgsql STABLE AS $$
BEGIN
    IF NOT EXISTS (SELECT FROM unnest(drafts) WHERE is_correction) THEN
        RETURN drafts;
    END IF;
    RETURN billing.with_credit_offsets(ARRAY(
        SELECT CASE
            WHEN is_correction THEN jsonb_populate_record(draft, jsonb_build_object('document_end', placed.day))
            ELSE draft
        END
        FROM unnest(drafts) AS draft
        JOIN unnest(client_ids, document_ends) AS placed (id, day) ON placed.id = draft.client_id
    ));
END $$;
