-- The published accounting model: a row for each charge that the catalog can make, with its settings now.

CREATE VIEW pages.accounting_model AS
WITH now AS (
    SELECT
        rating.sheet('{1}', rating.as_of()) AS sheet, time_zone, currency,
        round(0.1 ^ minor_digits, minor_digits) AS cent
    FROM installation
),

instance AS (
    SELECT kind, rating.section_item(kind) AS item
    FROM unnest('{vps, app}'::text[]) AS kind
    WHERE CASE kind WHEN 'vps' THEN EXISTS (SELECT FROM operating_systems) ELSE EXISTS (SELECT FROM backends) END
),

charge (position, charge, measured, unit, starts, stops, counted_in, checkpoint, on_failure, is_measurable) AS (
    SELECT
        1, format('compute, of %s', upper(kind)),
        'Time from each start to its stop, at the hourly rate of its size', 'hour',
        'The platform''s instance.started, or the Start button where that opens the session',
        'The platform''s instance.stopped, the Stop button likewise, or cancellation',
        format('Every started %s, counted from the start', rating.duration_text(rating.increment(sheet, item)))
        || coalesce(', up to ' || nullif(rating.price(sheet, item, 'monthly_cap_hours'), 0) || ' h a period', ''),
        NULL,
        'A start that the platform never reports costs nothing. After a crash you pay until it reports the stop, or '
        || 'until its next list of running instances; a true stop that arrives later refunds the rest',
        true
    FROM instance, now
    UNION ALL
    SELECT
        2, format('startup, of %s', upper(kind)), 'Sessions opened', 'start',
        'Each start while stopped', NULL, 'Each start',
        NULL, 'A start that was reported is charged with its first increment, even if it fails at once', true
    FROM instance, now
    WHERE rating.price(sheet, item, 'startup') > 0
    UNION ALL
    SELECT
        3, charge, measured, 'month', 'The service''s start', 'Its cancellation',
        CASE rating.price(sheet, rating.section_item('billing'), 'prorate')
            WHEN 1 THEN 'Each local date that the service touches'
            ELSE 'Each period that the service touches, whole'
        END,
        'After a resize, the size at each date''s end', 'It is due whether or not the service runs', true
    FROM now
    CROSS JOIN (VALUES
        ('storage', 'The capacity ordered, whether used or not', EXISTS (SELECT FROM disk_types)),
        ('regional_fee', 'Each service in a city', true)
    ) AS fee (charge, measured, is_sold)
    WHERE is_sold
    UNION ALL
    SELECT
        0, 'plan', 'Each term of a plan, in advance, in place of running time, start-ups, storage and the regional fee',
        'term', 'The service''s start date, and then each term''s end',
        'Cancellation, after which the term is still due unless the plan refunds unused days',
        'Whole terms; after a change of plan, local dates', 'After a change, the plan at each date''s end',
        'It is due whether or not the service runs', true
    WHERE EXISTS (SELECT FROM plans)
    UNION ALL
    SELECT
        4, charge, measured, 'GB of 1,000,000,000 bytes', 'Each transfer, at the time that the platform gives it', NULL,
        'The period''s sum', NULL, 'Bytes that were reported are charged, even of a transfer that failed', true
    FROM (VALUES
        ('writes', 'Bytes written to a storage service'),
        ('overage', 'Bytes read and written, over the tariff''s allowance, which is never prorated')
    ) AS traffic (charge, measured)
    WHERE EXISTS (SELECT FROM tariffs)
    UNION ALL
    SELECT
        5, meter.name,
        CASE kind
            WHEN 'counter' THEN 'The sum of the values reported'
            WHEN 'gauge' THEN 'The level reported, times how long it held'
            WHEN 'switch' THEN 'Time switched on' ELSE 'Each record reported'
        END || CASE
            WHEN policy.name IS NOT NULL THEN ', priced by the policy ' || policy.name
            WHEN rating.tiers(sheet, meter.id) IS NOT NULL THEN ', priced in tiers over the period'
            ELSE ''
        END,
        coalesce(nullif(concat_ws('-', unit, per), ''), CASE kind WHEN 'record' THEN 'record' ELSE 'unit' END)
        || coalesce(', where one is ' || nullif(scale, 1) || ' reported', ''),
        CASE kind WHEN 'switch' THEN 'An event with the state on' ELSE 'Each event, at its own time' END,
        CASE kind WHEN 'switch' THEN 'An event with the state off, or cancellation'
            WHEN 'gauge' THEN 'The next event, or cancellation'
        END,
        CASE WHEN checkpoint IS NOT NULL THEN 'Whole local days' WHEN per IS NOT NULL THEN 'To the microsecond'
            ELSE 'The period''s sum'
        END,
        CASE WHEN checkpoint IS NOT NULL THEN 'Each local midnight; that level counts for the whole day' END,
        CASE WHEN per IS NULL THEN 'Only what was reported is charged'
            ELSE 'The last state reported holds until the next, through any crash'
        END,
        rating.price(sheet, meter.id, 'measurable') = 1
    FROM meters AS meter
    JOIN catalog_items AS item ON item.id = meter.id AND item.exists_from <= rating.as_of()
    CROSS JOIN now
    LEFT JOIN LATERAL rating.policy(sheet, meter.id, rating.as_of()) AS policy ON true
    UNION ALL
    SELECT
        6, charge, measured, unit, 'The agreement''s start', 'Its end, or cancellation', 'To the microsecond', NULL,
        'Downtime is what we report, less announced maintenance', is_measurable
    FROM (VALUES
        ('service_class', 'Time in a service class', 'month', true),
        ('sla_credit', 'Availability and average quality, against the class''s promises', 'percent', false)
    ) AS level (charge, measured, unit, is_measurable)
    WHERE EXISTS (SELECT FROM service_classes)
    UNION ALL
    SELECT
        7, charge, measured, currency, 'An agreement in force when the service''s period starts', NULL, 'Each period',
        NULL, NULL, true
    FROM now
    CROSS JOIN (VALUES
        ('discount', 'A share of the lines', EXISTS (SELECT FROM agreement_versions WHERE discount_percent > 0)),
        ('minimum', 'What those fall short by', EXISTS (SELECT FROM agreement_versions WHERE monthly_minimum > 0)),
        ('upfront', 'An agreed fee, once', EXISTS (SELECT FROM agreement_versions WHERE upfront > 0))
    ) AS agreed (charge, measured, is_sold)
    WHERE is_sold
)

SELECT
    charge, measured, unit, starts, stops, counted_in, checkpoint, time_zone,
    format('Each line once, to %s %s, half away from zero', cent, currency) AS rounding,
    on_failure,
    CASE WHEN is_measurable THEN 'You can measure it yourself' ELSE 'You can only query it from us' END
        AS who_can_measure,
    is_measurable AS client_can_measure
FROM charge, now
ORDER BY position, charge;
