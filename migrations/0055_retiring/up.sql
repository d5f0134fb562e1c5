-- Any item with a name can be retired from a date.
INSERT INTO price_terms (section, term)
SELECT DISTINCT section, 'retired' FROM price_terms WHERE section NOT IN ('billing', 'vps', 'app');
