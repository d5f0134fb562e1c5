-- Closes one bucket of clients: bills each period that ends on or before `until`, and each plan's term
-- that starts by then, with any corrections.
-- Corrections go on the client's first invoice of this close. Where none is due, they wait for the next,
-- unless the client has no period left to bill: then they get a document of their own, ending on `until`.

CREATE FUNCTION billing.has_period_left(of_client bigint) RETURNS boolean
LANGUAGE sql STABLE
RETURN EXISTS (
    SELECT 1 FROM rating.service_lives AS service
    WHERE service.client_id = of_client
        AND coalesce(service.cancelled_at::timestamptz, 'infinity')
            > greatest(service.billed_from, rating.midnight(service.closed_until, rating.time_zone()))
);

CREATE FUNCTION billing.has_more_to_bill(of_client bigint) RETURNS boolean
LANGUAGE sql STABLE
RETURN billing.has_period_left(of_client)
OR EXISTS (SELECT 1 FROM late_marks WHERE client_id = of_client)
OR EXISTS (SELECT 1 FROM billing.plan_drafts(ARRAY[of_client]));

-- The clients with something to close, each with the end date of the document that takes their corrections.
CREATE FUNCTION billing.due_clients(
    client_ids bigint[], until date, due_periods billing_progress[], plan_drafts billing.draft_line[]
) RETURNS TABLE (client_id bigint, corrections_end date)
LANGUAGE sql STABLE AS $$
    SELECT client_id, coalesce(min(period_end), until)
    FROM (
        SELECT client_id, closed_until AS period_end FROM unnest(due_periods)

        UNION ALL

        SELECT client_id, document_end FROM unnest(plan_drafts) WHERE NOT is_correction

        UNION ALL

        SELECT client_id, NULL
        FROM (
            SELECT client_id FROM late_marks WHERE client_id = ANY (client_ids)
            UNION
            SELECT client_id FROM unnest(plan_drafts) WHERE is_correction
        ) AS corrected
        WHERE NOT billing.has_period_left(client_id)
    ) AS due
    GROUP BY client_id
$$;

-- Why a close passes a client over: a missing VAT rate, a line that cannot be priced, or an unusual total. A total is
-- unusual where it is over `above`, and over `factor` times each of the client's last three.
CREATE FUNCTION billing.reasons_to_wait(drafts billing.draft_line[], above numeric, factor numeric)
RETURNS TABLE (client_id bigint, reason text)
LANGUAGE sql STABLE AS $$
    SELECT client_id, concat(
        format('the catalog has no VAT rate for %s on %s', vat_country, period_end - 1),
        '; to reverse-charge instead, record a check of ' || buyer_vat_id || ' from that day or earlier'
    )
    FROM unnest(drafts)
    WHERE vat_percent IS NULL

    UNION ALL

    SELECT client_id, format('%s of %s from %s cannot be priced: %s', kind, ref, period_start, billing.working(wording))
    FROM unnest(drafts)
    JOIN service_refs USING (client_id, service_id)
    WHERE amount IS NULL

    UNION ALL

    SELECT draft.client_id, format(
        'the subtotal of %s is unusual; the largest of the last three was %s',
        draft.subtotal, coalesce(recent.largest::text, 'none')
    )
    FROM (
        SELECT client_id, sum(amount) AS subtotal
        FROM unnest(drafts)
        WHERE above IS NOT NULL
        GROUP BY client_id, document_end
        HAVING abs(sum(amount)) > above
    ) AS draft
    CROSS JOIN LATERAL (
        SELECT max(subtotal) AS largest
        FROM (
            SELECT subtotal FROM invoices WHERE client_id = draft.client_id AND subtotal > 0 ORDER BY id DESC LIMIT 3
        ) AS last_three
    ) AS recent
    WHERE abs(draft.subtotal) > factor * coalesce(recent.largest, 0)
$$;

CREATE TYPE billing.close_outcome AS (
    client text,
    number text,
    period_end date,
    subtotal numeric,
    tax numeric,
    total numeric,
    waits_because text,
    -- The id of a client whom another round must bill. The row's other columns then mean nothing.
    put_off bigint
);

-- With `only_clients`, it closes only those. With `unusual_above`, unusual totals wait for staff.
-- `intake` says what becomes of live events meanwhile:
--
--   'goes on'      they are stored, and the clients whom they disturb are put off
--   'waits'        they wait until commit, so that nobody is put off
--   'is ignored'   they are stored and nobody is put off; this is for a dry run, which must not stop them
CREATE FUNCTION billing.close_bucket(
    bucket integer,
    until date,
    issued_at timestamptz,
    only_clients bigint[] DEFAULT NULL,
    unusual_above numeric DEFAULT NULL,
    unusual_factor numeric DEFAULT NULL,
    intake text DEFAULT 'goes on'
) RETURNS SETOF billing.close_outcome
LANGUAGE plpgsql SET enable_seqscan = off AS $$
#variable_conflict use_variable
DECLARE
    client_ids bigint[];
    corrections_ends date[];
    periods rating.period[];
    due_periods billing_progress[];
    drafts billing.draft_line[];
    put_off bigint[];
    waiting bigint[];
    left_out bigint[];
BEGIN
    -- Each later statement sees every fact stored before this lock. `arrivals.sql` deals with events after it.
    PERFORM store.lock_bucket(bucket);
    IF intake = 'waits' THEN
        PERFORM billing.advance_bucket(bucket);
    END IF;
    PERFORM rating.set_scope(rating.midnight(until, rating.time_zone()), is_thorough => true);

    IF only_clients IS NULL THEN
        client_ids := ARRAY(SELECT id FROM clients WHERE bucket_of(id) = bucket);
    ELSE
        client_ids := ARRAY(SELECT id FROM unnest(only_clients) AS id WHERE bucket_of(id) = bucket);
    END IF;
    -- Planning the queries below takes longer than closing a small bucket.
    IF client_ids = '{}' THEN
        RETURN;
    END IF;
    DELETE FROM waiting_invoices AS earlier WHERE earlier.client_id = ANY (client_ids) AND earlier.until <= until;

    periods := rating.periods_in_scope(client_ids);
    due_periods := ARRAY(
        SELECT ROW(client_id, service_id, period_end)::billing_progress
        FROM unnest(periods)
        WHERE NOT is_closed AND period_end <= until
    );
    drafts := ARRAY(SELECT billing.plan_drafts(client_ids));
    SELECT array_agg(due.client_id), array_agg(due.corrections_end)
    INTO client_ids, corrections_ends
    FROM billing.due_clients(client_ids, until, due_periods, drafts) AS due;
    IF client_ids IS NULL THEN
        RETURN;
    END IF;

    periods := ARRAY(SELECT period FROM unnest(periods) AS period WHERE period.client_id = ANY (client_ids));
    -- The few periods that reach further back than the rest are not worth fetching everyone's usage for.
    PERFORM store.prefetch(client_ids, percentile_disc(0.05) WITHIN GROUP (ORDER BY starts_at), max(ends_at))
    FROM unnest(periods);
    drafts := billing.with_corrections_placed(
        drafts || billing.drafts(client_ids, until, periods), client_ids, corrections_ends
    );
    PERFORM store.end_prefetch();

    put_off := CASE WHEN intake = 'goes on' THEN billing.disturbed_clients(client_ids, until) ELSE '{}' END;
    RETURN QUERY SELECT '', NULL, until, NULL::numeric, NULL::numeric, NULL::numeric, NULL, unnest(put_off);

    WITH noted AS (
        INSERT INTO waiting_invoices (client_id, until, reason)
        SELECT client_id, until, min(reason)
        FROM billing.reasons_to_wait(drafts, unusual_above, unusual_factor)
        WHERE client_id <> ALL (put_off)
        GROUP BY client_id
        ON CONFLICT (client_id) DO UPDATE SET reason = excluded.reason
        RETURNING client_id
    )
    SELECT ARRAY(TABLE noted) INTO waiting;

    RETURN QUERY
    SELECT clients.email::text, NULL, until, NULL::numeric, NULL::numeric, NULL::numeric, reason, NULL::bigint
    FROM waiting_invoices
    JOIN clients ON clients.id = client_id
    WHERE client_id = ANY (waiting);

    left_out := put_off || waiting;
    IF left_out <> '{}' THEN
        client_ids := ARRAY(SELECT unnest(client_ids) EXCEPT SELECT unnest(left_out));
        drafts := ARRAY(SELECT draft FROM unnest(drafts) AS draft WHERE draft.client_id <> ALL (left_out));
    END IF;

    -- This comes before the periods are closed, since that ends the rating of their terms.
    RETURN QUERY
    SELECT buyer_email, number, period_end, subtotal, tax, total, NULL, NULL::bigint
    FROM billing.issue_with_plans(client_ids, drafts, issued_at);

    INSERT INTO billing_progress (client_id, service_id, closed_until)
    SELECT client_id, service_id, max(closed_until)
    FROM unnest(due_periods)
    WHERE client_id = ANY (client_ids)
    GROUP BY client_id, service_id
    ON CONFLICT (client_id, service_id) DO UPDATE SET closed_until = excluded.closed_until;

    DELETE FROM late_marks WHERE client_id = ANY (client_ids);

    -- A late service may still be behind the others. Their later periods are corrected once it has caught up.
    INSERT INTO late_marks (client_id, since)
    SELECT DISTINCT client_id, rating.as_of()
    FROM billing_progress
    WHERE client_id = ANY (client_ids) AND closed_until > until;

    IF intake <> 'is ignored' THEN
        PERFORM billing.advance_bucket(bucket);
    END IF;
END $$;
