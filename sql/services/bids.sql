-- The bids of services on spot plans, and which of those services the price has passed.

CREATE FUNCTION services.is_spot(plan text) RETURNS boolean
LANGUAGE sql STABLE
RETURN EXISTS (SELECT FROM plans WHERE folded(name) = folded(plan) AND billing = 'spot');

-- Why a service on this plan cannot have this bid, or none.
CREATE FUNCTION services.bid_faults(plan text, max_bid numeric, restart boolean)
RETURNS TABLE (column_name text, value text, cause text)
LANGUAGE sql STABLE AS $$
    SELECT 'max_bid', NULL, 'a service on a spot plan needs a bid: the most that it pays for an hour'
    WHERE max_bid IS NULL AND services.is_spot(plan)
    UNION ALL
    SELECT *, 'only a service on a spot plan has this'
    FROM (VALUES ('max_bid', max_bid::text), ('restart', nullif(restart, false)::text)) AS given (name, value)
    WHERE value IS NOT NULL AND NOT services.is_spot(plan)
$$;

-- What is left out stays as it was. A bid at the same instant is replaced, which is how a mistake is undone.
CREATE FUNCTION services.store_bid(
    of_client bigint, of_service bigint, since timestamptz, new_bid numeric, new_restart boolean
) RETURNS void
LANGUAGE plpgsql AS $$
DECLARE
    old bids := (SELECT bid FROM services.bid_at(of_client, of_service, since) AS bid);
BEGIN
    new_bid := coalesce(new_bid, old.max_bid);
    new_restart := coalesce(new_restart, old.restart, false);
    IF (new_bid, new_restart) IS DISTINCT FROM (old.max_bid, old.restart) THEN
        UPDATE bids SET void_reason = 'replaced'
        WHERE (client_id, service_id, at) = (of_client, of_service, since) AND voided_at IS NULL;
        INSERT INTO bids (client_id, service_id, at, max_bid, restart)
        VALUES (of_client, of_service, since, new_bid, new_restart);
    END IF;
END $$;

CREATE FUNCTION services.change_bid(
    of_client bigint, of_service bigint, since timestamptz, new_bid numeric, new_restart boolean
) RETURNS void
LANGUAGE plpgsql AS $$
BEGIN
    PERFORM ledger.lock(of_client);
    PERFORM refuse_with('invalid_value', jsonb_build_object('cause', fault))
    FROM rating.service_lives, services.outside_life(since, started_at, cancelled_at) AS fault
    WHERE (client_id, service_id) = (of_client, of_service) AND fault IS NOT NULL;
    IF NOT services.is_spot(services.size_at(of_client, of_service, since) ->> 'plan') THEN
        PERFORM refuse_with('not_on_spot');
    END IF;
    PERFORM services.store_bid(of_client, of_service, since, new_bid, new_restart);
    PERFORM services.announce('service.bid_changed', of_service, since);
END $$;

-- A service's bid beside the price. No row unless it is alive and on a spot plan at that instant.
CREATE FUNCTION services.spot_standing(of_client bigint, of_service bigint, moment timestamptz)
RETURNS TABLE (max_bid numeric, restart boolean, price numeric, is_outbid boolean)
LANGUAGE sql STABLE AS $$
    SELECT bid.max_bid, bid.restart, price, coalesce(price > bid.max_bid, false)
    FROM rating.service_lives AS life
    JOIN plans AS plan ON plan.id = rating.plan_at(of_client, of_service, moment) AND plan.billing = 'spot'
    CROSS JOIN LATERAL services.bid_at(of_client, of_service, moment) AS bid
    CROSS JOIN LATERAL rating.spot_price(plan.id, life.city_id, moment) AS price
    WHERE (life.client_id, life.service_id) = (of_client, of_service) AND coalesce(life.cancelled_at > moment, true)
$$;

-- The services that the platform must be asked to stop, and those that are no longer outbid.
-- One that was started again while it was outbid is asked for again.
CREATE FUNCTION services.spot_changes(moment timestamptz, only_service bigint DEFAULT NULL)
RETURNS TABLE (
    client_id bigint, service_id bigint, name text, max_bid numeric, price numeric, is_outbid boolean, is_news boolean,
    restart boolean
)
LANGUAGE sql STABLE AS $$
    SELECT
        client_id, service_id, ref::text, standing.max_bid, standing.price, coalesce(standing.is_outbid, false),
        asked.asked_at IS NULL, coalesce(standing.restart AND coalesce(asked.may_restart, true), false)
    FROM (
        SELECT * FROM service_refs WHERE service_id = only_service
        UNION ALL
        SELECT * FROM service_refs WHERE only_service IS NULL AND service_id IN (SELECT service_id FROM bids)
    ) AS bidder
    LEFT JOIN outbids AS asked USING (client_id, service_id)
    LEFT JOIN LATERAL services.spot_standing(client_id, service_id, moment) AS standing ON true
    WHERE CASE
        WHEN standing.is_outbid THEN EXISTS (
            SELECT FROM store.session_running_at(bidder.client_id, bidder.service_id, moment)
            WHERE coalesce(opened_at > asked.asked_at, true)
        )
        ELSE asked.asked_at IS NOT NULL
    END
    ORDER BY client_id, service_id
$$;
