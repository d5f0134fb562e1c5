-- A running bill is the same rating as a close, up to an instant that the caller gives.

-- The invoice that will carry the client's corrections.
CREATE FUNCTION billing.next_period_end(of_client bigint) RETURNS date
LANGUAGE plpgsql STABLE SET plan_cache_mode = force_generic_plan AS $$
BEGIN
    RETURN (SELECT min(period_end) FROM rating.periods WHERE client_id = of_client AND NOT is_closed);
END $$;

CREATE FUNCTION billing.lines_in_scope(of_client bigint) RETURNS SETOF billing.draft_line
LANGUAGE plpgsql STABLE AS $$
DECLARE
    drafts billing.draft_line[] := billing.drafts(ARRAY[of_client])
        || ARRAY(SELECT billing.plan_drafts(ARRAY[of_client]));
    corrections_end date;
BEGIN
    IF EXISTS (SELECT FROM unnest(drafts) WHERE is_correction) THEN
        corrections_end := least(billing.next_period_end(of_client), (SELECT min(document_end) FROM unnest(drafts)));
    END IF;
    RETURN QUERY
    SELECT * FROM unnest(billing.with_corrections_placed(drafts, ARRAY[of_client], ARRAY[corrections_end]));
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
        UNION ALL
        SELECT FROM configurations WHERE client_id = of_client AND plan_id IS NOT NULL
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

-- Everyone's, a bucket at a time, so that no step holds every line in memory.
-- Runs with its owner's rights: the rating views read tables that an accountant cannot.
CREATE FUNCTION billing.all_unbilled_lines() RETURNS SETOF billing.unbilled_line
LANGUAGE sql STABLE SECURITY DEFINER SET search_path = public, pg_temp SET jit = off AS $$
    SELECT line.*
    FROM (SELECT array_agg(id) AS client_ids FROM clients GROUP BY bucket_of(id)) AS bucket
    CROSS JOIN LATERAL (
        SELECT * FROM billing.unbilled_lines(bucket.client_ids)
        UNION ALL
        SELECT
            client_id, service_id, kind, period_start, period_end, is_correction, corrects,
            description, working, quantity, unit, unit_price, amount, agreement_id
        FROM billing.plan_drafts(bucket.client_ids)
    ) AS line
$$;
