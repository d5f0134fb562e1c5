-- An order that waits for the platform is no service yet, so nothing rates it, and events for its ref are held.

-- One that is past its time counts as expired at once, before the job has come to end it.
CREATE FUNCTION services.order_state(own orders, at timestamptz) RETURNS text
LANGUAGE sql IMMUTABLE
RETURN CASE WHEN own.state = 'pending' AND own.expires_at <= at THEN 'expired' ELSE own.state END;

-- Every service, and every order that has not become one.
CREATE FUNCTION services.with_orders(at timestamptz)
RETURNS TABLE (
    client_id bigint, service_id bigint, ref text, service_kind text, city_id integer, started_at timestamptz,
    cancelled_at timestamptz, status text, has_lapsed boolean, ordered_size jsonb, expires_at timestamptz, failure text,
    wanted jsonb
)
LANGUAGE sql STABLE AS $$
    SELECT
        client_id, service_id, ref, service_kind, city_id, started_at,
        cancelled_at, CASE WHEN cancelled_at <= at THEN 'cancelled' ELSE 'active' END, false, NULL, NULL, NULL, NULL
    FROM services.directory

    UNION ALL

    SELECT
        owner_id, id, ref, kind, city_id, ordered_at,
        CASE state WHEN 'cancelled' THEN ended_at END, status, status <> 'pending', size, expires_at, failure, wanted
    FROM orders, services.order_state(orders, at) AS status
    WHERE state <> 'activated'
$$;

CREATE FUNCTION services.ordered_addons(wanted jsonb) RETURNS text[]
LANGUAGE sql STABLE STRICT
RETURN ARRAY(
    SELECT name::text FROM addons
    WHERE folded(name) IN (SELECT folded(services.addon_names(wanted ->> 'addons')))
    ORDER BY folded(name)
);

CREATE FUNCTION services.announce_order(message_type text, of_order bigint, at timestamptz) RETURNS void
LANGUAGE sql AS $$
    SELECT webhooks.announce(message_type, owner_id, jsonb_build_object(
        'service', ref,
        'kind', kind,
        'city', (SELECT name FROM cities WHERE id = city_id),
        'at', rating.in_utc(at),
        'size', size,
        'addons', services.ordered_addons(wanted),
        'pending', true
    ) || jsonb_strip_nulls(jsonb_build_object('max_bid', wanted ->> 'max_bid')))
    FROM orders
    WHERE id = of_order
$$;

-- Whether a held event is for this order's ref, and from between its placing and `until`.
CREATE FUNCTION services.came_while_pending(held held_events, own orders, until timestamptz) RETURNS boolean
LANGUAGE sql STABLE
RETURN folded(btrim((held).subject)) = folded((own).ref)
    AND (held).at >= date_trunc('second', (own).ordered_at) AND (held).at < until
    -- Once the service exists, its early events are held for being before its start.
    AND (held).cause = CASE (own).state WHEN 'activated' THEN 'never' ELSE 'subject' END;

CREATE FUNCTION services.early_event_reason() RETURNS text
LANGUAGE sql IMMUTABLE
RETURN 'it came while the order was pending';

-- What happened while an order was pending is not billed. Says whether there was anything.
CREATE FUNCTION services.void_early_events(of_order bigint, until timestamptz) RETURNS boolean
LANGUAGE plpgsql AS $$
BEGIN
    UPDATE held_events AS held SET void_reason = services.early_event_reason()
    FROM orders
    WHERE orders.id = of_order AND services.came_while_pending(held, orders, until) AND held.void_reason IS NULL;
    RETURN FOUND;
END $$;
