-- The code of a country that is given by its code, by its English name, or by another usual name. Null if unknown.

CREATE FUNCTION clients.country_code(given text) RETURNS text
LANGUAGE sql STABLE AS $$
    SELECT code
    FROM (
        SELECT code, unnest(ARRAY[code, name::text]) AS name FROM countries

        UNION ALL

        SELECT code, unnest(names)
        FROM (VALUES
            ('AT', ARRAY['Österreich']),
            ('BE', ARRAY['België', 'Belgique']),
            ('BR', ARRAY['Brasil']),
            ('CH', ARRAY['Schweiz', 'Suisse']),
            ('CZ', ARRAY['Czech Republic']),
            ('DE', ARRAY['Deutschland']),
            ('DK', ARRAY['Danmark']),
            ('ES', ARRAY['España']),
            ('FI', ARRAY['Suomi']),
            ('GB', ARRAY['UK', 'Great Britain']),
            ('GR', ARRAY['EL']),
            ('IT', ARRAY['Italia']),
            ('NL', ARRAY['Nederland', 'The Netherlands']),
            ('NO', ARRAY['Norge']),
            ('PL', ARRAY['Polska']),
            ('SE', ARRAY['Sverige']),
            ('TR', ARRAY['Turkey', 'Türkiye']),
            ('US', ARRAY['USA', 'United States of America'])
        ) AS other (code, names)
    ) AS known
    WHERE folded(name) = folded(btrim(given))
    LIMIT 1
$$;
