ALTER TABLE charge_attempts ADD COLUMN invoice text;
COMMENT ON COLUMN charge_attempts.invoice IS 'The one that the client chose to pay, which goes before older ones.';
