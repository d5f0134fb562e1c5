-- A closed period is rated again at its own prices and tax, so those must stay as they were.

-- The end of the latest closed period: of one client, or of anyone.
CREATE FUNCTION closed_until(of_client bigint DEFAULT NULL) RETURNS timestamptz
LANGUAGE plpgsql AS $$
DECLARE
    latest date;
BEGIN
    IF of_client IS NULL THEN
        PERFORM hold_off_all_closes();
        SELECT max(closed_until) INTO latest FROM billing_progress;
    ELSE
        PERFORM hold_off_close(of_client);
        SELECT max(closed_until) INTO latest FROM billing_progress WHERE client_id = of_client;
    END IF;
    RETURN coalesce((SELECT latest::timestamp AT TIME ZONE time_zone FROM installation), '-infinity');
END $$;

CREATE FUNCTION check_closed_periods() RETURNS trigger
LANGUAGE plpgsql AS $$
DECLARE
    changed jsonb := to_jsonb(coalesce(OLD, NEW));
    frozen_until timestamptz := closed_until((changed ->> 'client_id')::bigint);
    -- No period was billed with an item that this transaction added.
    is_new_item boolean := EXISTS (
        SELECT FROM catalog_items WHERE id = (changed ->> 'item_id')::integer AND added_at = now()
    );
BEGIN
    IF least(OLD.valid_from, NEW.valid_from) < frozen_until AND NOT is_new_item THEN
        PERFORM refuse(TG_NAME, format(
            '%s cannot change before %s, the end of the latest closed period',
            TG_ARGV[0], (SELECT (frozen_until AT TIME ZONE time_zone)::date FROM installation)
        ));
    END IF;
    RETURN coalesce(NEW, OLD);
END $$;

CREATE TRIGGER closed_periods_keep_prices BEFORE INSERT OR UPDATE OR DELETE ON prices
FOR EACH ROW EXECUTE FUNCTION check_closed_periods('prices');

CREATE TRIGGER closed_periods_keep_vat_rates BEFORE INSERT OR UPDATE OR DELETE ON vat_rates
FOR EACH ROW EXECUTE FUNCTION check_closed_periods('VAT rates');

CREATE TRIGGER closed_periods_keep_seller BEFORE INSERT OR UPDATE OR DELETE ON sellers
FOR EACH ROW EXECUTE FUNCTION check_closed_periods('the seller');

CREATE TRIGGER closed_periods_keep_tax_status BEFORE INSERT OR UPDATE OR DELETE ON tax_statuses
FOR EACH ROW EXECUTE FUNCTION check_closed_periods('a client''s country and VAT status');

CREATE FUNCTION check_progress() RETURNS trigger
LANGUAGE plpgsql AS $$
BEGIN
    PERFORM refuse(TG_NAME, 'a closed period cannot be opened: it would be billed twice');
    RETURN NULL;
END $$;

CREATE TRIGGER closed_periods_stay_closed BEFORE UPDATE ON billing_progress
FOR EACH ROW WHEN (NEW.closed_until < OLD.closed_until) EXECUTE FUNCTION check_progress();

CREATE TRIGGER closed_periods_stay_on_record BEFORE DELETE OR TRUNCATE ON billing_progress
EXECUTE FUNCTION check_progress();
