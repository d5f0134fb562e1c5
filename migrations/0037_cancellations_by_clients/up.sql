ALTER TABLE cancellations ADD COLUMN is_by_client boolean NOT NULL DEFAULT false;
COMMENT ON COLUMN cancellations.is_by_client IS 'Only a cancellation that the client made can be undone by them.';
