CREATE TABLE meters (
    id integer PRIMARY KEY,
    section text NOT NULL GENERATED ALWAYS AS ('meters') STORED,
    name label NOT NULL,
    kind text NOT NULL
        CONSTRAINT meter_kind_is_known CHECK (kind IN ('counter', 'gauge', 'switch', 'record')),
    unit label,
    scale numeric NOT NULL DEFAULT 1
        CONSTRAINT meter_scale_is_positive CHECK (scale > 0),
    per text,
    checkpoint text,
    FOREIGN KEY (id, section) REFERENCES catalog_items (id, section),
    CONSTRAINT levels_are_priced_per_time CHECK (
        CASE WHEN kind IN ('gauge', 'switch') THEN coalesce(per IN ('second', 'hour', 'month'), false)
        ELSE per IS NULL END
    ),
    CONSTRAINT only_gauges_have_checkpoints CHECK (checkpoint IS NULL OR (checkpoint, kind) = ('day_start', 'gauge'))
);
COMMENT ON COLUMN meters.scale IS 'How many reported units make one priced unit.';
CREATE UNIQUE INDEX meters_have_unique_names ON meters (folded(name));

CREATE TABLE policies (
    id integer PRIMARY KEY,
    section text NOT NULL GENERATED ALWAYS AS ('policies') STORED,
    name label NOT NULL CONSTRAINT policies_have_unique_names UNIQUE,
    FOREIGN KEY (id, section) REFERENCES catalog_items (id, section)
);

CREATE TABLE policy_versions (
    item_id integer REFERENCES policies,
    valid_from instant,
    stated_source text,
    full_source text NOT NULL,
    function_name text NOT NULL,
    value_names text[] NOT NULL,
    price_names text[] NOT NULL,
    PRIMARY KEY (item_id, valid_from)
);
COMMENT ON TABLE policy_versions IS 'Each holds until the next of its policy.';
COMMENT ON COLUMN policy_versions.stated_source IS 'Null where only a policy that it extends changed.';
COMMENT ON COLUMN policy_versions.full_source IS 'The policies that it extends, and then its own text.';
COMMENT ON COLUMN policy_versions.function_name IS 'Its compiled form, in the schema compiled_policies.';

CREATE SCHEMA compiled_policies;
