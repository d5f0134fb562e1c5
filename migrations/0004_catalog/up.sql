CREATE TABLE catalog_items (
    id serial PRIMARY KEY,
    section text NOT NULL,
    exists_from timestamptz NOT NULL,
    added_at timestamptz NOT NULL DEFAULT now(),
    UNIQUE (id, section)
);
COMMENT ON TABLE catalog_items IS 'Whatever can carry a price. Named items have a row in their section''s table.';

-- The sections with no names each have one item, which has always existed.
INSERT INTO catalog_items (section, exists_from, added_at)
SELECT unnest(ARRAY['billing', 'vps', 'app']), '-infinity', '-infinity';

CREATE UNIQUE INDEX nameless_section_has_one_item ON catalog_items (section)
WHERE section IN ('billing', 'vps', 'app');

CREATE TABLE cities (
    id integer PRIMARY KEY,
    section text NOT NULL GENERATED ALWAYS AS ('cities') STORED,
    name label NOT NULL,
    country text NOT NULL CONSTRAINT city_country_is_known REFERENCES countries,
    FOREIGN KEY (id, section) REFERENCES catalog_items (id, section)
);
CREATE UNIQUE INDEX cities_have_unique_names ON cities (folded(name));

CREATE TABLE disk_types (
    id integer PRIMARY KEY,
    section text NOT NULL GENERATED ALWAYS AS ('disk_types') STORED,
    name label NOT NULL,
    FOREIGN KEY (id, section) REFERENCES catalog_items (id, section)
);
CREATE UNIQUE INDEX disk_types_have_unique_names ON disk_types (folded(name));

CREATE TABLE tariffs (
    id integer PRIMARY KEY,
    section text NOT NULL GENERATED ALWAYS AS ('tariffs') STORED,
    name label NOT NULL,
    FOREIGN KEY (id, section) REFERENCES catalog_items (id, section)
);
CREATE UNIQUE INDEX tariffs_have_unique_names ON tariffs (folded(name));

CREATE TABLE gpus (
    id integer PRIMARY KEY,
    section text NOT NULL GENERATED ALWAYS AS ('gpus') STORED,
    name label NOT NULL,
    FOREIGN KEY (id, section) REFERENCES catalog_items (id, section)
);
CREATE UNIQUE INDEX gpus_have_unique_names ON gpus (folded(name));

CREATE TABLE operating_systems (
    id integer PRIMARY KEY,
    section text NOT NULL GENERATED ALWAYS AS ('operating_systems') STORED,
    name label NOT NULL,
    FOREIGN KEY (id, section) REFERENCES catalog_items (id, section)
);
CREATE UNIQUE INDEX operating_systems_have_unique_names ON operating_systems (folded(name));

CREATE TABLE backends (
    id integer PRIMARY KEY,
    section text NOT NULL GENERATED ALWAYS AS ('backends') STORED,
    name label NOT NULL,
    FOREIGN KEY (id, section) REFERENCES catalog_items (id, section)
);
CREATE UNIQUE INDEX backends_have_unique_names ON backends (folded(name));

CREATE TABLE service_classes (
    id integer PRIMARY KEY,
    section text NOT NULL GENERATED ALWAYS AS ('service_classes') STORED,
    name label NOT NULL,
    FOREIGN KEY (id, section) REFERENCES catalog_items (id, section)
);
CREATE UNIQUE INDEX service_classes_have_unique_names ON service_classes (folded(name));

CREATE TABLE plans (
    id integer PRIMARY KEY,
    section text NOT NULL GENERATED ALWAYS AS ('plans') STORED,
    name label NOT NULL,
    kind text NOT NULL,
    months integer NOT NULL
        CONSTRAINT term_is_1_3_or_12_months CHECK (months IN (1, 3, 12)),
    disk_type_id integer REFERENCES disk_types,
    tariff_id integer REFERENCES tariffs,
    capacity_gb numeric,
    vcpus integer,
    ram_gb numeric,
    operating_system_id integer REFERENCES operating_systems,
    gpus text,
    backend_id integer REFERENCES backends,
    max_instances integer,
    UNIQUE (id, kind),
    FOREIGN KEY (id, section) REFERENCES catalog_items (id, section)
);
COMMENT ON TABLE plans IS 'A configuration that is sold at a fixed price for a term. Each service copies it.';
CREATE UNIQUE INDEX plans_have_unique_names ON plans (folded(name));

CREATE TABLE price_terms (
    section text,
    term text,
    unstated_value numeric NOT NULL DEFAULT 0,
    is_secret boolean NOT NULL DEFAULT false,
    PRIMARY KEY (section, term)
);
COMMENT ON TABLE price_terms IS 'What each section of the catalog can state.';

INSERT INTO price_terms (section, term, unstated_value) VALUES
    ('billing', 'prorate', 0),
    ('billing', 'refund_unused', 0),
    ('plans', 'price', 0),
    ('plans', 'refund_unused', 0),
    ('cities', 'regional_fee', 0),
    ('disk_types', 'monthly', 0),
    ('disk_types', 'per_gb_month', 0),
    ('disk_types', 'per_gb_written', 0),
    ('tariffs', 'monthly', 0),
    ('tariffs', 'included_tb', 0),
    ('tariffs', 'per_extra_gb', 0),
    ('vps', 'startup', 0),
    ('vps', 'per_vcpu_hour', 0),
    ('vps', 'per_ram_gb_hour', 0),
    ('vps', 'increment_seconds', 1),
    ('vps', 'monthly_cap_hours', 0),
    ('app', 'startup', 0),
    ('app', 'per_instance_hour', 0),
    ('app', 'increment_seconds', 1),
    ('app', 'monthly_cap_hours', 0),
    ('gpus', 'hourly', 0),
    ('operating_systems', 'hourly', 0),
    ('backends', 'hourly', 0),
    ('meters', 'price', 0),
    ('meters', 'tiers', 0),
    ('meters', 'tier_mode', 0),
    ('meters', 'policy', 0),
    ('meters', '$', 0),
    ('meters', 'measurable', 0),
    ('service_classes', 'monthly', 0),
    ('service_classes', 'price_list', 0),
    ('service_classes', 'availability_percent', 0),
    ('service_classes', 'credits', 0),
    ('service_classes', 'bandwidth_mbps', 0),
    ('service_classes', 'delay_ms', 0),
    ('service_classes', 'loss_percent', 0),
    ('service_classes', 'quality_credit_percent', 0),
    ('service_classes', 'rounds', 3),
    ('service_classes', 'quote_hours', 24);

INSERT INTO price_terms (section, term, unstated_value, is_secret) VALUES
    ('service_classes', 'floor_percent', 100, true),
    ('service_classes', 'busy_floor_percent', 100, true);

CREATE TABLE price_lists (
    id serial PRIMARY KEY,
    name label NOT NULL,
    added_at timestamptz NOT NULL DEFAULT now()
);
CREATE UNIQUE INDEX price_lists_have_unique_names ON price_lists (folded(name));
INSERT INTO price_lists (name, added_at) VALUES ('default', '-infinity');

CREATE TABLE price_list_versions (
    price_list_id integer REFERENCES price_lists,
    valid_from instant,
    overrides_id integer NOT NULL REFERENCES price_lists,
    windows jsonb NOT NULL,
    PRIMARY KEY (price_list_id, valid_from),
    CONSTRAINT default_list_overrides_nothing CHECK (price_list_id <> 1)
);
COMMENT ON TABLE price_list_versions IS 'What a list overrides and when it holds, each until the next.';
COMMENT ON COLUMN price_list_versions.windows IS 'Pairs of cron lines. With none, the list always holds.';

CREATE TABLE price_list_edges (
    price_list_id integer REFERENCES price_lists,
    valid_from timestamptz,
    holds boolean NOT NULL,
    PRIMARY KEY (price_list_id, valid_from)
);
COMMENT ON TABLE price_list_edges IS 'Windows worked out ahead: where a list starts or stops holding.';

CREATE TABLE window_horizon (
    until timestamptz PRIMARY KEY
);
COMMENT ON TABLE window_horizon IS 'One row: how far ahead price_list_edges reaches.';

CREATE TABLE prices (
    price_list_id integer NOT NULL DEFAULT 1 REFERENCES price_lists,
    item_id integer NOT NULL,
    section text NOT NULL,
    term text NOT NULL,
    term_family text NOT NULL GENERATED ALWAYS AS (CASE WHEN term LIKE '$%' THEN '$' ELSE term END) STORED,
    valid_from instant NOT NULL,
    value numeric
        CONSTRAINT price_in_range CHECK (value >= 0 AND value < 1e12 AND scale(value) <= 12),
    tiers jsonb,
    PRIMARY KEY (price_list_id, item_id, term, valid_from),
    CONSTRAINT price_has_an_item FOREIGN KEY (item_id, section) REFERENCES catalog_items (id, section),
    CONSTRAINT price_term_fits_section FOREIGN KEY (section, term_family) REFERENCES price_terms,
    CONSTRAINT default_list_inherits_nothing CHECK (value IS NOT NULL OR price_list_id <> 1),
    CONSTRAINT tiers_are_counted CHECK (
        coalesce(jsonb_array_length(tiers), 0)
        = CASE WHEN term IN ('tiers', 'credits') THEN coalesce(value, 0) ELSE 0 END
    ),
    CONSTRAINT prorate_is_on_or_off CHECK (term <> 'prorate' OR value IN (0, 1)),
    CONSTRAINT increment_is_whole_seconds CHECK (
        term <> 'increment_seconds' OR (value = trunc(value) AND value BETWEEN 1 AND 31622400)
    )
);
COMMENT ON TABLE prices IS 'Every price and dated setting. Each holds until the next of its list, item and term.';
COMMENT ON COLUMN prices.term IS 'One that starts with $ is a price that a meter''s policy reads.';
COMMENT ON COLUMN prices.value IS
    'Null inherits again. For `tiers`, their number; for `tier_mode`, 1 is volume; for `policy`, its id or 0.';
CREATE INDEX prices_by_date ON prices (price_list_id, valid_from);

CREATE TABLE price_sheets (
    price_list_id integer,
    valid_from timestamptz,
    prices jsonb NOT NULL,
    PRIMARY KEY (price_list_id, valid_from)
);
COMMENT ON TABLE price_sheets IS 'All that a list states at each of its dates, so that rating needs one lookup.';
COMMENT ON COLUMN price_sheets.prices IS 'Each key is an item''s id and a term. The triggers below write it.';

CREATE FUNCTION renew_price_sheets() RETURNS void
LANGUAGE plpgsql AS $$
BEGIN
    INSERT INTO price_sheets (price_list_id, valid_from, prices)
    SELECT missing.*, (
        SELECT jsonb_strip_nulls(
            jsonb_object_agg(item_id || term, coalesce(tiers, to_jsonb(value)) ORDER BY valid_from)
        )
        FROM prices
        WHERE price_list_id = missing.price_list_id AND valid_from <= missing.valid_from
    )
    FROM (
        SELECT price_list_id, valid_from FROM prices EXCEPT SELECT price_list_id, valid_from FROM price_sheets
    ) AS missing;
END $$;

CREATE FUNCTION follow_prices() RETURNS trigger
LANGUAGE plpgsql AS $$
BEGIN
    IF TG_NAME = 'rebuild_at_commit' THEN
        PERFORM renew_price_sheets();
    ELSE
        DELETE FROM price_sheets
        WHERE price_list_id IN (OLD.price_list_id, NEW.price_list_id)
            AND valid_from >= least(OLD.valid_from, NEW.valid_from);
    END IF;
    RETURN coalesce(NEW, OLD);
END $$;

CREATE TRIGGER rebuild_later BEFORE INSERT OR UPDATE OR DELETE ON prices FOR EACH ROW EXECUTE FUNCTION follow_prices();
CREATE CONSTRAINT TRIGGER rebuild_at_commit AFTER INSERT OR UPDATE OR DELETE ON prices
INITIALLY DEFERRED FOR EACH ROW EXECUTE FUNCTION follow_prices();

CREATE TABLE seller_details (
    key text
        CONSTRAINT seller_key_is_known CHECK (
            key IN ('name', 'address', 'country', 'vat_id', 'email', 'iban', 'payment_days', 'eu_consumer_vat')
        ),
    valid_from instant,
    value text NOT NULL,
    country text GENERATED ALWAYS AS (CASE key WHEN 'country' THEN value END) STORED
        CONSTRAINT seller_country_is_known REFERENCES countries,
    PRIMARY KEY (key, valid_from),
    CONSTRAINT payment_days_in_range CHECK (key <> 'payment_days' OR value ~ '^[0-9]{1,3}$'),
    CONSTRAINT eu_consumer_vat_is_known CHECK (key <> 'eu_consumer_vat' OR value IN ('destination', 'origin'))
);
COMMENT ON TABLE seller_details IS 'The provider''s own details. Each holds until the next of its key, like a price.';

CREATE TABLE vat_rates (
    country text CONSTRAINT vat_country_is_known REFERENCES countries,
    valid_from instant,
    percent numeric NOT NULL
        CONSTRAINT vat_rate_in_range CHECK (percent BETWEEN 0 AND 100 AND scale(percent) <= 4),
    PRIMARY KEY (country, valid_from)
);
