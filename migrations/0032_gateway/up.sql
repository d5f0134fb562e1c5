ALTER TABLE credit_cards ADD COLUMN is_blocked boolean NOT NULL DEFAULT false;
COMMENT ON COLUMN credit_cards.is_blocked IS 'Its bank has declined it for good, so only staff can charge it.';

-- Stripe's test mode has customers, cards and payments of its own. Release 0.1.0 did not record the mode.
ALTER TABLE credit_cards ADD COLUMN gateway text, ADD COLUMN is_live boolean;
ALTER TABLE payments ADD COLUMN gateway text, ADD COLUMN is_live boolean;
COMMENT ON COLUMN credit_cards.is_live IS 'False in a test mode. Null until an imported or older card is charged.';
COMMENT ON COLUMN payments.is_live IS 'False in a test mode. Null for a transfer, and where it was not recorded.';

UPDATE credit_cards SET
    gateway = CASE WHEN starts_with(gateway_token, 'test_') THEN 'test' ELSE 'stripe' END,
    is_live = CASE WHEN starts_with(gateway_token, 'test_') THEN false END;
UPDATE payments SET
    gateway = CASE WHEN starts_with(reference, 'test_') THEN 'test' ELSE 'stripe' END,
    is_live = CASE WHEN starts_with(reference, 'test_') THEN false END
WHERE method = 'card';

ALTER TABLE gateway_customers ADD COLUMN replaced_at timestamptz;
COMMENT ON COLUMN gateway_customers.replaced_at IS 'When the gateway no longer knew it. Its notices are still booked.';
ALTER TABLE gateway_customers DROP CONSTRAINT gateway_customers_payer_id_gateway_key;
CREATE UNIQUE INDEX gateway_customers_in_use ON gateway_customers (payer_id, gateway) WHERE replaced_at IS NULL;

CREATE TABLE live_gateways (
    gateway text PRIMARY KEY
);
COMMENT ON TABLE live_gateways IS 'Those with a real card or real money. With any, no test mode is used.';

ALTER TABLE gateway_customers ADD COLUMN booked_from timestamptz;
COMMENT ON COLUMN gateway_customers.booked_from IS 'What an imported one paid before this is another system''s.';

CREATE TABLE gateway_comparisons (
    gateway text PRIMARY KEY,
    compared_at timestamptz NOT NULL,
    is_stale boolean NOT NULL DEFAULT false
);
COMMENT ON TABLE gateway_comparisons IS 'When the books were last compared with the gateway''s own records.';
COMMENT ON COLUMN gateway_comparisons.is_stale IS 'Set by a restore, so that the next comparison does not wait a day.';
