-- Twelve months of a made-up workload, stored as real facts and priced by the formulas. The caller rolls back.

CREATE FUNCTION billing.estimate_months(first_day date)
RETURNS TABLE (elapsed integer, starts_at timestamptz, ends_at timestamptz)
LANGUAGE sql STABLE AS $$
    SELECT
        elapsed,
        rating.midnight((first_day + make_interval(months => elapsed))::date, rating.time_zone()),
        rating.midnight((first_day + make_interval(months => elapsed + 1))::date, rating.time_zone())
    FROM generate_series(0, 11) AS elapsed
$$;

-- Orders one service of the workload, and stores a year of its sessions, transfers and growth.
CREATE FUNCTION billing.estimate_service(of_client bigint, city text, first_day date, wanted jsonb) RETURNS void
LANGUAGE plpgsql AS $$
DECLARE
    start timestamptz := rating.midnight(first_day, rating.time_zone());
    -- Without a bid, a spot service is never outbid.
    usual jsonb := CASE WHEN services.is_spot(wanted ->> 'plan') THEN '{"max_bid": 999999}' ELSE '{}' END;
    service bigint := services.order(
        of_client, gen_random_uuid()::text, wanted ->> 'kind', city, start, usual || wanted
    );
    hours numeric := wanted ->> 'hours';
    starts integer := coalesce((wanted ->> 'starts')::numeric, 1);
BEGIN
    IF (SELECT kind IN ('vps', 'app') FROM services WHERE (client_id, id) = (of_client, service)) AND hours IS NULL THEN
        INSERT INTO imported_sessions (client_id, service_id, opened_at) VALUES (of_client, service, start);
    ELSIF hours > 0 THEN
        INSERT INTO imported_sessions (client_id, service_id, opened_at, closed_at)
        SELECT
            of_client, service, starts_at + slot * turn,
            starts_at + slot * turn + least(slot, (round(hours * 3600 / starts) || ' seconds')::interval)
        FROM billing.estimate_months(first_day)
        CROSS JOIN LATERAL (SELECT (div(extract(epoch FROM ends_at - starts_at), starts) || ' seconds')::interval)
            AS each_session (slot)
        CROSS JOIN generate_series(0, starts - 1) AS turn;
    END IF;

    INSERT INTO transfers (client_id, service_id, id, at, direction, bytes)
    SELECT of_client, service, direction || elapsed, starts_at, direction, (wanted ->> field)::numeric * 1e9
    FROM billing.estimate_months(first_day)
    CROSS JOIN (VALUES ('read', 'read_gb'), ('write', 'written_gb')) AS way (direction, field)
    WHERE (wanted ->> field)::numeric > 0;

    PERFORM services.resize(of_client, service, starts_at, jsonb_build_object(
        'capacity_gb', (wanted ->> 'capacity_gb')::numeric + elapsed * (wanted ->> 'growth_gb')::numeric
    ))
    FROM billing.estimate_months(first_day)
    WHERE elapsed > 0 AND (wanted ->> 'growth_gb')::numeric > 0;
END $$;

-- Stores a year of events for one meter. The amounts in `wanted` are in the meter's priced units.
CREATE FUNCTION billing.estimate_meter(of_client bigint, of_service bigint, first_day date, of_name text, wanted jsonb)
RETURNS void
LANGUAGE plpgsql AS $$
DECLARE
    meter meters := (SELECT meters FROM meters WHERE folded(name) = folded(of_name));
    start timestamptz := rating.midnight(first_day, rating.time_zone());
    until timestamptz := (SELECT max(ends_at) FROM billing.estimate_months(first_day));
    stamp integer := hold_off_close(of_client);
    keys text[] := CASE meter.kind
        WHEN 'counter' THEN '{monthly}' WHEN 'gauge' THEN '{level, daily_growth}' WHEN 'switch' THEN '{level}'
        WHEN 'sample' THEN '{level}' ELSE '{hourly}'
    END;
    fault text := coalesce(
        services.item_fault('meters', of_name, start),
        CASE WHEN wanted - keys <> '{}' THEN format('a %s takes only: %s', meter.kind, array_to_string(keys, ', ')) END,
        CASE WHEN meter.kind = 'switch' AND (wanted ->> 'level')::numeric > 100 THEN 'at most 100 can be on' END
    );
BEGIN
    IF fault IS NOT NULL THEN
        PERFORM refuse('estimate_is_possible', format('the meter %s: %s', of_name, fault));
    END IF;
    PERFORM store.add(array_agg(store.event(
        of_client, of_service, at, stamp, 'tarifa/estimate/' || meter.id, concat_ws(' ', at, resource), action,
        meter_id => meter.id, value => amount * meter.scale, resource => resource, record => wanted -> 'hourly'
    )))
    FROM (
        SELECT starts_at, 'count', (wanted ->> 'monthly')::numeric, '' FROM billing.estimate_months(first_day)
        WHERE wanted ? 'monthly'
        UNION ALL
        SELECT
            rating.midnight(first_day + days, rating.time_zone()), 'set',
            coalesce((wanted ->> 'level')::numeric, 0) + days * coalesce((wanted ->> 'daily_growth')::numeric, 0), ''
        FROM generate_series(0, 365) AS days
        WHERE meter.kind = 'gauge'
        UNION ALL
        SELECT starts_at, 'sample', (wanted ->> 'level')::numeric, '' FROM billing.estimate_months(first_day)
        WHERE meter.kind = 'sample' AND wanted ? 'level'
        UNION ALL
        SELECT start, 'on', NULL, resource::text FROM generate_series(1, (wanted ->> 'level')::numeric) AS resource
        WHERE meter.kind = 'switch'
        UNION ALL
        SELECT hour, 'record', NULL, '' FROM generate_series(start, until, '1 hour') AS hour WHERE wanted ? 'hourly'
    ) AS made_up (at, action, amount, resource)
    WHERE at < until;
END $$;

-- Each month's lines by kind, and the same before rounding.
CREATE FUNCTION billing.estimate(first_day date, city text, workload jsonb)
RETURNS TABLE (month date, kind text, amount numeric, unrounded numeric)
LANGUAGE plpgsql SET join_collapse_limit = 1 AS $$
#variable_conflict use_column
DECLARE
    client bigint;
    metered bigint;
    lines billing.rated_line[];
BEGIN
    PERFORM refuse('estimate_is_possible', format('the city %s: %s', city, fault))
    FROM services.item_fault('cities', city, rating.midnight(first_day, rating.time_zone())) AS fault
    WHERE fault IS NOT NULL;
    INSERT INTO clients (email, name) VALUES (gen_random_uuid() || '@estimate.invalid', 'An estimate')
    RETURNING id INTO client;
    INSERT INTO tax_statuses (client_id, valid_from, country)
    SELECT client, '-infinity', country FROM cities WHERE folded(name) = folded(city);
    PERFORM billing.estimate_service(client, city, first_day, wanted)
    FROM jsonb_array_elements(workload -> 'services') AS wanted;
    IF workload -> 'meters' <> '{}' THEN
        -- On a service that is there anyway, so that no further regional fee is due.
        metered := coalesce((SELECT min(id) FROM services WHERE client_id = client), services.order(
            client, gen_random_uuid()::text, 'metered', city, rating.midnight(first_day, rating.time_zone()), '{}'
        ));
        PERFORM billing.estimate_meter(client, metered, first_day, key, value) FROM jsonb_each(workload -> 'meters');
    END IF;

    PERFORM rating.set_scope(max(ends_at)) FROM billing.estimate_months(first_day);
    lines := billing.rated_lines(rating.periods_in_scope(ARRAY[client])) || ARRAY(
        SELECT ROW(
            client_id, service_id, NULL, date_trunc('month', document_end::timestamp), period_end, false, kind,
            wording, quantity, unit, unit_price, amount
        )::billing.rated_line
        FROM billing.plan_drafts(ARRAY[client])
        WHERE document_end < first_day + interval '12 months'
    );
    PERFORM refuse('estimate_is_possible', format('%s cannot be priced: %s', kind, billing.working(wording)))
    FROM unnest(lines)
    WHERE amount IS NULL;

    PERFORM rating.fill_worksheet(rating.periods_in_scope(ARRAY[client]));
    RETURN QUERY
    SELECT period_start, kind, coalesce(rounded.amount, ledger.zero()), round(coalesce(exact.amount, rounded.amount), 9)
    FROM (SELECT period_start, kind, sum(amount) AS amount FROM unnest(lines) GROUP BY period_start, kind) AS rounded
    FULL JOIN (
        SELECT period_start, kind, sum(amount) AS amount
        FROM (
            SELECT period_start, kind, counted * price / denominator AS amount FROM formulas.charges
            UNION ALL
            SELECT period_start, 'compute', amount FROM formulas.hourly_plan_lines
        ) AS charge
        WHERE amount <> 0
        GROUP BY period_start, kind
    ) AS exact USING (period_start, kind)
    ORDER BY period_start, billing.kind_order(kind);
    PERFORM rating.clear_worksheet();
END $$;
