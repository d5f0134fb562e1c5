CREATE TABLE imported_sessions (
    client_id bigint NOT NULL,
    service_id bigint NOT NULL,
    opened_at instant NOT NULL,
    closed_at instant,
    recorded_in integer NOT NULL,
    closed_in integer,
    voided_in integer,
    voided_at timestamptz,
    void_reason text,
    CONSTRAINT session_is_stored_once UNIQUE NULLS NOT DISTINCT (client_id, service_id, opened_at, voided_at),
    CONSTRAINT session_has_a_service FOREIGN KEY (client_id, service_id) REFERENCES services,
    CONSTRAINT session_closes_after_opening CHECK (closed_at >= opened_at)
);
COMMENT ON TABLE imported_sessions IS 'Sessions as a file or staff stated them.';
COMMENT ON COLUMN imported_sessions.closed_in IS 'The first close that knew closed_at.';

CREATE TABLE sessions (
    client_id bigint NOT NULL,
    service_id bigint NOT NULL,
    opened_at timestamptz NOT NULL,
    closed_at timestamptz,
    closed_by text,
    PRIMARY KEY (client_id, service_id, opened_at),
    -- A session of no length takes up its one instant: an empty range would overlap nothing.
    CONSTRAINT sessions_never_overlap EXCLUDE USING gist (
        client_id WITH =,
        (service_id + 0) WITH =, -- Keeps look-ups off this index, which would read a service's whole history.
        tstzrange(opened_at, closed_at, CASE WHEN closed_at = opened_at THEN '[]' ELSE '[)' END) WITH &&
    )
);
COMMENT ON TABLE sessions IS 'What is billed. Triggers rebuild it from imported sessions, starts and stops.';
COMMENT ON COLUMN sessions.closed_by IS
    '`import` or `stop`; or, where the stop is lost, `running_list` or `next_session`.';

CREATE TABLE transfers (
    client_id bigint NOT NULL,
    service_id bigint NOT NULL,
    id label NOT NULL,
    at instant NOT NULL,
    direction text NOT NULL
        CONSTRAINT direction_is_known CHECK (direction IN ('read', 'write')),
    bytes bigint NOT NULL
        CONSTRAINT bytes_in_range CHECK (bytes BETWEEN 0 AND 1e18),
    file_name text,
    recorded_in integer NOT NULL,
    voided_in integer,
    voided_at timestamptz,
    void_reason text,
    CONSTRAINT transfer_is_stored_once UNIQUE NULLS NOT DISTINCT (client_id, service_id, id, voided_at),
    CONSTRAINT transfer_has_a_service FOREIGN KEY (client_id, service_id) REFERENCES services
);
CREATE INDEX transfers_by_time ON transfers (client_id, service_id, at);
