-- A running bill is the same rating as a close, up to an instant that the caller gives.

-- The end of the client's first open period, whose invoice will carry their corrections.
CREATE FUNCTION billing.next_period_end(of_client bigint) RETURNS date
LANGUAGE plpgsql STABLE SET plan_cache_mode = force_generic_plan AS $$
BEGIN
    RETURN (SELECT min(period_end) FROM rating.periods WHERE client_id = of_client AND NOT is_closed);
END $$;

-- Every line that is not invoiced yet, each on the document that will carry it.
CREATE FUNCTION billing.lines_in_scope(client_ids bigint[]) RETURNS SETOF billing.draft_line
LANGUAGE plpgsql STABLE AS $$
DECLARE
    drafts billing.draft_line[] := billing.drafts(client_ids) || ARRAY(SELECT billing.plan_drafts(client_ids));
    corrections_ends date[];
BEGIN
    SELECT array_agg(client_id), array_agg(corrections_end) INTO client_ids, corrections_ends
    FROM (
        SELECT
            client_id,
            CASE WHEN bool_or(is_correction) THEN least(billing.next_period_end(client_id), min(document_end)) END
                AS corrections_end
        FROM unnest(drafts)
        GROUP BY client_id
    ) AS owing;
    RETURN QUERY SELECT * FROM unnest(billing.with_corrections_placed(drafts, client_ids, corrections_ends));
END $$;

-- The sum of the lines in scope, for each invoice and VAT rate. It leaves out any line that cannot be priced.
CREATE FUNCTION billing.bases_in_scope(client_ids bigint[])
RETURNS TABLE (client_id bigint, document_end date, vat_percent numeric, base numeric, is_priced boolean)
LANGUAGE sql STABLE AS $$
    SELECT client_id, document_end, vat_percent, sum(amount), every(amount IS NOT NULL)
    FROM billing.lines_in_scope(client_ids)
    GROUP BY client_id, document_end, vat_percent
$$;

-- The sum of the worksheet's lines for each period. It is a function because PostgreSQL goes over the text of every
-- view that a statement names, each time that it runs, but does not look behind a function.
CREATE FUNCTION billing.period_subtotals() RETURNS TABLE (period_end date, base numeric, is_priced boolean)
LANGUAGE sql STABLE AS $$
    SELECT period_end, sum(amount), every(amount IS NOT NULL)
    FROM formulas.lines_by_rate
    WHERE kind NOT IN ('plan', 'service_class')
    GROUP BY period_end
$$;

-- The same as `bases_in_scope`, for one client. Where they have only lines by rate and no correction, it takes a
-- quicker way, which gives no line a wording.
CREATE FUNCTION billing.bases_of(of_client bigint)
RETURNS TABLE (document_end date, vat_percent numeric, base numeric, is_priced boolean)
LANGUAGE plpgsql STABLE SET plan_cache_mode = force_generic_plan AS $$
#variable_conflict use_column
BEGIN
    IF EXISTS (
        SELECT FROM rating.client_scopes WHERE client_id = of_client AND (has_agreements OR closed_after IS NOT NULL)
        UNION ALL
        SELECT FROM configurations WHERE client_id = of_client AND plan_id IS NOT NULL
        UNION ALL
        SELECT FROM addon_switches WHERE client_id = of_client
        UNION ALL
        SELECT FROM traffic_pools
    ) THEN
        RETURN QUERY SELECT document_end, vat_percent, base, is_priced FROM billing.bases_in_scope(ARRAY[of_client]);
        RETURN;
    END IF;
    PERFORM rating.fill_worksheet(rating.periods_in_scope(ARRAY[of_client]));
    RETURN QUERY
    SELECT period_end, vat_percent, base, is_priced
    FROM billing.period_subtotals()
    CROSS JOIN LATERAL rating.vat(of_client, period_end);
    PERFORM rating.clear_worksheet();
END $$;

-- VAT is rounded per invoice and rate. Tax and total are null while a VAT rate is missing from the catalog, or a line
-- cannot be priced.
CREATE FUNCTION billing.total_in_scope(of_client bigint, OUT subtotal numeric, OUT tax numeric, OUT total numeric)
LANGUAGE plpgsql STABLE AS $$
BEGIN
    SELECT
        coalesce(sum(base), ledger.zero()),
        CASE WHEN count(vat) = count(*) THEN coalesce(sum(vat), ledger.zero()) END
    INTO subtotal, tax
    FROM billing.bases_of(of_client)
    LEFT JOIN LATERAL formulas.vat_on(base, vat_percent) AS vat ON is_priced;
    total := subtotal + tax;
END $$;

CREATE FUNCTION billing.running_lines(of_client bigint, as_of timestamptz) RETURNS SETOF billing.draft_line
LANGUAGE plpgsql AS $$
BEGIN
    PERFORM rating.set_scope(as_of);
    RETURN QUERY SELECT * FROM billing.lines_in_scope(ARRAY[of_client]);
END $$;

CREATE FUNCTION billing.running_total(of_client bigint, as_of timestamptz)
RETURNS TABLE (subtotal numeric, tax numeric, total numeric)
LANGUAGE plpgsql AS $$
BEGIN
    PERFORM rating.set_scope(as_of);
    RETURN QUERY SELECT * FROM billing.total_in_scope(of_client);
END $$;

-- Every client's unbilled lines, a bucket at a time, so that no step holds them all in memory. It runs with its owner's
-- rights, as an accountant can read none of the tables.
CREATE FUNCTION billing.all_unbilled_lines()
RETURNS TABLE (
    client_id bigint, service_id bigint, kind text, period_start date, period_end date, is_correction boolean,
    description text, working text, quantity numeric, unit text, unit_price numeric, amount numeric
)
LANGUAGE sql STABLE SECURITY DEFINER SET search_path = public, pg_temp SET jit = off AS $$
    SELECT
        client_id, service_id, kind, period_start, period_end, is_correction,
        billing.description(wording), billing.working(wording), quantity, unit, unit_price, amount
    FROM (SELECT array_agg(id) AS client_ids FROM clients GROUP BY bucket_of(id)) AS bucket
    CROSS JOIN LATERAL (
        SELECT * FROM billing.unbilled_lines(bucket.client_ids)
        UNION ALL
        SELECT
            client_id, service_id, kind, period_start, period_end, is_correction, corrects,
            wording, quantity, unit, unit_price, amount, agreement_id
        FROM billing.plan_drafts(bucket.client_ids)
    ) AS line
$$;
