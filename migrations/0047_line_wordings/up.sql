ALTER TABLE invoice_lines ADD COLUMN wording jsonb;
COMMENT ON COLUMN invoice_lines.wording IS
    'A key and its values, from which the line is worded for each reader. Release 0.1.0 stored only the English text.';
