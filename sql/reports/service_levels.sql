-- Promises, and how they were kept.

-- Runs with its owner's rights: the rating views read tables that an accountant cannot.
CREATE FUNCTION rating.all_service_levels() RETURNS SETOF rating.service_levels
LANGUAGE plpgsql SECURITY DEFINER SET search_path = public, pg_temp SET jit = off AS $$
BEGIN
    PERFORM rating.set_scope(rating.as_of(), closed_after => '1970-01-01');
    RETURN QUERY SELECT * FROM rating.service_levels;
    PERFORM rating.set_scope(rating.as_of());
END $$;

CREATE OR REPLACE VIEW reports.service_levels AS
SELECT
    users.email::text AS client,
    ref.ref::text AS service,
    level.period_start,
    level.period_end,
    class.name::text AS service_class,
    level.availability_percent AS promised_percent,
    rating.availability(level.seconds, level.downtime) AS available_percent,
    trim_scale(level.downtime) AS downtime_seconds,
    nullif(level.missed_quality, '') AS missed_quality,
    level.credit_percent
FROM rating.all_service_levels() AS level
JOIN users ON users.id = level.client_id
JOIN service_refs AS ref USING (client_id, service_id)
JOIN service_classes AS class ON class.id = level.class_id
ORDER BY level.period_end, client, service, service_class;
COMMENT ON VIEW reports.service_levels IS 'Each promise against what happened, for each service and period.';

CREATE OR REPLACE VIEW reports.outages AS
SELECT
    outage.id::text,
    starts_at::timestamptz,
    ends_at::timestamptz,
    announced_at::timestamptz,
    (SELECT name::text FROM cities WHERE id = city_id) AS city,
    (SELECT string_agg(ref, ', ' ORDER BY ref) FROM service_refs WHERE service_id = any(service_ids)) AS services,
    void_reason
FROM outages AS outage
ORDER BY starts_at, outage.id;
COMMENT ON VIEW reports.outages IS 'Outages, and maintenance, which has an announced_at.';
