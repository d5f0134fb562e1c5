ALTER TABLE meters
DROP CONSTRAINT meter_kind_is_known,
ADD CONSTRAINT meter_kind_is_known CHECK (kind IN ('counter', 'gauge', 'switch', 'record', 'sample'));

-- A meter's `aggregate` is 1 for max, 2 for last and 3 for p95. It is 0 until a sample meter states one.
INSERT INTO price_terms (section, term) VALUES ('meters', 'aggregate');

-- The stored events met a stricter rule, so none is read again. On Citus they are in the schema `shards`.
DO $$
DECLARE
    events regclass := coalesce(to_regclass('shards.events'), 'events');
BEGIN
    EXECUTE format('ALTER TABLE %s DROP CONSTRAINT event_has_its_data', events);
    EXECUTE format($rule$
        ALTER TABLE %s ADD CONSTRAINT event_has_its_data CHECK (
            CASE
                WHEN action IN ('count', 'set', 'read', 'write', 'sample') THEN value BETWEEN 0 AND 1e18
                WHEN action = 'change' THEN value BETWEEN -1e18 AND 1e18
                WHEN action IN ('record', 'quality') THEN record IS NOT NULL
                ELSE action IN ('start', 'stop', 'missing', 'on', 'off')
            END IS TRUE
        ) NOT VALID
    $rule$, events);
END $$;
