-- An active part, cut at each resize. Each piece has the prices at its start, and a share of the monthly fees.
--
-- Share = days / days in the period. Each local date goes to the configuration in force at its end.
-- With `prorate`, the days are the dates that the active part touches. Without it they are the whole
-- period, the first and last configurations taking the dates outside the service's life.

CREATE VIEW rating.parts AS
SELECT
    period.client_id,
    period.service_id,
    period.service_kind,
    period.city_id,
    period.period_start,
    period.period_end,
    period.is_closed,
    period.starts_at AS active_from,
    part.configuration_id,
    part.plan_id,
    part.starts_at,
    part.ends_at,
    period.is_taken_over,
    part.starts_at = period.starts_at AS is_first,
    part.ends_at = period.ends_at AS is_last,
    period.time_zone,
    period.has_agreements,
    period.is_steady,
    CASE
        WHEN period.is_steady OR part.starts_at = period.starts_at THEN period.prices
        ELSE rating.agreed_sheet(period.client_id, period.service_id, period.city_id, part.starts_at)
    END AS prices,
    storage.disk_type_id,
    storage.tariff_id,
    storage.capacity_gb
FROM rating.priced_periods AS period
CROSS JOIN LATERAL (
    SELECT
        id AS configuration_id,
        plan_id,
        greatest(starts_at, period.starts_at) AS starts_at,
        least(lead(starts_at) OVER (ORDER BY starts_at), period.ends_at) AS ends_at
    FROM configurations
    WHERE (client_id, service_id) = (period.client_id, period.service_id) AND voided_at IS NULL
) AS part
LEFT JOIN storage_configurations AS storage USING (client_id, configuration_id)
WHERE part.starts_at < part.ends_at;

CREATE VIEW rating.shares AS
SELECT
    part.*,
    least(dates.until, part.period_end) - greatest(dates.first, part.period_start) AS days,
    part.period_end - part.period_start AS period_days
FROM rating.parts AS part
CROSS JOIN LATERAL (
    SELECT rating.price(
        CASE WHEN part.is_first THEN part.prices ELSE rating.sheet('{1}', part.active_from) END,
        rating.section_item('billing'), 'prorate'
    ) AS prorate
) AS setting
CROSS JOIN LATERAL (
    SELECT
        CASE
            WHEN part.is_first AND prorate = 0 AND NOT part.is_taken_over THEN part.period_start
            ELSE rating.local_date(part.starts_at, part.time_zone)
        END AS first,
        CASE
            WHEN NOT part.is_last THEN rating.local_date(part.ends_at, part.time_zone)
            WHEN prorate = 0 THEN part.period_end
            ELSE rating.local_date(part.ends_at - interval '1 microsecond', part.time_zone) + 1
        END AS until
    LIMIT 1 -- Computed once, not again wherever it is used.
) AS dates;
