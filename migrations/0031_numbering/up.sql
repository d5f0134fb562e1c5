ALTER TABLE invoice_series ADD COLUMN last_issued_on date;
COMMENT ON COLUMN invoice_series.last_issued_on IS 'No later number is given an earlier date, whatever the clock says.';

UPDATE invoice_series AS series SET last_issued_on = (
    SELECT max(issued_on) FROM invoice_numbers JOIN invoices USING (client_id, number) WHERE prefix = series.prefix
);
