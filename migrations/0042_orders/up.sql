CREATE TABLE orders (
    -- The list of services shows orders among them, in the order of these ids.
    id bigint PRIMARY KEY DEFAULT nextval('service_refs_service_id_seq'),
    owner_id bigint NOT NULL REFERENCES clients,
    ref label NOT NULL,
    kind text NOT NULL,
    city_id integer NOT NULL REFERENCES cities,
    wanted jsonb NOT NULL,
    size jsonb NOT NULL,
    ordered_at timestamptz NOT NULL,
    expires_at timestamptz NOT NULL,
    state text NOT NULL DEFAULT 'pending'
    CONSTRAINT order_state_is_known CHECK (state IN ('pending', 'activated', 'failed', 'expired', 'cancelled')),
    ended_at timestamptz CONSTRAINT ended_order_has_a_time CHECK ((state = 'pending') = (ended_at IS NULL)),
    failure text
);
COMMENT ON TABLE orders IS 'Orders that wait for the platform. One bills nothing until it becomes a service.';
COMMENT ON COLUMN orders.wanted IS 'The configuration as it was asked for.';
COMMENT ON COLUMN orders.size IS 'The same, with what its plan supplies.';

CREATE UNIQUE INDEX pending_ref_is_unique ON orders (folded(ref)) WHERE state = 'pending';
CREATE INDEX orders_by_ref ON orders (folded(ref));
CREATE INDEX orders_by_owner ON orders (owner_id);
