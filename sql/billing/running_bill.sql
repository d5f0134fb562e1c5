-- A running bill is the same rating as a close, up to an instant that the caller gives.

-- The invoice that will carry the client's corrections.
CREATE FUNCTION billing.next_period_end(of_client bigint) RETURNS date
LANGUAGE plpgsql STABLE SET plan_cache_mode = force_generic_plan AS $$
BEGIN
    RETURN (SELECT min(period_end) FROM rating.periods WHERE client_id = of_client AND NOT is_closed);
END $$;

CREATE FUNCTION billing.lines_in_scope(of_client bigint) RETURNS SETOF billing.draft_line
LANGUAGE plpgsql STABLE SET plan_cache_mode = force_generic_plan SET join_collapse_limit = 1 AS $$
BEGIN
    RETURN QUERY
    SELECT * FROM unnest(billing.with_credit_offsets(ARRAY(
        WITH line AS MATERIALIZED (SELECT * FROM billing.unbilled_lines(ARRAY[of_client])),
        supply AS MATERIALIZED (
            SELECT period_end, vat.*
            FROM (SELECT DISTINCT period_end FROM line) AS period
            CROSS JOIN LATERAL rating.vat(of_client, period_end) AS vat
        )
        SELECT ROW(
            line.*, vat_category, vat_percent, vat_country, buyer_vat_id,
            CASE WHEN is_correction THEN billing.next_period_end(of_client) ELSE period_end END, NULL
        )::billing.draft_line
        FROM line
        JOIN supply USING (period_end)
    )));
END $$;

-- What a client's services' own lines come to. No text is built, and for so few rows a plain index scan starts soonest.
CREATE FUNCTION billing.services_total(of_client bigint, OUT subtotal numeric, OUT tax numeric)
LANGUAGE plpgsql STABLE SET plan_cache_mode = force_generic_plan SET join_collapse_limit = 1
SET enable_seqscan = off SET enable_bitmapscan = off SET enable_memoize = off
SET enable_mergejoin = off SET enable_hashjoin = off SET jit = off AS $$
DECLARE
    zero numeric := ledger.zero();
BEGIN
    SELECT coalesce(sum(base), zero), CASE WHEN count(vat) = count(*) THEN coalesce(sum(vat), zero) END
    INTO subtotal, tax
    FROM (
        SELECT period_end, sum(amount) AS base, every(amount IS NOT NULL) AS is_priced
        FROM rating.lines_of(ARRAY[of_client])
        GROUP BY period_end
    ) AS period
    CROSS JOIN LATERAL rating.vat(of_client, period_end) AS supply
    LEFT JOIN LATERAL rating.vat_on(base, vat_percent) AS vat ON is_priced;
END $$;

-- What the lines in scope come to, with VAT rounded per invoice and rate. Tax and total are null while a
-- VAT rate is missing from the catalog, or a line cannot be priced.
CREATE FUNCTION billing.total_in_scope(of_client bigint, OUT subtotal numeric, OUT tax numeric, OUT total numeric)
LANGUAGE plpgsql STABLE SET plan_cache_mode = force_generic_plan AS $$
BEGIN
    IF EXISTS (
        SELECT FROM rating.client_scopes WHERE client_id = of_client AND (has_agreements OR closed_after IS NOT NULL)
    ) THEN
        SELECT
            coalesce(sum(base), ledger.zero()),
            CASE WHEN count(vat) = count(*) THEN coalesce(sum(vat), ledger.zero()) END
        INTO subtotal, tax
        FROM (
            SELECT
                sum(amount) AS base,
                CASE WHEN every(amount IS NOT NULL) THEN rating.vat_on(sum(amount), vat_percent) END AS vat
            FROM billing.lines_in_scope(of_client)
            GROUP BY document_end, vat_percent
        ) AS rate;
    ELSE
        SELECT * INTO subtotal, tax FROM billing.services_total(of_client);
    END IF;
    total := subtotal + tax;
END $$;

CREATE FUNCTION billing.running_lines(of_client bigint, as_of timestamptz) RETURNS SETOF billing.draft_line
LANGUAGE plpgsql AS $$
BEGIN
    PERFORM rating.set_scope(as_of);
    RETURN QUERY SELECT * FROM billing.lines_in_scope(of_client);
END $$;

CREATE FUNCTION billing.running_total(of_client bigint, as_of timestamptz)
RETURNS TABLE (subtotal numeric, tax numeric, total numeric)
LANGUAGE plpgsql AS $$
BEGIN
    PERFORM rating.set_scope(as_of);
    RETURN QUERY SELECT * FROM billing.total_in_scope(of_client);
END $$;
