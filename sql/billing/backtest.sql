-- A backtest rates every period that overlaps a range of dates twice, before and after a draft catalog is
-- applied, in one transaction that is rolled back. Amounts are before VAT.

-- The day from which the draft must hold: the start of the earliest period that is rated.
CREATE FUNCTION billing.backtest_start(first_day date, until date, now timestamptz) RETURNS date
LANGUAGE sql AS $$
    SELECT rating.set_scope(least(now, rating.midnight(until, rating.time_zone())), closed_after => first_day);
    SELECT least(first_day, min(period_start)) FROM rating.periods WHERE period_end > first_day;
$$;

CREATE FUNCTION billing.rate_for_backtest(is_draft boolean, first_day date, until date, now timestamptz) RETURNS void
LANGUAGE plpgsql AS $$
BEGIN
    CREATE TEMPORARY TABLE IF NOT EXISTS backtest_totals (
        client_id bigint, is_draft boolean, amount numeric, fault text
    ) ON COMMIT DROP;
    PERFORM rating.set_scope(least(now, rating.midnight(until + 31, rating.time_zone())), closed_after => first_day);

    INSERT INTO backtest_totals
    SELECT
        client_id, is_draft, sum(amount),
        min(kind || ': ' || billing.working(wording)) FILTER (WHERE amount IS NULL)
    FROM (SELECT array_agg(id) AS client_ids FROM clients GROUP BY bucket_of(id)) AS bucket
    CROSS JOIN LATERAL unnest(billing.rated_lines(rating.periods_in_scope(bucket.client_ids)))
    WHERE period_end > first_day AND period_start < until
    GROUP BY client_id;

    -- Terms are rated at the listed prices, and not at those that were fixed when they were billed.
    INSERT INTO backtest_totals
    SELECT client_id, is_draft, sum(amount), NULL
    FROM (SELECT array_agg(id) AS client_ids FROM clients GROUP BY bucket_of(id)) AS bucket
    CROSS JOIN LATERAL unnest(billing.plan_lines(ARRAY(
        SELECT jsonb_populate_record(part, jsonb_build_object(
            'price', listed_price, 'setup_fee', listed_setup_fee, 'discount_percent', listed_discount_percent
        ))
        FROM unnest(rating.plan_parts(bucket.client_ids)) AS part
        WHERE part.first_day >= rate_for_backtest.first_day AND part.first_day < until
    )))
    GROUP BY client_id;
END $$;

-- The largest differences first, and last the total, which has no client. Where a line cannot be priced, the
-- client's amount and the total are unknown.
CREATE FUNCTION billing.backtest_result()
RETURNS TABLE (client text, current numeric, draft numeric, difference numeric, fault text)
LANGUAGE plpgsql AS $$
#variable_conflict use_column
BEGIN
    RETURN QUERY
    SELECT email::text, current, draft, draft - current, CASE WHEN email IS NOT NULL THEN fault END
    FROM (
        SELECT
            email,
            CASE WHEN count(fault) FILTER (WHERE NOT is_draft) = 0
                THEN coalesce(sum(amount) FILTER (WHERE NOT is_draft), ledger.zero())
            END AS current,
            CASE WHEN count(fault) FILTER (WHERE is_draft) = 0
                THEN coalesce(sum(amount) FILTER (WHERE is_draft), ledger.zero())
            END AS draft,
            min(fault) AS fault
        FROM backtest_totals
        JOIN clients ON clients.id = client_id
        GROUP BY ROLLUP (email)
    ) AS compared
    ORDER BY email IS NULL, abs(draft - current) DESC, email;
END $$;
