-- Services and orders, as their pages and lists show them.

-- What the provider's clock shows at an instant.
CREATE FUNCTION pages.local(at timestamptz) RETURNS timestamp
LANGUAGE sql STABLE
RETURN at AT TIME ZONE rating.time_zone();

-- A stored sentence, with each of its instants as the provider's clock shows it.
CREATE FUNCTION pages.in_local_time(sentence text) RETURNS text
LANGUAGE plpgsql STABLE STRICT AS $$
DECLARE
    instant text;
BEGIN
    FOR instant IN
        SELECT (regexp_matches(sentence, '\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d(?:\.\d+)?(?:Z| UTC|\+00:00)', 'g'))[1]
    LOOP
        sentence := replace(sentence, instant, to_char(pages.local(instant::timestamptz), 'FMDD Mon YYYY, HH24:MI'));
    END LOOP;
    RETURN sentence;
EXCEPTION WHEN data_exception THEN
    -- Someone's own text only looked like an instant.
    RETURN sentence;
END $$;

-- One service, or one order that has not become a service. Both draw their ids from one sequence, so an id names only
-- one of them.
CREATE FUNCTION pages.service(of_client bigint, of_id bigint, at timestamptz)
RETURNS TABLE (
    is_order boolean, name text, kind text, city text, state text, size jsonb,
    started_at timestamp, ends_at timestamp, failure text, project text
)
LANGUAGE sql STABLE AS $$
    SELECT
        false, ref.ref::text, life.service_kind, (SELECT name::text FROM cities WHERE id = life.city_id),
        CASE
            WHEN life.cancelled_at <= at THEN 'cancelled'
            WHEN life.started_at > at THEN 'scheduled'
            WHEN life.service_kind IN ('storage', 'metered') THEN 'active'
            WHEN EXISTS (SELECT FROM store.session_running_at(of_client, of_id, at)) THEN 'running'
            ELSE 'stopped'
        END,
        services.size_at(of_client, of_id, greatest(at, life.started_at)),
        pages.local(life.started_at), pages.local(life.cancelled_at), NULL, services.project_of(of_client, of_id)
    FROM rating.service_lives AS life
    JOIN service_refs AS ref USING (client_id, service_id)
    WHERE (client_id, service_id) = (of_client, of_id)

    UNION ALL

    SELECT
        true, ref, kind, (SELECT name::text FROM cities WHERE id = city_id), services.order_state(orders, at), size,
        pages.local(ordered_at), pages.local(coalesce(ended_at, expires_at)), failure, wanted ->> 'project'
    FROM orders
    WHERE (owner_id, id) = (of_client, of_id) AND state <> 'activated'
$$;

CREATE FUNCTION pages.data_text(data jsonb) RETURNS text
LANGUAGE sql IMMUTABLE
RETURN (SELECT left(string_agg(key || ': ' || value, ', ' ORDER BY key), 300) FROM jsonb_each_text(data));

-- The meters that a service has reported, or that its agent will.
CREATE VIEW pages.service_meters AS
SELECT client_id, service_id, meter_id FROM service_meters
UNION
SELECT client_id, service_id, meter_id FROM api_keys JOIN service_refs USING (service_id) WHERE revoked_at IS NULL;

-- Each policy that prices one of a service's meters at some time in a range.
CREATE FUNCTION pages.service_policies(of_client bigint, of_service bigint, since timestamptz, until timestamptz)
RETURNS TABLE (meter_id integer, meter text, name text, full_source text, value_names text[])
LANGUAGE sql STABLE AS $$
    SELECT meter.id, meter.name, policy.name, policy.full_source, policy.value_names
    FROM services AS service
    JOIN pages.service_meters AS used ON (used.client_id, used.service_id) = (of_client, of_service)
    JOIN meters AS meter ON meter.id = used.meter_id
    CROSS JOIN LATERAL rating.cut_spans(of_client, of_service, service.city_id, true, since, until) AS span
    CROSS JOIN LATERAL rating.policy(span.prices, meter.id, span.starts_at) AS policy
    WHERE (service.client_id, service.id) = (of_client, of_service)
    GROUP BY meter.id, policy.name, policy.full_source, policy.value_names
    ORDER BY meter.name, min(span.starts_at)
$$;
