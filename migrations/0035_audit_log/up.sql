ALTER TABLE audit_log ADD COLUMN earlier text, ADD COLUMN owner_id bigint;
COMMENT ON TABLE audit_log IS 'Who changed what, on a page, through the API or on the command line.';
COMMENT ON COLUMN audit_log.earlier IS 'The values that the change replaced.';
COMMENT ON COLUMN audit_log.owner_id IS 'The client whom the change was about.';
