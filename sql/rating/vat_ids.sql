-- The form of VAT ids, and from when a check of one can count.

-- Why a text cannot be a VAT id of that country, if it cannot. Only the form is judged; VIES knows which ids exist.
CREATE FUNCTION rating.vat_id_fault(of_country text, vat_id text) RETURNS text
LANGUAGE sql IMMUTABLE AS $$
    SELECT CASE
        WHEN form.pattern IS NULL AND compact !~ '(\d.*){5}' THEN 'it has too few digits for a VAT id'
        WHEN form.pattern IS NOT NULL AND compact !~ format('^(%s|%s)?(%s)$', country, left(example, 2), pattern)
            THEN format('a VAT id of that country has the form %s', example)
    END
    FROM upper(regexp_replace(vat_id, '[\s./-]', '', 'g')) AS compact
    LEFT JOIN (VALUES
        ('AT', 'U\d{8}', 'ATU99999999'),
        ('BE', '[01]?\d{9}', 'BE0999999999'),
        ('BG', '\d{9,10}', 'BG999999999'),
        ('CY', '\d{8}[A-Z]', 'CY99999999L'),
        ('CZ', '\d{8,10}', 'CZ99999999'),
        ('DE', '\d{9}', 'DE999999999'),
        ('DK', '\d{8}', 'DK99999999'),
        ('EE', '\d{9}', 'EE999999999'),
        ('ES', '[A-Z\d]\d{7}[A-Z\d]', 'ESB99999999'),
        ('FI', '\d{8}', 'FI99999999'),
        ('FR', '[A-Z\d]{2}\d{9}', 'FR99999999999'),
        ('GR', '\d{9}', 'EL999999999'),
        ('HR', '\d{11}', 'HR99999999999'),
        ('HU', '\d{8}', 'HU99999999'),
        ('IE', '\d{7}[A-Z]{1,2}|\d[A-Z+*]\d{5}[A-Z]', 'IE9999999L'),
        ('IT', '\d{11}', 'IT99999999999'),
        ('LT', '\d{9}|\d{12}', 'LT999999999'),
        ('LU', '\d{8}', 'LU99999999'),
        ('LV', '\d{11}', 'LV99999999999'),
        ('MC', '[A-Z\d]{2}\d{9}', 'FR99999999999'),
        ('MT', '\d{8}', 'MT99999999'),
        ('NL', '\d{9}B\d{2}', 'NL999999999B99'),
        ('PL', '\d{10}', 'PL9999999999'),
        ('PT', '\d{9}', 'PT999999999'),
        ('RO', '\d{2,10}', 'RO99999999'),
        ('SE', '\d{12}', 'SE999999999901'),
        ('SI', '\d{8}', 'SI99999999'),
        ('SK', '\d{10}', 'SK9999999999')
    ) AS form (country, pattern, example) ON country = of_country
$$;

-- The start of the client's earliest unbilled period, or else of today. It is not before the end of their latest closed
-- period, nor before the end of a status with another country or another id.
CREATE FUNCTION rating.earliest_vat_check(of_client bigint, at timestamptz) RETURNS timestamptz
LANGUAGE sql AS $$
    SELECT rating.set_scope(at);
    SELECT greatest(
        rating.midnight(coalesce(min(period_start), rating.today(at)), rating.time_zone()),
        closed_until(of_client),
        (
            SELECT max(past.valid_until)
            FROM (
                SELECT *, lead(valid_from) OVER (ORDER BY valid_from) AS valid_until
                FROM tax_statuses
                WHERE client_id = of_client AND valid_from <= at
            ) AS past
            CROSS JOIN rating.tax_status(of_client, at) AS present
            WHERE past.country <> present.country OR past.vat_id <> present.vat_id
        )
    )
    FROM rating.periods
    WHERE client_id = of_client AND NOT is_closed;
$$;
