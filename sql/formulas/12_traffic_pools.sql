-- A client's services on a pool's tariffs share one allowance, which each adds to for as long as it exists.
-- On the anniversary cycle, each service is a pool of its own.

-- A service earns its tariff's `included_tb` in `accrual_seconds`, and earns for no longer than that in a period.
-- So it earns included_tb × 1000 × earning_seconds / accrual_seconds GB.
CREATE OR REPLACE VIEW formulas.pool_shares AS
WITH part AS (
    SELECT
        *,
        sum(seconds) OVER (PARTITION BY client, service, period_start, period_end, pool ORDER BY starts_at)
        - seconds AS earlier_seconds
    FROM rating.priced_pools
)

SELECT
    client, service, period_start, period_end, is_closed, pool, pool_of, starts_at,
    included_tb, accrual_seconds,
    greatest(least(seconds, accrual_seconds - earlier_seconds), 0) AS earning_seconds,
    counts, read_gb, written_gb,
    CASE counts WHEN 'read' THEN read_gb WHEN 'write' THEN written_gb ELSE read_gb + written_gb END AS counted_gb,
    per_extra_gb, discount_agreement, discount_percent, minimum_agreement
FROM part;
COMMENT ON VIEW formulas.pool_shares IS 'What each service adds to a pool''s allowance, and what it uses of it.';

-- overage = (the GB that count − the GB earned) × the pool's price of an extra GB, where that is more than nothing.
-- The line belongs to the client. `earned_gb` is for reading: the amount comes from the exact fraction.
CREATE OR REPLACE VIEW formulas.pool_overages AS
WITH pool AS (
    SELECT
        client, period_start, period_end, pool, pool_of, counts, accrual_seconds, per_extra_gb,
        -- A client's pools are corrected together, so one that is new in a closed period counts as closed too.
        bool_or(bool_or(is_closed)) OVER (PARTITION BY client, period_start, period_end) AS is_closed,
        sum(counted_gb) AS counted_gb,
        sum(included_tb * 1000 * earning_seconds) AS earned_gb_seconds,
        -- The agreements that count are those when the pool was first used in the period.
        (array_agg(discount_agreement ORDER BY starts_at))[1] AS discount_agreement,
        (array_agg(discount_percent ORDER BY starts_at))[1] AS discount_percent,
        (array_agg(minimum_agreement ORDER BY starts_at))[1] AS minimum_agreement
    FROM formulas.pool_shares
    GROUP BY client, period_start, period_end, pool, pool_of, counts, accrual_seconds, per_extra_gb
)

SELECT
    client, period_start, period_end, is_closed, pool, pool_of, counts, counted_gb,
    trim_scale(rating.rounded(earned_gb_seconds, accrual_seconds, 9)) AS earned_gb,
    per_extra_gb,
    rating.rounded(
        greatest(counted_gb * accrual_seconds - earned_gb_seconds, 0) * per_extra_gb,
        accrual_seconds, (SELECT minor_digits FROM installation)
    ) AS amount,
    discount_agreement, discount_percent, minimum_agreement
FROM pool;
COMMENT ON VIEW formulas.pool_overages IS 'The charge for a client''s traffic over a pool''s allowance.';
