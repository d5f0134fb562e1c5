-- Storage has a fixed charge for the month, and variable ones for its traffic. An instance has storage of its own.
--
-- `days` is all of the period's days, unless the service was resized or the catalog charges part months by the day.

-- storage = (the tariff's monthly fee + the disk's monthly fee + GB × the price of a GB) × days / the period's days.
CREATE OR REPLACE VIEW formulas.storage_charges AS
WITH rate AS (
    SELECT *, tariff_monthly + disk_monthly + capacity_gb * per_gb_month AS monthly_rate
    FROM rating.priced_storage
)

SELECT
    client, service, period_start, period_end,
    tariff, tariff_monthly, disk_type, disk_monthly, capacity_gb, per_gb_month, monthly_rate, days,
    monthly_rate * days AS numerator,
    (period_end - period_start)::numeric AS denominator
FROM rate
WHERE capacity_gb IS NOT NULL AND days > 0;
COMMENT ON VIEW formulas.storage_charges IS 'The fixed charge for a service''s storage.';

-- regional_fee = the city's monthly fee × days / the period's days. Every service pays it, with storage or without.
CREATE OR REPLACE VIEW formulas.regional_fee_charges AS
SELECT
    client, service, period_start, period_end,
    city, regional_fee, days,
    regional_fee * days AS numerator,
    (period_end - period_start)::numeric AS denominator
FROM rating.priced_storage
WHERE days > 0;
COMMENT ON VIEW formulas.regional_fee_charges IS 'The charge for the city in which a service runs.';

-- writes = GB written × the price of writing a GB. An instance writes to its own storage for nothing.
CREATE OR REPLACE VIEW formulas.write_charges AS
SELECT
    client, service, period_start, period_end,
    written_gb, per_gb_written,
    written_gb * per_gb_written AS numerator,
    1::numeric AS denominator
FROM rating.priced_traffic
WHERE service_kind = 'storage' AND written_gb > 0;
COMMENT ON VIEW formulas.write_charges IS 'The charge for the data written to a storage service.';

-- overage = (the GB that count − the GB that the tariff includes) × the price of an extra GB.
-- A tariff counts what is read, what is written, or both. Its allowance is never prorated, and after a resize the last
-- tariff prices the whole period's traffic. A tariff with a pool has no overage of its own (12_traffic_pools.sql).
CREATE OR REPLACE VIEW formulas.overage_charges AS
WITH counted AS (
    SELECT
        client, service, period_start, period_end, tariff, included_tb, per_extra_gb,
        sum(CASE WHEN counts = 'write' THEN 0 ELSE read_gb END) AS read_gb,
        sum(CASE WHEN counts = 'read' THEN 0 ELSE written_gb END) AS written_gb
    FROM rating.priced_traffic
    WHERE NOT is_pooled
    GROUP BY client, service, period_start, period_end, tariff, included_tb, per_extra_gb
),

traffic AS (SELECT *, read_gb + written_gb - included_tb * 1000 AS extra_gb FROM counted)

SELECT
    client, service, period_start, period_end,
    tariff, read_gb, written_gb, included_tb, extra_gb, per_extra_gb,
    extra_gb * per_extra_gb AS numerator,
    1::numeric AS denominator
FROM traffic
WHERE extra_gb > 0;
COMMENT ON VIEW formulas.overage_charges IS 'The charge for traffic over the tariff''s allowance.';
