-- One statement writes a whole document, and the trigger on invoice_taxes checks that all of it adds up.
-- The two triggers here only make sure that no document escapes that check, and that none gains a line afterwards.

CREATE FUNCTION check_invoices_are_taxed() RETURNS trigger
LANGUAGE plpgsql SET enable_seqscan = off AS $$
BEGIN
    PERFORM refuse(TG_NAME, format('%s would not be the sum of its lines', number))
    FROM changed
    WHERE NOT EXISTS (
        SELECT FROM invoice_taxes WHERE (client_id, invoice) = (changed.client_id, changed.number) OFFSET 0
    );
    RETURN NULL;
END $$;

CREATE FUNCTION check_lines_are_counted() RETURNS trigger
LANGUAGE plpgsql SET enable_seqscan = off AS $$
BEGIN
    PERFORM refuse(TG_NAME, format('%s would not be the sum of its lines', touched.invoice))
    FROM (SELECT DISTINCT client_id, invoice FROM changed) AS touched
    WHERE (SELECT count(*) FROM invoice_lines WHERE (client_id, invoice) = (touched.client_id, touched.invoice))
        IS DISTINCT FROM
        (SELECT line_count FROM invoices WHERE (client_id, number) = (touched.client_id, touched.invoice));
    RETURN NULL;
END $$;

CREATE OR REPLACE TRIGGER invoice_adds_up AFTER INSERT ON invoices
REFERENCING NEW TABLE AS changed EXECUTE FUNCTION check_invoices_are_taxed();

CREATE OR REPLACE TRIGGER invoice_adds_up AFTER INSERT ON invoice_lines
REFERENCING NEW TABLE AS changed EXECUTE FUNCTION check_lines_are_counted();
