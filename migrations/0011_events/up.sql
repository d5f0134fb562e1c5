CREATE TABLE events (
    client_id bigint NOT NULL,
    service_id bigint NOT NULL,
    at instant NOT NULL,
    digest bigint NOT NULL,
    meter_id integer,
    recorded_in integer NOT NULL,
    source text COLLATE "C" NOT NULL,
    id text COLLATE "C" NOT NULL,
    action text NOT NULL,
    value numeric,
    resource text COLLATE "C" NOT NULL DEFAULT '',
    record jsonb,
    voided_in integer,
    voided_at timestamptz,
    void_reason text,
    CONSTRAINT event_is_stored_once UNIQUE NULLS NOT DISTINCT (client_id, source, id, voided_at),
    CONSTRAINT event_has_its_data CHECK (
        CASE
            WHEN action IN ('count', 'set', 'read', 'write') THEN value BETWEEN 0 AND 1e18
            WHEN action = 'change' THEN value BETWEEN -1e18 AND 1e18
            WHEN action IN ('record', 'quality') THEN record IS NOT NULL
            ELSE action IN ('start', 'stop', 'missing', 'on', 'off')
        END IS TRUE
    ),
    CONSTRAINT void_has_a_reason CHECK (num_nulls(voided_in, voided_at, nullif(btrim(void_reason), '')) IN (0, 3))
);
COMMENT ON TABLE events IS 'Accepted usage events. One trigger checks each statement: a check per row is too slow.';
COMMENT ON COLUMN events.digest IS 'Of the content as it arrived. It tells a repeat from an id that is used again.';
COMMENT ON COLUMN events.action IS '`missing` is a stop inferred from the platform''s list of running instances.';
COMMENT ON COLUMN events.resource IS 'Of a gauge or switch. For a transfer, the file''s name.';
CREATE INDEX events_by_time ON events (client_id, service_id, meter_id, at);
CREATE INDEX starts_and_stops ON events (client_id, service_id, at) WHERE action IN ('start', 'stop', 'missing');
CREATE INDEX quality_records ON events (client_id, service_id, at) WHERE action = 'quality';
CREATE INDEX voided_events ON events (client_id, source, id, digest) WHERE voided_at IS NOT NULL;

CREATE TABLE held_events (
    serial bigserial PRIMARY KEY,
    owner_id bigint,
    source text COLLATE "C" NOT NULL,
    id text COLLATE "C" NOT NULL,
    type text NOT NULL,
    subject text,
    at instant NOT NULL,
    digest bigint NOT NULL,
    data jsonb NOT NULL,
    cause text NOT NULL,
    reason text NOT NULL,
    void_reason text,
    UNIQUE (source, id, digest)
);
COMMENT ON TABLE held_events IS 'Events that cannot be billed yet. One that can moves to `events`.';
COMMENT ON COLUMN held_events.owner_id IS 'The subject''s client, where the subject is known.';
COMMENT ON COLUMN held_events.cause IS 'Says what must change before another try is worth it.';

CREATE TABLE service_meters (
    client_id bigint,
    service_id bigint,
    meter_id integer REFERENCES meters,
    PRIMARY KEY (client_id, service_id, meter_id),
    FOREIGN KEY (client_id, service_id) REFERENCES services
);
COMMENT ON TABLE service_meters IS 'The meters that each service has ever reported.';

CREATE TABLE daily_sums (
    client_id bigint,
    service_id bigint,
    meter_id integer,
    day date,
    action text,
    first_at timestamptz NOT NULL,
    last_at timestamptz NOT NULL,
    total numeric NOT NULL,
    PRIMARY KEY (client_id, service_id, meter_id, day, action)
) WITH (fillfactor = 70);
COMMENT ON TABLE daily_sums IS 'Counter and transfer events by local date. A transfer''s meter is 0.';

CREATE TABLE monthly_sums (LIKE daily_sums INCLUDING INDEXES) WITH (fillfactor = 70);
ALTER TABLE monthly_sums RENAME day TO month;
COMMENT ON TABLE monthly_sums IS 'The same by local month, so that a balance reads one row where it can.';

CREATE TABLE levels (
    client_id bigint,
    service_id bigint,
    meter_id integer,
    resource text COLLATE "C",
    starts_at timestamptz NOT NULL,
    ends_at timestamptz,
    level numeric NOT NULL,
    PRIMARY KEY (client_id, service_id, meter_id, ends_at, resource)
);
COMMENT ON TABLE levels IS 'Where a gauge is not 0, or a switch is on. Triggers rebuild it from events.';

CREATE TABLE ignored_events (
    client_id bigint,
    service_id bigint,
    meter_id integer,
    resource text COLLATE "C",
    at timestamptz NOT NULL,
    source text COLLATE "C" NOT NULL,
    id text COLLATE "C" NOT NULL,
    reason text NOT NULL,
    is_held boolean NOT NULL
);
COMMENT ON TABLE ignored_events IS 'Starts, stops and switch events that change nothing. Rebuilt with the rest.';
CREATE INDEX ignored_events_by_time ON ignored_events (client_id, service_id, at);

CREATE FUNCTION follow_events() RETURNS trigger
LANGUAGE plpgsql AS $$
BEGIN
    IF TG_OP = 'UPDATE' THEN
        -- Erasing file names voids nothing, and so changes no bill.
        IF (SELECT count(voided_at) FROM changed) = (SELECT count(voided_at) FROM earlier) THEN
            RETURN NULL;
        END IF;
    END IF;
    PERFORM usage.follow_events(ARRAY(SELECT ROW(changed.*)::events FROM changed), is_new => TG_OP = 'INSERT');
    RETURN NULL;
END $$;

CREATE TRIGGER rebuild_on_insert AFTER INSERT ON events
REFERENCING NEW TABLE AS changed EXECUTE FUNCTION follow_events();

CREATE TRIGGER rebuild_on_update AFTER UPDATE ON events
REFERENCING OLD TABLE AS earlier NEW TABLE AS changed EXECUTE FUNCTION follow_events();

CREATE TRIGGER facts_never_change BEFORE UPDATE ON events FOR EACH ROW EXECUTE FUNCTION stamp_change();

CREATE TRIGGER facts_stay_on_record BEFORE DELETE OR TRUNCATE ON events EXECUTE FUNCTION refuse_change();

CREATE FUNCTION check_meter() RETURNS trigger
LANGUAGE plpgsql AS $$
BEGIN
    IF EXISTS (SELECT FROM service_meters WHERE meter_id = OLD.id) THEN
        PERFORM refuse(TG_NAME, 'only its prices can change once a meter has usage; add another meter');
    END IF;
    RETURN NULL;
END $$;

CREATE TRIGGER used_meter_is_fixed AFTER UPDATE ON meters
FOR EACH ROW WHEN (OLD IS DISTINCT FROM NEW) EXECUTE FUNCTION check_meter();
