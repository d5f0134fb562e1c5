ALTER TABLE meters
DROP CONSTRAINT meter_kind_is_known,
ADD CONSTRAINT meter_kind_is_known CHECK (kind IN ('counter', 'gauge', 'switch', 'record', 'sample'));

-- A meter's `aggregate` is 1 for max, 2 for last and 3 for p95. It is 0 until a sample meter states one.
INSERT INTO price_terms (section, term) VALUES ('meters', 'aggregate');

-- Alters a table of usage, whether it is on this server or Citus has it in the schema `shards`.
-- There, the view that stands in for the table makes Citus see a circular dependency and refuse, so the view is
-- dropped for the moment. It comes back with the columns that it had.
CREATE PROCEDURE alter_usage_table(table_name text, alteration text)
LANGUAGE plpgsql AS $$
DECLARE
    view_query text;
BEGIN
    IF to_regclass(format('shards.%I', table_name)) IS NULL THEN
        EXECUTE format('ALTER TABLE %I %s', table_name, alteration);
        RETURN;
    END IF;

    view_query := pg_get_viewdef(table_name);
    SET LOCAL citus.enable_ddl_propagation = off;
    EXECUTE format('DROP VIEW %I', table_name);
    SET LOCAL citus.enable_ddl_propagation = on;

    EXECUTE format('ALTER TABLE shards.%I %s', table_name, alteration);

    SET LOCAL citus.enable_ddl_propagation = off;
    EXECUTE format('CREATE VIEW %I AS %s', table_name, view_query);
    SET LOCAL citus.enable_ddl_propagation = on;
END $$;

-- The stored events met a stricter rule, so none is read again.
CALL alter_usage_table('events', 'DROP CONSTRAINT event_has_its_data');
CALL alter_usage_table('events', $rule$
    ADD CONSTRAINT event_has_its_data CHECK (
        CASE
            WHEN action IN ('count', 'set', 'read', 'write', 'sample') THEN value BETWEEN 0 AND 1e18
            WHEN action = 'change' THEN value BETWEEN -1e18 AND 1e18
            WHEN action IN ('record', 'quality') THEN record IS NOT NULL
            ELSE action IN ('start', 'stop', 'missing', 'on', 'off')
        END IS TRUE
    ) NOT VALID
$rule$);
