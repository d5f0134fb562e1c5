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

CREATE TRIGGER closed_periods_keep_vat_rates BEFORE UPDATE OR DELETE ON vat_rates
FOR EACH ROW EXECUTE FUNCTION check_closed_periods('VAT rates');

-- An invoice that waits for its country's first rate needs that rate backdated. That alters no closed
-- period as long as VAT was already being charged, and no buyer there was billed without it.
CREATE FUNCTION is_rate_unused(new_country text, since timestamptz) RETURNS boolean
LANGUAGE plpgsql AS $$
BEGIN
    PERFORM hold_off_all_closes();
    RETURN EXISTS (SELECT FROM vat_rates WHERE valid_from <= since)
        AND NOT EXISTS (SELECT FROM vat_rates WHERE country = new_country AND valid_from <= since)
        AND NOT EXISTS (
            SELECT FROM invoice_lines
            WHERE vat_country = new_country AND vat_category <> 'AE' AND period_end >= since::date
        );
END $$;

CREATE TRIGGER closed_periods_gain_no_vat_rate BEFORE INSERT ON vat_rates
FOR EACH ROW WHEN (NOT is_rate_unused(NEW.country, NEW.valid_from))
EXECUTE FUNCTION check_closed_periods('VAT rates');

CREATE TRIGGER closed_periods_keep_seller BEFORE INSERT OR UPDATE OR DELETE ON seller_details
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
