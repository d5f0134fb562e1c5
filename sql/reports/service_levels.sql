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
COMMENT ON COLUMN reports.service_levels.client IS 'The client''s email.';
COMMENT ON COLUMN reports.service_levels.service IS 'The service''s ref.';
COMMENT ON COLUMN reports.service_levels.period_start IS 'The first day of the billing period.';
COMMENT ON COLUMN reports.service_levels.period_end IS 'The day after the billing period''s last.';
COMMENT ON COLUMN reports.service_levels.service_class IS 'The name of the service level.';
COMMENT ON COLUMN reports.service_levels.promised_percent IS 'The availability that was promised.';
COMMENT ON COLUMN reports.service_levels.available_percent IS 'The availability reached, cut off at four decimals.';
COMMENT ON COLUMN reports.service_levels.downtime_seconds IS 'The downtime, without announced maintenance.';
COMMENT ON COLUMN reports.service_levels.missed_quality IS 'The promises of quality that were missed, in words.';
COMMENT ON COLUMN reports.service_levels.credit_percent IS 'The share of the service''s charges that is credited.';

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
COMMENT ON COLUMN reports.outages.id IS 'The id that it was reported under.';
COMMENT ON COLUMN reports.outages.starts_at IS 'When it began.';
COMMENT ON COLUMN reports.outages.ends_at IS 'When it ended.';
COMMENT ON COLUMN reports.outages.announced_at IS 'When maintenance was announced. Null for an outage.';
COMMENT ON COLUMN reports.outages.city IS 'The location, where all of one was down.';
COMMENT ON COLUMN reports.outages.services IS 'The refs of the services, where only some were down.';
COMMENT ON COLUMN reports.outages.void_reason IS 'Why it no longer counts. Null while it does.';
