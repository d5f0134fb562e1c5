CREATE TABLE mailed_alerts (
    key text PRIMARY KEY
);
COMMENT ON TABLE mailed_alerts IS 'The alerts that admins have been mailed. A row goes when its cause does.';
