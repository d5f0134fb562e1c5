-- A period keeps the rules under which it was first closed. A release that changes a rule adds a row for each
-- client, as this one does, and raises rating.current_rules().
CREATE TABLE earlier_rules (
    client_id bigint REFERENCES clients,
    version integer,
    until date NOT NULL,
    PRIMARY KEY (client_id, version)
);
COMMENT ON TABLE earlier_rules IS 'A client''s periods that end by `until` were closed under this version or earlier.';
CALL make_append_only('earlier_rules');

INSERT INTO earlier_rules (client_id, version, until)
SELECT client_id, 1, max(closed_until) FROM billing_progress GROUP BY client_id;

-- The default only fills the terms that release 0.1.0 billed.
ALTER TABLE billed_terms ADD COLUMN rules integer NOT NULL DEFAULT 1;
ALTER TABLE billed_terms ALTER COLUMN rules DROP DEFAULT;
COMMENT ON COLUMN billed_terms.rules IS 'The version of the rules when it was billed, which is before any close of it.';
