-- Lines that belong to an agreement, one for each client, agreement and period:
--
--   discount = -(the sum of the covered services' rounded lines * discount_percent), rounded once
--   minimum  = max(0, monthly_minimum - those lines after any discount), on the calendar cycle only
--   upfront  = the fee, in the period in which the agreement first covers one of the client's services
--
-- A service's period is covered by the agreements in force at the start of its active part.
-- A plan's discount is in its own line, and the period's share of the plan counts toward the minimum.

CREATE VIEW rating.agreed_periods AS
SELECT
    period.*,
    discount.agreement_id AS discount_agreement,
    discount.discount_percent,
    minimum.agreement_id AS minimum_agreement,
    minimum.monthly_minimum
FROM rating.periods AS period
JOIN clients AS client ON client.id = period.client_id
LEFT JOIN LATERAL (
    SELECT agreement_id, discount_percent
    FROM rating.coverage(period.client_id, period.service_id, period.city_id)
    WHERE discount_percent IS NOT NULL AND valid_from <= period.starts_at AND period.starts_at < valid_until
    ORDER BY rank
    LIMIT 1
) AS discount ON true
LEFT JOIN LATERAL (
    SELECT agreement_id, monthly_minimum
    FROM rating.coverage(period.client_id, period.service_id, period.city_id)
    WHERE monthly_minimum IS NOT NULL AND valid_from <= period.starts_at AND period.starts_at < valid_until
        AND client.cycle = 'calendar'
    ORDER BY rank
    LIMIT 1
) AS minimum ON true;

-- An agreement's fee falls due at the first instant when it is the most specific one with a fee.
CREATE VIEW rating.upfront_fees AS
SELECT DISTINCT ON (service.client_id, own.agreement_id)
    service.client_id, own.agreement_id, service.service_id, due.at, own.upfront
FROM rating.service_lives AS service
CROSS JOIN LATERAL rating.coverage(service.client_id, service.service_id, service.city_id) AS own
CROSS JOIN LATERAL (
    SELECT greatest(own.valid_from, service.started_at) AS at
    UNION
    SELECT greatest(own.valid_from, service.started_at, other.valid_until)
    FROM rating.coverage(service.client_id, service.service_id, service.city_id) AS other
    WHERE other.upfront IS NOT NULL AND other.rank < own.rank
) AS due
WHERE own.upfront IS NOT NULL
    AND due.at < least(own.valid_until, service.cancelled_at)
    AND NOT EXISTS (
        SELECT FROM rating.coverage(service.client_id, service.service_id, service.city_id) AS other
        WHERE other.upfront IS NOT NULL AND other.rank < own.rank
            AND other.valid_from <= due.at AND due.at < other.valid_until
    )
ORDER BY service.client_id, own.agreement_id, due.at, service.service_id;

CREATE FUNCTION rating.agreement_lines(client_ids bigint[], service_lines rating.lines[]) RETURNS SETOF rating.lines
LANGUAGE plpgsql STABLE AS $$
DECLARE
    digits integer := (SELECT minor_digits FROM installation);
BEGIN
    RETURN QUERY
    WITH period AS MATERIALIZED (
        SELECT
            period.*,
            round(coalesce(used.amount, 0), digits) AS amount,
            coalesce(plans.amount, 0) AS of_plans
        FROM rating.agreed_periods AS period
        LEFT JOIN (
            SELECT service_id, period_end, sum(amount) AS amount
            FROM unnest(service_lines)
            GROUP BY service_id, period_end
        ) AS used USING (service_id, period_end)
        LEFT JOIN (
            SELECT service_id, period_end, sum(net_amount) AS amount
            FROM rating.plan_shares(client_ids)
            GROUP BY service_id, period_end
        ) AS plans USING (service_id, period_end)
        WHERE client_id = ANY (client_ids)
    ),
    -- What counts toward each minimum, split by the discount that it has.
    share AS (
        SELECT
            client_id, period_start, period_end, minimum_agreement,
            bool_or(is_closed) AS is_closed,
            (array_agg(monthly_minimum ORDER BY starts_at))[1] AS monthly_minimum,
            min(starts_at) AS starts_at,
            sum(amount) - rating.rounded(sum(amount) * coalesce(discount_percent, 0), 100, digits) + sum(of_plans)
                AS amount
        FROM period
        WHERE minimum_agreement IS NOT NULL
        GROUP BY client_id, period_start, period_end, minimum_agreement, discount_agreement, discount_percent
    ),
    line (client_id, agreement_id, period_start, period_end, is_closed, kind, title, working, amount) AS (
        SELECT
            client_id, discount_agreement, period_start, period_end, bool_or(is_closed), 'discount', 'Discount',
            format('%s%% of %s', discount_percent, sum(amount)),
            -rating.rounded(sum(amount) * discount_percent, 100, digits)
        FROM period
        WHERE discount_agreement IS NOT NULL
        GROUP BY client_id, discount_agreement, period_start, period_end, discount_percent

        UNION ALL

        SELECT
            client_id, minimum_agreement, period_start, period_end, is_closed, 'minimum', 'Monthly minimum',
            format('%s − %s used', round(minimum, digits), used),
            round(greatest(0, minimum - used), digits)
        FROM (
            SELECT
                client_id, minimum_agreement, period_start, period_end, bool_or(is_closed) AS is_closed,
                (array_agg(monthly_minimum ORDER BY starts_at))[1] AS minimum,
                sum(amount) AS used
            FROM share
            GROUP BY client_id, minimum_agreement, period_start, period_end
        ) AS month

        UNION ALL

        SELECT
            client_id, fee.agreement_id, period_start, period_end, is_closed, 'upfront', 'Upfront fee',
            '1 × ' || round(fee.upfront, digits), round(fee.upfront, digits)
        FROM rating.upfront_fees AS fee
        JOIN period USING (client_id, service_id)
        WHERE fee.client_id = ANY (client_ids) AND period.starts_at <= fee.at AND fee.at < period.ends_at
    )
    SELECT
        client_id, NULL::bigint, agreement_id, period_start, period_end, is_closed, kind,
        format('%s, agreement %s', title, agreement.name), working, sign(amount), 'item', abs(amount), amount
    FROM line
    JOIN agreements AS agreement ON agreement.id = line.agreement_id
    WHERE amount <> 0;
END $$;
