-- Promises, and how they were kept.

CREATE OR REPLACE VIEW reports.service_levels AS
SELECT
    client,
    service,
    period_start,
    period_end,
    service_class,
    promised_percent,
    available_percent,
    downtime_seconds,
    billing.missed_quality_text(billing.promise_wording(level)) AS missed_quality,
    credit_percent
FROM formulas.service_levels AS level
ORDER BY period_end, client, service, service_class;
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
