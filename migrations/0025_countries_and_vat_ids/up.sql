-- ISO 3166 has no code for Kosovo. The European Commission and the banks use this one.
INSERT INTO countries (code, name) VALUES ('XK', 'Kosovo');

CREATE FUNCTION judge_vat_id() RETURNS trigger
LANGUAGE plpgsql AS $$
BEGIN
    NEW.vat_id_check := rating.vat_id_fault(NEW.country, NEW.vat_id);
    IF NEW.vat_id_check IS NOT NULL THEN
        NEW.vat_id_state := 'invalid';
    END IF;
    RETURN NEW;
END $$;

-- An id of an impossible form is kept as it was given, and is invalid from the start.
CREATE TRIGGER stamp BEFORE INSERT OR UPDATE ON tax_statuses
FOR EACH ROW WHEN (NEW.vat_id IS NOT NULL AND NEW.vat_id_state = 'unchecked' AND NEW.vat_id_check IS NULL)
EXECUTE FUNCTION judge_vat_id();

ALTER TABLE tax_statuses ADD COLUMN checked_name text;
COMMENT ON COLUMN tax_statuses.checked_name IS 'The client''s name when VIES answered. Another name is checked again.';
