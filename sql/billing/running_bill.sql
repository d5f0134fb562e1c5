-- A running bill is the same rating as a close, up to an instant that the caller gives.

CREATE FUNCTION billing.running_lines(of_client bigint, as_of timestamptz) RETURNS SETOF billing.draft_line
LANGUAGE plpgsql SET plan_cache_mode = force_generic_plan SET join_collapse_limit = 1 AS $$
BEGIN
    PERFORM rating.set_scope(as_of);
    RETURN QUERY
    SELECT * FROM unnest(billing.with_credit_offsets(ARRAY(
        SELECT ROW(
            line.*,
            vat.*,
            CASE
                WHEN line.is_correction THEN min(line.period_end) FILTER (WHERE NOT line.is_correction) OVER ()
                ELSE line.period_end
            END,
            NULL
        )::billing.draft_line
        FROM billing.unbilled_lines(ARRAY[of_client]) AS line
        CROSS JOIN LATERAL rating.vat(line.client_id, line.period_end) AS vat
    )));
END $$;

-- What those lines come to, with VAT rounded per invoice and rate. Tax and total are null while a
-- VAT rate is missing from the catalog, or a line cannot be priced.
CREATE FUNCTION billing.running_total(of_client bigint, as_of timestamptz)
RETURNS TABLE (subtotal numeric, tax numeric, total numeric)
LANGUAGE sql AS $$
    WITH rate AS (
        SELECT
            sum(amount) AS base,
            CASE WHEN count(amount) = count(*) THEN rating.vat_on(sum(amount), vat_percent) END AS tax
        FROM billing.running_lines(of_client, as_of)
        GROUP BY document_end, vat_percent

        UNION ALL

        SELECT round(0, minor_digits), round(0, minor_digits) FROM installation
    )
    SELECT
        coalesce(sum(base), 0),
        CASE WHEN count(tax) = count(*) THEN coalesce(sum(tax), 0) END,
        CASE WHEN count(tax) = count(*) THEN coalesce(sum(base + tax), 0) END
    FROM rate
$$;
