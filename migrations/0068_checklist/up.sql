CREATE TABLE checklist_marks (
    step text,
    mark text,
    setting text NOT NULL,
    PRIMARY KEY (step, mark)
);
COMMENT ON TABLE checklist_marks IS 'Steps of the setup checklist that passed their test, or that an admin skipped.';
COMMENT ON COLUMN checklist_marks.setting IS 'A short digest of the setting that was tested. Empty for a skip.';

-- The checklist and the metrics look for the latest backup.
CREATE INDEX audit_log_backups ON audit_log (at) WHERE action = 'backup';
