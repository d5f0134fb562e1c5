-- A document's facts, exactly as its close knew them: those stamped with its number or less, and not yet void.

CREATE TYPE evidence.scope AS (
    client_id bigint, number text, close_number integer, period_ends date[], during tstzmultirange -- noqa: LT01
);

-- The periods that the document bills or corrects. A document by staff has none, and nor has one with only plans.
-- The documents of a reissue rest on the facts of the first invoice, so theirs is its scope.
CREATE FUNCTION evidence.scope(of_client bigint, of_number text) RETURNS evidence.scope
LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN (
        SELECT ROW(
            of_client, (SELECT ledger.first_number(of_client, of_number)), min(close_number),
            coalesce(array_agg(period.period_end), '{}'),
            coalesce(range_agg(tstzrange(
                -- An anniversary period that ends on the 28th can have started on the 31st, and the other way round.
                rating.midnight(
                    (period.period_end - interval '1 month')::date - (cycle <> 'calendar')::integer * 3, zone
                ),
                rating.midnight(period.period_end, zone)
            )), '{}')
        )::evidence.scope
        FROM invoices AS invoice
        JOIN clients ON clients.id = invoice.client_id
        CROSS JOIN rating.time_zone() AS zone
        CROSS JOIN LATERAL (
            SELECT DISTINCT unnest(ARRAY[line.period_end, invoice.period_end]) AS period_end
            FROM invoice_lines AS line
            WHERE (line.client_id, line.invoice) = (of_client, invoice.number)
                AND billing.is_in_arrears(line)
        ) AS period
        WHERE (invoice.client_id, invoice.number) = (of_client, ledger.first_number(of_client, of_number))
    );
END $$;

-- Whether the document's close counted a fact with these stamps.
CREATE FUNCTION evidence.knew(scope evidence.scope, recorded_in integer, voided_in integer) RETURNS boolean
LANGUAGE sql IMMUTABLE
RETURN recorded_in <= (scope).close_number AND coalesce(voided_in > (scope).close_number, true);

-- How far a service's starts, stops, bids and changes of plan matter. On a spot plan, what happens in the next day can
-- make a period's last increment free.
CREATE FUNCTION evidence.reach(scope evidence.scope, of_service bigint) RETURNS timestamptz
LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN upper((scope).during) + CASE WHEN EXISTS (
        SELECT FROM bids
        WHERE (client_id, service_id) = ((scope).client_id, of_service) AND evidence.knew(scope, recorded_in, voided_in)
            AND at < upper((scope).during)
    ) THEN interval '24 hours' ELSE interval '0' END;
END $$;

CREATE FUNCTION evidence.events(scope evidence.scope, of_service bigint) RETURNS SETOF events
LANGUAGE sql STABLE AS $$
    SELECT event.*
    FROM evidence.reach(scope, of_service) AS reach
    CROSS JOIN LATERAL store.of_service(scope.client_id, of_service, '-infinity', reach) AS event
    WHERE evidence.knew(scope, recorded_in, voided_in)
        AND (at < upper(scope.during) OR action IN ('start', 'stop', 'missing'))
$$;

CREATE FUNCTION evidence.imported_sessions(scope evidence.scope, of_service bigint)
RETURNS TABLE (opened_at timestamptz, closed_at timestamptz)
LANGUAGE sql STABLE AS $$
    SELECT opened_at, CASE WHEN closed_in <= scope.close_number THEN closed_at END
    FROM evidence.reach(scope, of_service) AS reach
    CROSS JOIN LATERAL store.imported_sessions(scope.client_id, of_service, '-infinity', reach)
    WHERE evidence.knew(scope, recorded_in, voided_in)
$$;

-- The last instant before the periods at which the instance was surely stopped. Nothing earlier matters.
CREATE FUNCTION evidence.last_stopped(scope evidence.scope, of_service bigint) RETURNS timestamptz
LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN (
        SELECT coalesce(max(at), '-infinity')
        FROM (
            SELECT at FROM evidence.events(scope, of_service) WHERE action = 'stop'
            EXCEPT SELECT at FROM evidence.events(scope, of_service) WHERE action = 'start'
            EXCEPT SELECT opened_at FROM evidence.imported_sessions(scope, of_service)
            UNION ALL SELECT closed_at FROM evidence.imported_sessions(scope, of_service)
        ) AS stopped
        WHERE at < lower(scope.during)
    );
END $$;

-- A service's events and transfers, each as [at, source, id, action, meter, resource, value]. Those of a gauge go back
-- to when it was last set.
CREATE FUNCTION evidence.facts(scope evidence.scope, of_ref text) RETURNS SETOF text
LANGUAGE plpgsql STABLE SET plan_cache_mode = force_generic_plan AS $$
DECLARE
    service bigint := (SELECT service_id FROM service_refs WHERE folded(ref) = folded(of_ref));
    stopped_at timestamptz := evidence.last_stopped(scope, service);
BEGIN
    RETURN QUERY
    WITH last_set AS MATERIALIZED (
        SELECT meter_id, resource, max(at) AS at
        FROM evidence.events(scope, service)
        WHERE action = 'set' AND at < lower(scope.during)
        GROUP BY meter_id, resource
    )
    SELECT array_to_json(ARRAY[
        to_json(rating.in_utc(at)), to_json(source), to_json(id), to_json(action),
        to_json(meter), to_json(resource), value
    ])::text
    FROM (
        SELECT event.at, source, event.id, action, coalesce(meter.name, '') AS meter, resource, CASE
            WHEN record IS NULL THEN to_json(event.value::text)
            ELSE (SELECT coalesce(json_object_agg(key, field.value), '{}') FROM jsonb_each_text(record) AS field)
        END AS value
        FROM evidence.events(scope, service) AS event
        LEFT JOIN last_set USING (meter_id, resource)
        LEFT JOIN meters AS meter ON meter.id = event.meter_id
        WHERE CASE
            WHEN action IN ('start', 'stop', 'missing') THEN event.at >= stopped_at
            WHEN action IN ('set', 'change', 'on', 'off') THEN event.at >= coalesce(last_set.at, '-infinity')
            ELSE event.at::timestamptz <@ scope.during
        END
        UNION ALL
        SELECT at, '' COLLATE "C", id COLLATE "C", direction, '', coalesce(file_name, '') COLLATE "C",
            to_json(bytes::text)
        FROM store.imported_transfers(scope.client_id, service, lower(scope.during), upper(scope.during))
        WHERE evidence.knew(scope, recorded_in, voided_in) AND at::timestamptz <@ scope.during
    ) AS fact
    ORDER BY at, source, id;
END $$;

CREATE FUNCTION evidence.coverage(scope evidence.scope, service services)
RETURNS TABLE (price_list_id integer, service_class_id integer, written jsonb)
LANGUAGE sql STABLE AS $$
    SELECT price_list_id, service_class_id, jsonb_build_object(
        'name', (SELECT name FROM agreements WHERE id = agreement_id),
        'rank', rank,
        'from', rating.in_utc(valid_from),
        'until', rating.in_utc(least(valid_until, upper(scope.during))),
        'price_list', (SELECT name FROM price_lists WHERE id = price_list_id),
        'discount_percent', discount_percent::text,
        'monthly_minimum', monthly_minimum::text,
        'upfront', upfront::text,
        'service_class', (SELECT name FROM service_classes WHERE id = service_class_id),
        'class_price', class_price::text
    )
    FROM rating.coverage(service.client_id, service.id, service.city_id)
    WHERE valid_from < upper(scope.during)
    ORDER BY valid_from, rank, agreement_id
$$;

CREATE FUNCTION evidence.services(scope evidence.scope) RETURNS SETOF services
LANGUAGE sql STABLE AS $$
    SELECT * FROM services
    WHERE client_id = scope.client_id AND recorded_in <= scope.close_number AND started_at < upper(scope.during)
$$;

CREATE FUNCTION evidence.configurations(scope evidence.scope, of_service bigint)
RETURNS SETOF services.all_configurations
LANGUAGE sql STABLE AS $$
    SELECT * FROM services.all_configurations
    WHERE (client_id, service_id) = (scope.client_id, of_service) AND evidence.knew(scope, recorded_in, voided_in)
        AND starts_at < evidence.reach(scope, of_service)
$$;

CREATE FUNCTION evidence.addon_switches(scope evidence.scope, of_service bigint) RETURNS SETOF addon_switches
LANGUAGE sql STABLE AS $$
    SELECT * FROM addon_switches
    WHERE (client_id, service_id) = (scope.client_id, of_service) AND evidence.knew(scope, recorded_in, voided_in)
        AND at < upper(scope.during)
$$;

-- Each is left out where there is none, so that the evidence of earlier documents stays as it was.
CREATE FUNCTION evidence.bids_and_addons(scope evidence.scope, of_service bigint) RETURNS jsonb
LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN jsonb_strip_nulls(jsonb_build_object(
        'bids', (
            SELECT jsonb_agg(jsonb_build_array(rating.in_utc(at), max_bid::text) ORDER BY at)
            FROM bids
            WHERE (client_id, service_id) = ((scope).client_id, of_service)
                AND evidence.knew(scope, recorded_in, voided_in) AND at < evidence.reach(scope, of_service)
        ),
        'addons', (
            SELECT jsonb_object_agg(name, switches)
            FROM (
                SELECT addon_id AS id, jsonb_agg(jsonb_build_array(rating.in_utc(at), is_on) ORDER BY at) AS switches
                FROM evidence.addon_switches(scope, of_service)
                GROUP BY addon_id
            ) AS history
            JOIN addons USING (id)
        )
    ));
END $$;

CREATE FUNCTION evidence.service(scope evidence.scope, service services) RETURNS jsonb
LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN jsonb_build_object(
        'ref', (SELECT ref FROM service_refs WHERE service_id = service.id),
        'kind', service.kind,
        'city', (SELECT name FROM cities WHERE id = service.city_id),
        'started_at', rating.in_utc(service.started_at),
        'billed_until', rating.in_utc(services.billed_until_in(service, scope.close_number)),
        'cancelled_at', (
            SELECT rating.in_utc(cancelled_at) FROM cancellations
            WHERE (client_id, service_id) = (service.client_id, service.id)
                AND evidence.knew(scope, recorded_in, voided_in)
        ),
        'configurations', ARRAY(
            SELECT services.size_text(size) || jsonb_build_object('from', rating.in_utc(starts_at))
            FROM evidence.configurations(scope, service.id) AS size
            ORDER BY starts_at
        ),
        'agreements', ARRAY(SELECT jsonb_strip_nulls(written) FROM evidence.coverage(scope, service)),
        'imported_sessions', ARRAY(
            SELECT jsonb_build_array(rating.in_utc(opened_at), rating.in_utc(closed_at))
            FROM evidence.imported_sessions(scope, service.id)
            WHERE coalesce(closed_at, opened_at) >= (SELECT evidence.last_stopped(scope, service.id))
            ORDER BY opened_at
        ),
        'outages', ARRAY(
            SELECT jsonb_build_object(
                'from', rating.in_utc(starts_at), 'until', rating.in_utc(ends_at),
                'is_maintenance', announced_at IS NOT NULL
            )
            FROM outages
            CROSS JOIN bucket_of(service.client_id) AS bucket
            WHERE (city_id = service.city_id OR service.id = ANY (service_ids))
                AND tstzrange(starts_at, ends_at) && scope.during
                AND evidence.knew(scope, recorded_in[bucket + 1], voided_in[bucket + 1])
                AND EXISTS (SELECT FROM evidence.coverage(scope, service) WHERE service_class_id IS NOT NULL)
            ORDER BY starts_at, serial
        )
    ) || evidence.bids_and_addons(scope, service.id);
END $$;

CREATE FUNCTION evidence.charge(line invoice_lines) RETURNS jsonb
LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN jsonb_build_object(
        'service', (SELECT ref FROM service_refs WHERE service_id = (line).service_id),
        'agreement', (SELECT name FROM agreements WHERE id = (line).agreement_id),
        'kind', (line).kind,
        'period_start', (line).period_start,
        'period_end', (line).period_end,
        'amount', (line).amount::text
    ) || CASE
        WHEN (line).kind = 'setup' AND billing.is_ahead((line).kind, (line).wording) THEN '{"is_ahead": true}'::jsonb
        ELSE '{}'
    END;
END $$;
