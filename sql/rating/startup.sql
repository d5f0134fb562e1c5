-- startup = sessions opened in the active part * the start-up fee when each opened

CREATE VIEW rating.startup AS
SELECT
    span.client_id,
    span.service_id,
    span.period_start,
    span.period_end,
    span.is_closed,
    'startup' AS kind,
    'Start-ups' AS description,
    sum(opened.sessions) AS numerator,
    1 AS denominator,
    'start' AS unit,
    fee AS unit_price,
    format('%s × %s', sum(opened.sessions), fee) AS working
FROM rating.spans AS span
CROSS JOIN LATERAL rating.price(span.lists, span.kind_item, 'startup', span.starts_at) AS fee
CROSS JOIN LATERAL (
    SELECT count(*) AS sessions
    FROM sessions
    WHERE (client_id, service_id) = (span.client_id, span.service_id)
        AND opened_at >= span.starts_at AND opened_at < span.ends_at
) AS opened
GROUP BY span.client_id, span.service_id, span.period_start, span.period_end, span.is_closed, fee;
