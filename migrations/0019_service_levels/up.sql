CREATE TABLE outages (
    serial bigserial PRIMARY KEY,
    id label NOT NULL,
    starts_at instant NOT NULL,
    ends_at instant NOT NULL,
    announced_at instant,
    city_id integer REFERENCES cities,
    service_ids bigint[],
    recorded_in integer[] NOT NULL,
    voided_in integer[],
    void_reason text,
    CONSTRAINT outage_is_stored_once UNIQUE (id),
    CONSTRAINT void_has_a_reason CHECK ((voided_in IS NULL) = (void_reason IS NULL)),
    CONSTRAINT outage_ends_after_it_starts CHECK (ends_at > starts_at),
    CONSTRAINT maintenance_is_announced_ahead CHECK (announced_at <= starts_at),
    CONSTRAINT outage_covers_a_city_or_services CHECK (
        (city_id IS NULL) = coalesce(cardinality(service_ids) > 0, false)
    )
);
COMMENT ON TABLE outages IS 'Outages, and with `announced_at` maintenance, during which no outage counts.';
COMMENT ON COLUMN outages.recorded_in IS 'The next close of every bucket, in order, since it can touch any client.';
CREATE INDEX outages_by_end ON outages (ends_at);

CREATE FUNCTION stamp_outage() RETURNS trigger
LANGUAGE plpgsql AS $$
DECLARE
    next_closes integer[];
BEGIN
    PERFORM hold_off_all_closes();
    next_closes := ARRAY(SELECT next_close FROM buckets ORDER BY id);
    IF TG_OP = 'INSERT' THEN
        NEW.recorded_in := next_closes;
    ELSIF OLD.void_reason IS NULL AND btrim(NEW.void_reason) <> ''
        AND to_jsonb(NEW) - 'void_reason' = to_jsonb(OLD) - 'void_reason'
    THEN
        NEW.voided_in := next_closes;
    ELSE
        PERFORM refuse(TG_NAME, 'a stored fact never changes: void it and store another');
    END IF;

    INSERT INTO late_marks (client_id, since)
    SELECT DISTINCT service.client_id, NEW.starts_at
    FROM services AS service
    JOIN billing_progress AS progress ON (progress.client_id, progress.service_id) = (service.client_id, service.id)
    CROSS JOIN installation
    WHERE (service.city_id = NEW.city_id OR service.id = ANY (NEW.service_ids))
        AND NEW.starts_at < closed_until::timestamp AT TIME ZONE time_zone
        AND rating.has_agreements(service.client_id);
    RETURN NEW;
END $$;

CREATE TRIGGER facts_never_change BEFORE INSERT OR UPDATE ON outages FOR EACH ROW EXECUTE FUNCTION stamp_outage();
CREATE TRIGGER facts_stay_on_record BEFORE DELETE OR TRUNCATE ON outages EXECUTE FUNCTION refuse_change();

CREATE TABLE city_loads (
    city_id integer PRIMARY KEY REFERENCES cities,
    load numeric NOT NULL
        CONSTRAINT load_is_a_share CHECK (load BETWEEN 0 AND 1)
);
COMMENT ON TABLE city_loads IS 'How busy the platform last said that each city is.';

CREATE TABLE quotes (
    client_id bigint NOT NULL,
    id text NOT NULL,
    service_id bigint NOT NULL,
    service_class_id integer NOT NULL REFERENCES service_classes,
    starts_at instant,
    list_price numeric NOT NULL,
    price numeric NOT NULL,
    created_at timestamptz NOT NULL,
    expires_at timestamptz NOT NULL,
    rounds_used integer NOT NULL DEFAULT 0,
    accepted_at timestamptz,
    PRIMARY KEY (client_id, id),
    FOREIGN KEY (client_id, service_id) REFERENCES services
);
COMMENT ON COLUMN quotes.starts_at IS 'Null for as soon as it is accepted.';
COMMENT ON COLUMN quotes.price IS 'The monthly price on offer, or once accepted the one agreed.';
