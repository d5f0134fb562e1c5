ALTER TABLE credit_cards ADD COLUMN is_blocked boolean NOT NULL DEFAULT false;
COMMENT ON COLUMN credit_cards.is_blocked IS 'Its bank has declined it for good, so only staff can charge it.';
