-- A meter measures whatever else a provider sells. It is priced by the unit, or by a policy.
--
-- What was used is counted / counted_per_unit. For a price by the thousand, 2500 requests are 2500 / 1000 units.
-- For a price by the hour, one address for 90 minutes is 5400 / 3600 units.

-- Of a meter of samples, only one value counts: the highest (`max`), the latest (`last`), or the 95th percentile
-- (`p95`). That is the highest that is left once the top 5% of the samples, rounded down, are dropped.
CREATE OR REPLACE VIEW formulas.sample_levels AS
SELECT DISTINCT
    client, service, period_start, period_end,
    meter, unit, aggregate, samples,
    CASE aggregate WHEN 'p95' THEN samples / 20 ELSE 0 END AS dropped_samples,
    counted, counted_per_unit
FROM rating.priced_meters
WHERE aggregate IS NOT NULL;
COMMENT ON VIEW formulas.sample_levels IS 'The level that is billed for a meter of samples.';

-- Each tier charges its price for what lies between `above` and `up_to`. A single price is one tier with no bounds.
-- Under volume pricing, the tier that the whole quantity reaches charges for all of it.
CREATE OR REPLACE VIEW formulas.meter_charges AS
WITH tier AS (
    SELECT
        *,
        CASE
            -- This tier was not reached.
            WHEN counted <= above * counted_per_unit THEN 0
            -- It was passed: by volume it charges nothing, and otherwise it is full.
            WHEN counted > up_to * counted_per_unit AND pricing = 'volume' THEN 0
            WHEN counted > up_to * counted_per_unit THEN (up_to - above) * counted_per_unit
            -- The quantity ends in it: by volume it charges everything, and otherwise its own part.
            WHEN pricing = 'volume' THEN counted
            ELSE counted - above * counted_per_unit
        END AS counted_in_tier
    FROM rating.priced_meters
    WHERE pricing <> 'policy'
)

SELECT
    client, service, period_start, period_end,
    meter, unit, aggregate, samples, pricing, counted, counted_per_unit, above, up_to, counted_in_tier, price,
    counted_in_tier * price AS numerator,
    counted_per_unit AS denominator
FROM tier
WHERE counted_in_tier > 0;
COMMENT ON VIEW formulas.meter_charges IS 'The charge for a meter with a price or tiers, in each tier that it reached.';

-- A policy is a formula that the provider wrote in the catalog. Its result is the charge.
-- Where it gives none, `fault` says why, and the client's invoice waits.
CREATE OR REPLACE VIEW formulas.policy_charges AS
SELECT
    client, service, period_start, period_end,
    meter, unit, aggregate, samples, counted, counted_per_unit, records, policies, result, fault,
    result AS numerator,
    1::numeric AS denominator
FROM rating.priced_meters
WHERE pricing = 'policy';
COMMENT ON VIEW formulas.policy_charges IS 'The charge for a meter that a policy prices.';
