ALTER TABLE invoice_series ADD COLUMN last_issued_on date;
COMMENT ON COLUMN invoice_series.last_issued_on IS 'No later number is given an earlier date, whatever the clock says.';

UPDATE invoice_series AS series SET last_issued_on = (
    SELECT max(issued_on) FROM invoice_numbers JOIN invoices USING (client_id, number) WHERE prefix = series.prefix
);

CREATE TABLE skipped_numbers (
    prefix text REFERENCES invoice_series,
    first_counter integer,
    last_counter integer NOT NULL,
    skipped_at timestamptz NOT NULL,
    reason text NOT NULL,
    PRIMARY KEY (prefix, first_counter)
);
COMMENT ON TABLE skipped_numbers IS 'Gaps that staff made. Each number is also in invoice_numbers, for client 0.';
CALL make_append_only('skipped_numbers');

CREATE TABLE unconfirmed_restores (
    restored_at timestamptz PRIMARY KEY DEFAULT now()
);
COMMENT ON TABLE unconfirmed_restores IS 'While it has a row, only staff issue documents: their numbers may be in use.';
