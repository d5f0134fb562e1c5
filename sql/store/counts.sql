-- Reads counts and transfers: those of one service, or the daily totals of many.

-- One counter of one service, or with the meter 0 its transfers.
CREATE TYPE store.series AS (client_id bigint, service_id bigint, meter_id integer);

CREATE FUNCTION store.series_of(client_ids bigint[]) RETURNS store.series[]
LANGUAGE plpgsql STABLE SET plan_cache_mode = force_generic_plan AS $$
BEGIN
    RETURN ARRAY(
        SELECT ROW(client.id, service_id, meter_id)::store.series
        FROM unnest(client_ids) AS client (id)
        CROSS JOIN LATERAL (
            SELECT id AS service_id, 0 AS meter_id FROM services WHERE client_id = client.id
            UNION ALL
            SELECT service_id, meter_id FROM service_meters
            WHERE client_id = client.id AND meter_id IN (SELECT id FROM meters WHERE kind = 'counter')
            OFFSET 0 -- Keeps this a look-up by client.
        ) AS own
    );
END $$;

CREATE FUNCTION store.counts(of_client bigint, of_service bigint, meter integer, since timestamptz, until timestamptz)
RETURNS SETOF events
LANGUAGE sql STABLE PARALLEL SAFE AS $$
    SELECT * FROM store.of_meter(of_client, of_service, meter, since, until)
$$;

CREATE FUNCTION store.transfers(of_client bigint, of_service bigint, since timestamptz, until timestamptz)
RETURNS SETOF events
LANGUAGE sql STABLE PARALLEL SAFE AS $$
    SELECT * FROM events
    WHERE (client_id, service_id) = (of_client, of_service) AND at >= since AND at < until
        AND meter_id IS NULL AND action IN ('read', 'write') AND voided_at IS NULL
$$;

CREATE TYPE store.daily_total AS (
    client_id bigint,
    service_id bigint,
    meter_id integer,
    action text,
    day date,
    first_at timestamptz,
    last_at timestamptz,
    total numeric
);

CREATE FUNCTION store.daily_totals(wanted store.series[], since timestamptz, until timestamptz, zone text)
RETURNS SETOF store.daily_total
LANGUAGE sql STABLE AS $$
    SELECT series.client_id, series.service_id, nullif(series.meter_id, 0), summed.*
    FROM unnest(wanted) AS series
    CROSS JOIN LATERAL (
        SELECT action, (at AT TIME ZONE zone)::date AS day, min(at), max(at), sum(value)
        FROM (
            SELECT * FROM store.counts(series.client_id, series.service_id, series.meter_id, since, until)
            WHERE series.meter_id <> 0
            UNION ALL
            SELECT * FROM store.transfers(series.client_id, series.service_id, since, until)
            WHERE series.meter_id = 0
        ) AS event
        GROUP BY action, day
    ) AS summed
$$;
