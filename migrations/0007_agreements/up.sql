CREATE TABLE agreements (
    id serial PRIMARY KEY,
    name label NOT NULL
);
CREATE UNIQUE INDEX agreements_have_unique_names ON agreements (folded(name));

CREATE TABLE agreement_versions (
    agreement_id integer REFERENCES agreements,
    valid_from instant,
    until instant,
    price_list_id integer REFERENCES price_lists,
    discount_percent numeric
        CONSTRAINT discount_in_range CHECK (discount_percent BETWEEN 0 AND 100),
    monthly_minimum numeric
        CONSTRAINT minimum_is_not_negative CHECK (monthly_minimum >= 0),
    upfront numeric
        CONSTRAINT upfront_is_not_negative CHECK (upfront >= 0),
    monthly_grant numeric,
    grant_months integer,
    service_class_id integer REFERENCES service_classes,
    class_price numeric,
    allowed_class_ids integer[],
    PRIMARY KEY (agreement_id, valid_from),
    CONSTRAINT grant_months_need_a_grant CHECK (
        coalesce(monthly_grant >= 0, grant_months IS NULL) AND coalesce(grant_months > 0, true)
    ),
    CONSTRAINT class_price_needs_a_class CHECK (
        class_price IS NULL OR class_price >= 0 AND service_class_id IS NOT NULL
    ),
    CONSTRAINT agreement_ends_after_it_starts CHECK (until >= valid_from)
);
COMMENT ON TABLE agreement_versions IS 'Each holds until `until` or the next of its agreement. Null states nothing.';

CREATE TABLE party_kinds (
    rank integer PRIMARY KEY,
    name text NOT NULL
);
COMMENT ON TABLE party_kinds IS 'What an agreement can apply to, the most specific first.';
INSERT INTO party_kinds VALUES (1, 'services'), (2, 'clients'), (3, 'groups'), (4, 'cities'), (5, 'everyone');

CREATE TABLE agreement_parties (
    agreement_id integer NOT NULL,
    valid_from instant NOT NULL,
    rank integer NOT NULL REFERENCES party_kinds,
    party_id bigint NOT NULL,
    PRIMARY KEY (agreement_id, valid_from, rank, party_id),
    FOREIGN KEY (agreement_id, valid_from) REFERENCES agreement_versions ON DELETE CASCADE
);
COMMENT ON COLUMN agreement_parties.party_id IS 'The id of the service, client, group or city; 0 for everyone.';
CREATE INDEX agreements_by_party ON agreement_parties (rank, party_id);

-- Here and not in sql/, since the guard below reads it.
CREATE VIEW agreement_spans AS
SELECT
    party.rank,
    party.party_id,
    version.*,
    least(version.until::timestamptz, 'infinity', (
        SELECT min(later.valid_from) FROM agreement_versions AS later
        WHERE later.agreement_id = version.agreement_id AND later.valid_from > version.valid_from
    )) AS valid_until
FROM agreement_parties AS party
JOIN agreement_versions AS version USING (agreement_id, valid_from);

CREATE FUNCTION check_agreements_compose() RETURNS trigger
LANGUAGE plpgsql AS $$
DECLARE
    clash text;
BEGIN
    SELECT format(
        'the agreements %s and %s both state %s for the same party at once',
        (SELECT name FROM agreements WHERE id = own.agreement_id),
        (SELECT name FROM agreements WHERE id = other.agreement_id),
        term.name
    )
    INTO clash
    FROM agreement_spans AS own
    JOIN agreement_spans AS other USING (rank, party_id)
    CROSS JOIN LATERAL (VALUES
        ('price_list', own.price_list_id + other.price_list_id),
        ('discount_percent', own.discount_percent + other.discount_percent),
        ('monthly_minimum', own.monthly_minimum + other.monthly_minimum),
        ('upfront', own.upfront + other.upfront),
        ('monthly_grant', own.monthly_grant + other.monthly_grant),
        ('service_class', own.service_class_id + other.service_class_id),
        ('service_classes', cardinality(own.allowed_class_ids) + cardinality(other.allowed_class_ids))
    ) AS term (name, if_both_state_it)
    WHERE own.agreement_id = NEW.agreement_id AND other.agreement_id <> NEW.agreement_id
        AND greatest(own.valid_from, other.valid_from) < least(own.valid_until, other.valid_until)
        AND term.if_both_state_it IS NOT NULL
    LIMIT 1;

    IF clash IS NOT NULL THEN
        PERFORM refuse(TG_NAME, clash);
    END IF;
    RETURN NULL;
END $$;

CREATE CONSTRAINT TRIGGER agreements_compose AFTER INSERT OR UPDATE ON agreement_versions
INITIALLY DEFERRED FOR EACH ROW EXECUTE FUNCTION check_agreements_compose();
