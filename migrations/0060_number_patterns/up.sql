CREATE TABLE number_patterns (
    kind text CONSTRAINT pattern_kind_is_known CHECK (kind IN ('invoices', 'credit_notes')),
    valid_from instant,
    pattern text NOT NULL,
    PRIMARY KEY (kind, valid_from)
);
COMMENT ON TABLE number_patterns IS 'How documents are numbered. Each holds until the next of its kind, like a price.';

ALTER TABLE invoice_series ADD COLUMN kind text NOT NULL DEFAULT 'invoices';
UPDATE invoice_series SET kind = 'credit_notes' WHERE prefix LIKE 'CN-%';
COMMENT ON COLUMN invoice_series.kind IS 'Either invoices or credit_notes.';

ALTER TABLE invoice_numbers
DROP CONSTRAINT number_ends_in_its_counter,
ADD CONSTRAINT number_ends_in_its_counter CHECK (
    num_nulls(prefix, counter) <> 1
    AND starts_with(number, prefix) AND ltrim(substr(number, length(prefix) + 1), '0') = counter::text
);

ALTER TABLE invoices DROP CONSTRAINT credit_notes_have_their_own_series;

-- Without `enable_seqscan = off`, a plan made while there are few numbers would go on reading all of them.
CREATE FUNCTION check_series() RETURNS trigger
LANGUAGE plpgsql SET enable_seqscan = off AS $$
BEGIN
    IF EXISTS (
        SELECT FROM changed AS document
        CROSS JOIN LATERAL (SELECT prefix FROM invoice_numbers WHERE number = document.number OFFSET 0) AS own
        LEFT JOIN invoice_series AS series USING (prefix)
        WHERE (subtotal < 0) <> (series.kind IS NOT DISTINCT FROM 'credit_notes')
    ) THEN
        PERFORM refuse(TG_NAME, 'credit notes, and only they, are numbered in a series of credit notes');
    END IF;
    RETURN NULL;
END $$;

CREATE TRIGGER credit_notes_have_their_own_series AFTER INSERT ON invoices
REFERENCING NEW TABLE AS changed EXECUTE FUNCTION check_series();
