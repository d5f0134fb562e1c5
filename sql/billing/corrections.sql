-- correction = what a closed period is rated at now - all that was billed for it, per service and kind

CREATE VIEW billing.differences AS
SELECT
    client_id,
    service_id,
    period_start,
    period_end,
    kind,
    coalesce(min(description) FILTER (WHERE billed IS NULL), min(description)) AS description,
    string_agg(working, ' + ' ORDER BY working) AS working,
    sum(rated) AS rated,
    sum(billed) AS billed,
    coalesce(sum(rated), 0) - coalesce(sum(billed), 0) AS amount
FROM (
    SELECT
        client_id, service_id, period_start, period_end, kind, description,
        working, amount AS rated, NULL::numeric AS billed
    FROM rating.lines
    WHERE is_closed

    UNION ALL

    SELECT
        scope.client_id, line.service_id, line.period_start, line.period_end, line.kind, line.description,
        NULL, NULL, line.amount
    FROM rating.client_scopes AS scope
    CROSS JOIN LATERAL (
        SELECT *
        FROM invoice_lines
        WHERE client_id = scope.client_id AND period_end > scope.closed_after AND service_id IS NOT NULL
        OFFSET 0 -- Keeps this an index lookup per client.
    ) AS line
) AS amounts
GROUP BY client_id, service_id, period_start, period_end, kind;

CREATE VIEW billing.corrections AS
SELECT
    difference.client_id,
    difference.service_id,
    difference.period_start,
    difference.period_end,
    difference.kind,
    original.invoice AS corrects,
    difference.description,
    format(
        '%s, less %s billed before',
        coalesce(difference.working || ' = ' || difference.rated, 'Nothing is due'),
        coalesce(difference.billed::text, 'nothing')
    ) AS working,
    sign(difference.amount) AS quantity,
    'correction' AS unit,
    abs(difference.amount) AS unit_price,
    difference.amount
FROM billing.differences AS difference
LEFT JOIN LATERAL (
    -- The invoice that first billed this service for the period, or else the client's for that period.
    SELECT coalesce(line.corrects, line.invoice) AS invoice
    FROM invoice_lines AS line
    WHERE (line.client_id, line.period_end) = (difference.client_id, difference.period_end)
        AND line.service_id IS NOT NULL
    ORDER BY line.service_id = difference.service_id DESC, line.is_correction, line.invoice
    LIMIT 1
) AS original ON true
WHERE difference.amount <> 0;
