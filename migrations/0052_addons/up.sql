CREATE TABLE addons (
    id integer PRIMARY KEY,
    section text NOT NULL GENERATED ALWAYS AS ('addons') STORED,
    name label NOT NULL,
    FOREIGN KEY (id, section) REFERENCES catalog_items (id, section)
);
COMMENT ON TABLE addons IS 'Extras that are switched on for a service, at a monthly price or a share of its cost.';
CREATE UNIQUE INDEX addons_have_unique_names ON addons (folded(name));

INSERT INTO price_terms (section, term) VALUES ('addons', 'monthly'), ('addons', 'percent');

CREATE TABLE addon_switches (
    client_id bigint NOT NULL,
    service_id bigint NOT NULL,
    addon_id integer NOT NULL REFERENCES addons,
    at instant NOT NULL,
    is_on boolean NOT NULL,
    recorded_in integer NOT NULL,
    voided_in integer,
    voided_at timestamptz,
    void_reason text,
    CONSTRAINT one_switch_at_a_time UNIQUE NULLS NOT DISTINCT (client_id, service_id, addon_id, at, voided_at),
    FOREIGN KEY (client_id, service_id) REFERENCES services
);
COMMENT ON TABLE addon_switches IS 'Whether a service has an add-on, each until the next.';
CALL guard_facts('addon_switches', 'at', 'at');
