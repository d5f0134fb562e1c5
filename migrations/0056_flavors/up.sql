CREATE TABLE plan_flavors (
    item_id integer REFERENCES plans,
    valid_from instant,
    flavor label,
    PRIMARY KEY (item_id, valid_from)
);
COMMENT ON TABLE plan_flavors IS 'The OpenStack flavor whose machines get a plan, each until the next. Null for none.';

CREATE TRIGGER closed_periods_keep_flavors BEFORE INSERT OR UPDATE OR DELETE ON plan_flavors
FOR EACH ROW EXECUTE FUNCTION check_closed_periods('a plan''s flavor');
CREATE TRIGGER history_stays_on_record BEFORE TRUNCATE ON plan_flavors EXECUTE FUNCTION refuse_change();

ALTER TABLE nova_messages ADD COLUMN flavor_name text;
