ALTER TABLE plans
ADD COLUMN billing text NOT NULL DEFAULT 'ahead'
    CONSTRAINT plan_billing_is_known CHECK (billing IN ('ahead', 'hourly', 'spot')),
ALTER COLUMN months DROP NOT NULL,
DROP CONSTRAINT term_is_1_3_or_12_months,
ADD CONSTRAINT plan_paid_ahead_has_a_term CHECK (
    CASE billing WHEN 'ahead' THEN coalesce(months BETWEEN 1 AND 60, false) ELSE months IS NULL END
);
COMMENT ON TABLE plans IS 'A configuration that is sold at a price of its own. Each service copies it.';
COMMENT ON COLUMN plans.billing IS 'Paid `ahead` for a term, or in arrears at its `hourly` price or the `spot` price.';
COMMENT ON COLUMN plans.operating_system_id IS 'Null on a VPS lets the order choose.';

-- A plan's increment_seconds is that of its kind until it states one, and again once it states 0.
ALTER TABLE prices
DROP CONSTRAINT increment_is_whole_seconds,
ADD CONSTRAINT increment_is_whole_seconds CHECK (
    term <> 'increment_seconds'
    OR (value = trunc(value) AND value BETWEEN CASE section WHEN 'plans' THEN 0 ELSE 1 END AND 31622400)
);

INSERT INTO price_terms (section, term) VALUES
    ('plans', 'hourly'),
    ('plans', 'monthly_cap'),
    ('plans', 'billed'),
    ('plans', 'increment_seconds'),
    ('plans', 'setup_fee');

ALTER TABLE configurations
ADD COLUMN plan_price numeric
    CONSTRAINT own_price_needs_a_plan CHECK (
        plan_price IS NULL OR plan_id IS NOT NULL AND plan_price >= 0 AND plan_price < 1e12
    );
COMMENT ON COLUMN configurations.plan_price IS 'This service''s own price for a term, in place of the catalog''s.';

ALTER TABLE billed_terms ADD COLUMN setup_fee numeric NOT NULL DEFAULT 0;

CREATE OR REPLACE FUNCTION check_plan() RETURNS trigger
LANGUAGE plpgsql AS $$
BEGIN
    IF EXISTS (SELECT FROM configurations WHERE plan_id = OLD.id) THEN
        PERFORM refuse(
            TG_NAME, 'once a service has had it, its size, term and kind of price are fixed; add another plan'
        );
    END IF;
    RETURN NEW;
END $$;
