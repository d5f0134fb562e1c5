-- A closed period is rated again at its own prices and tax, so those must stay as they were.

-- A backtest tries prices on closed periods. It takes no lock that a close needs, and can never commit.
CREATE TABLE backtests (
    started_at timestamptz NOT NULL DEFAULT now()
);
COMMENT ON TABLE backtests IS 'Always empty, except to the transaction of a backtest.';

CREATE FUNCTION refuse_backtest() RETURNS trigger
LANGUAGE plpgsql AS $$
BEGIN
    PERFORM refuse(TG_NAME, 'a backtest must be rolled back');
    RETURN NULL;
END $$;

CREATE CONSTRAINT TRIGGER backtests_never_commit AFTER INSERT ON backtests
INITIALLY DEFERRED FOR EACH ROW EXECUTE FUNCTION refuse_backtest();

-- The end of the latest closed period: of one client, or of anyone.
CREATE FUNCTION closed_until(of_client bigint DEFAULT NULL) RETURNS timestamptz
LANGUAGE plpgsql AS $$
DECLARE
    latest date;
BEGIN
    IF EXISTS (SELECT FROM backtests) THEN
        RETURN '-infinity';
    ELSIF of_client IS NULL THEN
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
    frozen_until timestamptz;
BEGIN
    -- No period was billed with an item or a list that this transaction added.
    IF EXISTS (SELECT FROM catalog_items WHERE id = (changed ->> 'item_id')::integer AND added_at = now())
        OR TG_TABLE_NAME <> 'agreement_versions'
        AND EXISTS (SELECT FROM price_lists WHERE id = (changed ->> 'price_list_id')::integer AND added_at = now())
    THEN
        RETURN coalesce(NEW, OLD);
    END IF;

    frozen_until := closed_until((changed ->> 'client_id')::bigint);
    IF least(OLD.valid_from, NEW.valid_from) < frozen_until THEN
        PERFORM refuse(TG_NAME, format(
            '%s cannot change before %s, the end of the latest closed period',
            TG_ARGV[0], (SELECT (frozen_until AT TIME ZONE time_zone)::date FROM installation)
        ));
    END IF;
    RETURN coalesce(NEW, OLD);
END $$;

CREATE TRIGGER closed_periods_keep_prices BEFORE INSERT OR UPDATE OR DELETE ON prices
FOR EACH ROW EXECUTE FUNCTION check_closed_periods('prices');

CREATE TRIGGER closed_periods_keep_price_lists BEFORE INSERT OR UPDATE OR DELETE ON price_list_versions
FOR EACH ROW EXECUTE FUNCTION check_closed_periods('price lists');

CREATE TRIGGER closed_periods_keep_windows BEFORE UPDATE OR DELETE ON price_list_edges
FOR EACH ROW EXECUTE FUNCTION check_closed_periods('windows');

CREATE TRIGGER closed_periods_keep_policies BEFORE INSERT OR UPDATE OR DELETE ON policy_versions
FOR EACH ROW EXECUTE FUNCTION check_closed_periods('policies');

CREATE TRIGGER closed_periods_keep_agreements BEFORE INSERT OR UPDATE OR DELETE ON agreement_versions
FOR EACH ROW EXECUTE FUNCTION check_closed_periods('agreements');

CREATE TRIGGER closed_periods_keep_parties BEFORE INSERT OR UPDATE OR DELETE ON agreement_parties
FOR EACH ROW EXECUTE FUNCTION check_closed_periods('agreements');

CREATE TRIGGER closed_periods_keep_groups BEFORE INSERT OR UPDATE OR DELETE ON memberships
FOR EACH ROW EXECUTE FUNCTION check_closed_periods('a client''s group');

CREATE TRIGGER closed_periods_keep_vat_rates BEFORE UPDATE OR DELETE ON vat_rates
FOR EACH ROW EXECUTE FUNCTION check_closed_periods('VAT rates');

-- An invoice that waits for its country's first rate needs that rate backdated. That alters no closed
-- period as long as VAT was already being charged, and no buyer there was billed without it.
CREATE FUNCTION is_rate_unused(new_country text, since timestamptz) RETURNS boolean
LANGUAGE plpgsql AS $$
BEGIN
    PERFORM closed_until(); -- For its locks.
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

-- TRUNCATE passes the row triggers above.
DO $$
DECLARE
    guarded regclass;
BEGIN
    FOR guarded IN SELECT DISTINCT tgrelid FROM pg_trigger WHERE tgfoid = 'check_closed_periods'::regproc LOOP
        EXECUTE format(
            'CREATE TRIGGER history_stays_on_record BEFORE TRUNCATE ON %s EXECUTE FUNCTION refuse_change()', guarded
        );
    END LOOP;
END $$;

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
