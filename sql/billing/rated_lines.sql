-- Reads the formulas for some clients, and gives each line the ids and the wording that an invoice needs.
--
-- PostgreSQL cannot know how many rows a worksheet has. So the functions that read one forbid the joins that would be
-- slow for many.

-- The lines that are a quantity at a rate.
CREATE VIEW billing.worded_lines AS
SELECT
    line.service,
    line.period_start,
    line.period_end,
    line.kind,
    CASE
        WHEN amount IS NULL AND numerator IS NOT NULL
            THEN billing.line_wording(line, own.wording) || '{"fault": "the amount is too large"}'
        ELSE billing.line_wording(line, own.wording)
    END AS wording,
    trim_scale(rating.rounded(counted, denominator, 9)) AS quantity,
    unit,
    trim_scale(CASE WHEN is_merged THEN rating.average_rate(numerator, counted) ELSE lowest_price END)
    + (SELECT ledger.zero()) AS unit_price,
    amount
FROM formulas.lines_by_rate AS line
LEFT JOIN (
    -- Two sizes can have one rate, and then the line shows one of them.
    SELECT DISTINCT ON (service, period_start, period_end, kind, item, price) *
    FROM billing.charge_wordings
    ORDER BY service, period_start, period_end, kind, item, price, wording
) AS own
    ON (own.service, own.period_start, own.period_end, own.kind)
    = (line.service, line.period_start, line.period_end, line.kind)
    AND coalesce(own.price = line.lowest_price, true) AND coalesce(own.item = line.item, true);

-- The lines that are not a quantity at one rate. One that a cap has lowered shows as a month at its amount.
CREATE VIEW billing.other_worded_lines AS
SELECT
    service, period_start, period_end, 'compute' AS kind, billing.hourly_plan_wording(line) AS wording,
    CASE WHEN is_capped THEN 1 ELSE trim_scale(rating.rounded(running_seconds, denominator, 9)) END AS quantity,
    CASE WHEN is_capped THEN 'month' ELSE 'hour' END AS unit,
    CASE WHEN is_capped THEN amount ELSE rating.average_rate(numerator, nullif(running_seconds, 0)) END
    + (SELECT ledger.zero()) AS unit_price,
    amount
FROM formulas.hourly_plan_lines AS line
CROSS JOIN LATERAL (SELECT numerator > monthly_cap * denominator OR amount < own_amount AS is_capped) AS cap
WHERE amount IS DISTINCT FROM 0

UNION ALL

SELECT service, period_start, period_end, 'setup', billing.setup_wording(line), 1, 'item', amount AS unit_price, amount
FROM formulas.setup_fees AS line
WHERE amount <> 0;

CREATE FUNCTION billing.read_service_lines(periods rating.period[]) RETURNS billing.rated_line[]
LANGUAGE plpgsql STABLE
SET plan_cache_mode = force_generic_plan SET enable_nestloop = off SET enable_mergejoin = off AS $$
BEGIN
    RETURN ARRAY(
        SELECT ROW(
            client_id, service_id, NULL, period_start, period_end, is_closed, kind, wording,
            quantity, unit, unit_price, amount
        )::billing.rated_line
        FROM billing.worded_lines
        JOIN unnest(periods) USING (service, period_start, period_end)
        WHERE kind <> 'plan'
    );
END $$;

CREATE FUNCTION billing.read_other_lines(periods rating.period[]) RETURNS billing.rated_line[]
LANGUAGE plpgsql STABLE
SET plan_cache_mode = force_generic_plan SET enable_nestloop = off SET enable_mergejoin = off AS $$
BEGIN
    IF rating.worksheet('plan_hours') = '{}' THEN
        RETURN '{}';
    END IF;
    RETURN ARRAY(
        SELECT ROW(
            client_id, service_id, NULL, period_start, period_end, is_closed, kind, wording,
            quantity, unit, unit_price, amount
        )::billing.rated_line
        FROM billing.other_worded_lines
        JOIN unnest(periods) USING (service, period_start, period_end)
        WHERE NOT billing.is_ahead(kind, wording)
    );
END $$;

CREATE FUNCTION billing.read_addon_lines(periods rating.period[]) RETURNS billing.rated_line[]
LANGUAGE plpgsql STABLE
SET plan_cache_mode = force_generic_plan SET enable_nestloop = off SET enable_mergejoin = off AS $$
BEGIN
    IF rating.worksheet('addons') = '{}' THEN
        RETURN '{}';
    END IF;
    RETURN ARRAY(
        SELECT ROW(
            client_id, service_id, NULL, period_start, period_end, is_closed, 'addon',
            jsonb_build_object('key', 'addon', 'addon', addon, 'shares', shares), 1, 'item', amount, amount
        )::billing.rated_line
        FROM formulas.addon_lines
        JOIN (
            SELECT
                service, period_start, period_end, addon,
                jsonb_agg(billing.addon_share(charge) ORDER BY term_price, term_months) AS shares
            FROM formulas.addon_charges AS charge
            WHERE numerator <> 0
            GROUP BY service, period_start, period_end, addon
        ) AS worded USING (service, period_start, period_end, addon)
        JOIN unnest(periods) USING (service, period_start, period_end)
        WHERE amount <> 0
    );
END $$;

CREATE FUNCTION billing.read_pool_lines() RETURNS billing.rated_line[]
LANGUAGE plpgsql STABLE SET plan_cache_mode = force_generic_plan AS $$
BEGIN
    IF rating.worksheet('pools') = '{}' THEN
        RETURN '{}';
    END IF;
    RETURN ARRAY(
        SELECT ROW(
            (SELECT id FROM clients WHERE folded(email) = folded(client)), NULL, NULL, period_start, period_end,
            is_closed, 'overage', billing.pool_wording(line), trim_scale(counted_gb - earned_gb), 'GB',
            trim_scale(per_extra_gb) + (SELECT ledger.zero()), amount
        )::billing.rated_line
        FROM formulas.pool_overages AS line
        WHERE amount <> 0
    );
END $$;

-- The lines that the periods on the worksheet have with or without an agreement.
CREATE FUNCTION billing.read_charges(periods rating.period[]) RETURNS billing.rated_line[]
LANGUAGE sql STABLE
RETURN billing.read_service_lines(periods) || billing.read_other_lines(periods) || billing.read_addon_lines(periods)
|| billing.read_pool_lines();

CREATE FUNCTION billing.read_credits(periods rating.period[]) RETURNS billing.rated_line[]
LANGUAGE plpgsql STABLE
SET plan_cache_mode = force_generic_plan SET enable_nestloop = off SET enable_mergejoin = off AS $$
BEGIN
    IF NOT EXISTS (SELECT FROM formulas.service_levels WHERE credit_percent > 0) THEN
        RETURN '{}';
    END IF;
    RETURN ARRAY(
        SELECT ROW(
            client_id, service_id, NULL, period_start, period_end, is_closed, 'sla_credit',
            billing.promise_wording(level) || jsonb_build_object('charged', charged::text), -1, 'item', -amount, amount
        )::billing.rated_line
        FROM formulas.service_level_credits
        JOIN formulas.service_levels AS level USING (service, period_start, period_end, service_class)
        JOIN unnest(periods) USING (service, period_start, period_end)
        WHERE amount <> 0
    );
END $$;

-- An agreement's line has the quantity 1, or −1 where it is negative, and its amount as the unit price.
CREATE FUNCTION billing.agreement_line(
    client text, agreement text, period_start date, period_end date, is_closed boolean, kind text, figures jsonb,
    amount numeric
) RETURNS billing.rated_line
LANGUAGE sql STABLE
RETURN ROW(
    (SELECT id FROM clients WHERE folded(email) = folded(client)), NULL,
    (SELECT id FROM agreements WHERE folded(name) = folded(agreement)), period_start, period_end, is_closed, kind,
    jsonb_build_object('key', kind, 'agreement', agreement) || figures, sign(amount), 'item', abs(amount), amount
)::billing.rated_line;

CREATE FUNCTION billing.read_agreement_lines() RETURNS billing.rated_line[]
LANGUAGE plpgsql STABLE
SET plan_cache_mode = force_generic_plan SET enable_nestloop = off SET enable_mergejoin = off AS $$
DECLARE
    lines billing.rated_line[] := ARRAY(
        SELECT billing.agreement_line(
            client, agreement, period_start, period_end, is_closed, 'upfront',
            jsonb_build_object('price', amount::text), amount
        )
        FROM formulas.upfront_fees
        WHERE amount <> 0
    );
BEGIN
    IF EXISTS (SELECT FROM rating.agreed_periods WHERE discount_percent > 0)
        OR EXISTS (SELECT FROM rating.priced_pools WHERE discount_percent > 0)
    THEN
        lines := lines || ARRAY(
            SELECT billing.agreement_line(
                client, agreement, period_start, period_end, is_closed, 'discount',
                jsonb_strip_nulls(jsonb_build_object(
                    'percent', discount_percent::text, 'charged', charged::text,
                    'code', (
                        SELECT code FROM promotions JOIN agreements ON agreements.id = agreement_id
                        WHERE name = agreement
                    )
                )),
                amount
            )
            FROM formulas.discounts
            WHERE amount <> 0
        );
    END IF;
    IF EXISTS (SELECT FROM rating.agreed_periods WHERE monthly_minimum > 0) THEN
        lines := lines || ARRAY(
            SELECT billing.agreement_line(
                client, agreement, period_start, period_end, is_closed, 'minimum',
                jsonb_build_object(
                    'minimum', round(monthly_minimum, scale(amount))::text, 'spent', round(spent, scale(amount))::text
                ),
                amount
            )
            FROM formulas.minimums
            WHERE amount <> 0
        );
    END IF;
    RETURN lines;
END $$;

-- Everything that is charged in arrears for these periods. They must include every period in scope of their clients.
-- Periods with agreements get a worksheet of their own, because their formulas go over the lines several times.
CREATE FUNCTION billing.rated_lines(periods rating.period[]) RETURNS billing.rated_line[]
LANGUAGE plpgsql STABLE AS $$
DECLARE
    plain rating.period[] := ARRAY(SELECT period FROM unnest(periods) AS period WHERE NOT has_agreements);
    agreed rating.period[] := ARRAY(SELECT period FROM unnest(periods) AS period WHERE has_agreements);
    lines billing.rated_line[] := '{}';
BEGIN
    IF cardinality(plain) > 0 THEN
        PERFORM rating.fill_worksheet(plain);
        lines := billing.read_charges(plain);
    END IF;
    IF cardinality(agreed) > 0 THEN
        PERFORM rating.fill_worksheet(agreed, rating.plan_parts(ARRAY(SELECT DISTINCT client_id FROM unnest(agreed))));
        lines := lines || billing.read_charges(agreed) || billing.read_credits(agreed)
            || billing.read_agreement_lines();
    END IF;
    PERFORM rating.clear_worksheet();
    RETURN lines;
END $$;

CREATE FUNCTION billing.read_plan_lines(parts rating.plan_part[]) RETURNS billing.rated_line[]
LANGUAGE plpgsql STABLE
SET plan_cache_mode = force_generic_plan SET enable_nestloop = off SET enable_mergejoin = off AS $$
BEGIN
    RETURN ARRAY(
        SELECT ROW(
            client_id, service_id, NULL, period_start, period_end, NULL, kind, wording,
            quantity, unit, unit_price, amount
        )::billing.rated_line
        FROM (
            SELECT * FROM billing.worded_lines WHERE kind = 'plan'
            UNION ALL
            SELECT * FROM billing.other_worded_lines WHERE kind = 'setup'
        ) AS line
        JOIN (SELECT DISTINCT service, client_id, service_id FROM unnest(parts)) AS owner USING (service)
    );
END $$;

-- The lines of the terms that these plans are in.
CREATE FUNCTION billing.plan_lines(parts rating.plan_part[]) RETURNS billing.rated_line[]
LANGUAGE plpgsql STABLE AS $$
DECLARE
    lines billing.rated_line[];
BEGIN
    PERFORM rating.fill_worksheet('{}', parts);
    lines := billing.read_plan_lines(parts);
    PERFORM rating.clear_worksheet();
    RETURN lines;
END $$;
