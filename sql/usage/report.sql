-- A client's usage as quantities, by local hour, day or month, or fact by fact. It has no prices.

-- An instant's amount, or a rate that held for a range. Usage outside a service's life is left out.
CREATE FUNCTION usage.measurements(of_client bigint, since timestamptz, until timestamptz)
RETURNS TABLE (
    service text, kind text, unit text, starts_at timestamptz, ends_at timestamptz, amount numeric, per numeric, id text
)
LANGUAGE sql STABLE AS $$
    SELECT life.ref::text, used.*
    FROM services.directory AS life
    CROSS JOIN LATERAL (SELECT least(until, life.cancelled_at) AS last) AS alive
    CROSS JOIN LATERAL (
        SELECT 'running', 'hour', greatest(opened_at, since), least(closed_at, last), 1, 3600, NULL
        FROM store.sessions_during(life.client_id, life.service_id, since, last)
        WHERE least(closed_at, last) > greatest(opened_at, since)
        UNION ALL
        SELECT 'starts', 'start', opened_at, NULL, 1, 1, NULL
        FROM store.sessions(life.client_id, life.service_id, since, last)
        UNION ALL
        SELECT direction, 'GB', at, NULL, bytes, 1e9, id
        FROM store.imported_transfers(life.client_id, life.service_id, since, last)
        WHERE voided_at IS NULL
        UNION ALL
        SELECT action, 'GB', at, NULL, value, 1e9, id COLLATE "default"
        FROM store.transfers(life.client_id, life.service_id, since, last)
        UNION ALL
        SELECT
            meter.name, coalesce(meter.unit, CASE action WHEN 'record' THEN 'record' ELSE 'unit' END), at, NULL,
            coalesce(value, 1), meter.scale, concat_ws(' ', event.id, record) COLLATE "default"
        FROM store.of_service(life.client_id, life.service_id, since, last) AS event
        JOIN meters AS meter ON meter.id = event.meter_id
        WHERE action IN ('count', 'record', 'sample') AND voided_at IS NULL
        UNION ALL
        SELECT
            meter.name, concat_ws('-', meter.unit, 'hour'), greatest(starts_at, since), least(ends_at, last),
            level, meter.scale * 3600, nullif(resource, '') COLLATE "default"
        FROM service_meters AS reported
        JOIN meters AS meter ON meter.id = reported.meter_id AND meter.kind IN ('gauge', 'switch')
        CROSS JOIN LATERAL store.levels(life.client_id, life.service_id, meter.id, since, last)
        WHERE (reported.client_id, reported.service_id) = (life.client_id, life.service_id)
            AND least(ends_at, last) > greatest(starts_at, since)
    ) AS used
    WHERE life.client_id = of_client
$$;

-- `step` is hour, day, month or fact.
CREATE FUNCTION usage.report(of_client bigint, since timestamptz, until timestamptz, step text)
RETURNS TABLE (
    starts_at timestamptz, ends_at timestamptz, service text, kind text, quantity numeric, unit text, id text
)
LANGUAGE sql STABLE AS $$
    WITH zone AS MATERIALIZED (SELECT rating.time_zone() AS name),
    bucket AS MATERIALIZED (
        SELECT array_agg(DISTINCT edge ORDER BY edge) || until AS edges
        FROM zone
        CROSS JOIN generate_series(since, until - interval '1 microsecond', '15 minutes') AS at
        CROSS JOIN LATERAL (SELECT CASE step
            WHEN 'hour' THEN at - (at AT TIME ZONE name - date_trunc('hour', at AT TIME ZONE name))
            ELSE rating.midnight(date_trunc(step, at AT TIME ZONE name)::date, name)
        END AS start) AS whole
        CROSS JOIN LATERAL (SELECT greatest(since, start) AS edge) AS clipped
        WHERE step <> 'fact' AND edge < until
    )

    SELECT
        starts_at, ends_at, service, kind,
        trim_scale(rating.rounded(amount * coalesce(extract(epoch FROM ends_at - starts_at), 1), per, 9)), unit, id
    FROM usage.measurements(of_client, since, until)
    WHERE step = 'fact'
    UNION ALL
    SELECT
        edges[slot], edges[slot + 1], service, kind,
        trim_scale(rating.rounded(CASE
            -- Samples are levels, which do not add up.
            WHEN kind IN (SELECT name FROM meters WHERE meters.kind = 'sample') THEN max(amount)
            ELSE sum(amount * CASE
                WHEN ends_at IS NULL THEN 1
                ELSE extract(epoch FROM least(ends_at, edges[slot + 1]) - greatest(starts_at, edges[slot]))
            END)
        END, per, 9)),
        unit, NULL
    FROM usage.measurements(of_client, since, until)
    CROSS JOIN bucket
    CROSS JOIN generate_series(
        width_bucket(starts_at, edges), width_bucket(coalesce(ends_at - interval '1 microsecond', starts_at), edges)
    ) AS slot
    WHERE step <> 'fact'
    GROUP BY edges[slot], edges[slot + 1], service, kind, unit, per
$$;
