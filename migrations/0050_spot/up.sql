CREATE TABLE spot_prices (
    serial bigserial PRIMARY KEY,
    plan_id integer NOT NULL REFERENCES plans,
    city_id integer NOT NULL REFERENCES cities,
    at instant NOT NULL,
    price numeric NOT NULL
        CONSTRAINT spot_price_in_range CHECK (price >= 0 AND price < 1e12 AND scale(price) <= 12),
    recorded_in integer[] NOT NULL,
    voided_in integer[],
    void_reason text,
    CONSTRAINT void_has_a_reason CHECK ((voided_in IS NULL) = (void_reason IS NULL))
);
COMMENT ON TABLE spot_prices IS 'The price of an hour on a spot plan in a city, each until the next.';
COMMENT ON COLUMN spot_prices.recorded_in IS 'The next close of every bucket, in order, since it can touch any client.';
CREATE UNIQUE INDEX spot_price_is_stored_once ON spot_prices (plan_id, city_id, at) INCLUDE (price)
WHERE void_reason IS NULL;
CREATE INDEX spot_prices_by_time ON spot_prices (at);

CREATE TABLE bids (
    client_id bigint NOT NULL,
    service_id bigint NOT NULL,
    at instant NOT NULL,
    max_bid numeric NOT NULL
        CONSTRAINT bid_in_range CHECK (max_bid >= 0 AND max_bid < 1e12 AND scale(max_bid) <= 12),
    restart boolean NOT NULL,
    recorded_in integer NOT NULL,
    voided_in integer,
    voided_at timestamptz,
    void_reason text,
    CONSTRAINT one_bid_at_a_time UNIQUE NULLS NOT DISTINCT (client_id, service_id, at, voided_at),
    FOREIGN KEY (client_id, service_id) REFERENCES services
);
COMMENT ON TABLE bids IS 'The most that a service on a spot plan pays for an hour, each until the next.';
COMMENT ON COLUMN bids.restart IS 'Whether it is started again when the price comes back under the bid.';
CALL guard_facts('bids', 'at', 'at');

CREATE TABLE outbids (
    client_id bigint,
    service_id bigint,
    asked_at timestamptz NOT NULL,
    may_restart boolean NOT NULL DEFAULT true,
    PRIMARY KEY (client_id, service_id),
    FOREIGN KEY (client_id, service_id) REFERENCES services
);
COMMENT ON TABLE outbids IS 'Services that the platform was asked to stop, while the price stays above their bid.';
COMMENT ON COLUMN outbids.may_restart IS 'False once someone has asked for a stop themselves.';

-- The first instant whose bill a fact can change. An increment is free where the price passes the bid inside it. So
-- around such a price, a fact bears on an increment that began earlier, perhaps in a closed period. A spot plan's
-- increment is at most a day.
CREATE FUNCTION affects_from(of_client bigint, of_service bigint, fact_at timestamptz) RETURNS timestamptz
LANGUAGE plpgsql STABLE AS $$
DECLARE
    lowest_bid numeric := (SELECT min(max_bid) FROM bids WHERE (client_id, service_id) = (of_client, of_service));
BEGIN
    IF lowest_bid IS NULL THEN
        RETURN fact_at;
    END IF;
    RETURN CASE WHEN EXISTS (
        SELECT FROM spot_prices
        WHERE city_id = (SELECT city_id FROM services WHERE (client_id, id) = (of_client, of_service))
            AND at BETWEEN fact_at - interval '24 hours' AND fact_at + interval '24 hours' AND price > lowest_bid
            AND plan_id IN (SELECT plan_id FROM configurations WHERE (client_id, service_id) = (of_client, of_service))
    ) THEN fact_at - interval '24 hours' ELSE fact_at END;
END $$;

-- Once for a statement, it waits for every close. For each row, it stamps the price, and allows no change but a void.
CREATE FUNCTION stamp_spot_price() RETURNS trigger
LANGUAGE plpgsql AS $$
BEGIN
    IF TG_LEVEL = 'STATEMENT' THEN
        PERFORM hold_off_all_closes();
    ELSIF TG_OP = 'INSERT' THEN
        NEW.recorded_in := ARRAY(SELECT next_close FROM buckets ORDER BY id);
    ELSIF OLD.void_reason IS NULL AND btrim(NEW.void_reason) <> ''
        AND to_jsonb(NEW) - 'void_reason' = to_jsonb(OLD) - 'void_reason'
    THEN
        NEW.voided_in := ARRAY(SELECT next_close FROM buckets ORDER BY id);
    ELSE
        PERFORM refuse(TG_NAME, 'a stored fact never changes: void it and store another');
    END IF;
    RETURN NEW;
END $$;

CREATE TRIGGER stamp BEFORE INSERT OR UPDATE ON spot_prices EXECUTE FUNCTION stamp_spot_price();
CREATE TRIGGER facts_never_change BEFORE INSERT OR UPDATE ON spot_prices
FOR EACH ROW EXECUTE FUNCTION stamp_spot_price();
CREATE TRIGGER facts_stay_on_record BEFORE DELETE OR TRUNCATE ON spot_prices EXECUTE FUNCTION refuse_change();

-- Marks the clients whose closed periods a spot price changes. Migration 0067 adds `is_marked_late`.
CREATE FUNCTION mark_late_spot_prices() RETURNS trigger
LANGUAGE plpgsql AS $$
BEGIN
    IF EXISTS (SELECT FROM changed JOIN plans ON plans.id = plan_id WHERE billing <> 'spot') THEN
        PERFORM refuse('only_spot_plans_have_spot_prices', 'that plan does not follow the spot price');
    END IF;

    INSERT INTO late_marks (client_id, since)
    SELECT client_id, min(affected.since)
    FROM (SELECT plan_id, city_id, min(at) AS since FROM changed GROUP BY plan_id, city_id) AS earliest
    JOIN configurations USING (plan_id)
    JOIN billing_progress USING (client_id, service_id)
    CROSS JOIN installation
    CROSS JOIN LATERAL affects_from(client_id, service_id, earliest.since) AS affected (since)
    WHERE earliest.since < (closed_until + 2)::timestamp AT TIME ZONE time_zone
        AND affected.since < closed_until::timestamp AT TIME ZONE time_zone
        AND (client_id, service_id, earliest.city_id) IN (SELECT client_id, id, city_id FROM services)
        AND NOT is_marked_late(client_id, affected.since, 'infinity')
    GROUP BY client_id;
    RETURN NULL;
END $$;

CREATE TRIGGER mark_late_insert AFTER INSERT ON spot_prices
REFERENCING NEW TABLE AS changed EXECUTE FUNCTION mark_late_spot_prices();

CREATE TRIGGER mark_late_update AFTER UPDATE ON spot_prices
REFERENCING NEW TABLE AS changed EXECUTE FUNCTION mark_late_spot_prices();
