-- What goes wrong in silence until staff act. The dashboard shows each row, and admins are mailed it once.
-- `key` stays the same for as long as the cause does, and `link` is a page below /admin.

CREATE VIEW checks.missing_vat_rates AS
SELECT
    'vat rate ' || vat.vat_country AS key,
    format(
        'The catalog has no VAT rate for %s. Until it has, consumers there cannot order, and their invoices wait.',
        country.name
    ) AS message,
    '/catalog/vat' AS link
FROM (
    -- One client stands for all the consumers of a country.
    SELECT min(status.client_id) AS client_id
    FROM tax_statuses AS status
    JOIN clients AS client ON client.id = status.client_id AND client.closing_since IS NULL
    WHERE status.vat_id_state <> 'valid' AND status.valid_from <= (SELECT rating.as_of())
        AND status.country NOT IN (SELECT country FROM vat_rates WHERE valid_from <= rating.as_of())
        AND EXISTS (SELECT FROM vat_rates)
        AND NOT EXISTS (
            SELECT FROM tax_statuses AS later
            WHERE later.client_id = status.client_id
                AND later.valid_from > status.valid_from AND later.valid_from <= (SELECT rating.as_of())
        )
    GROUP BY status.country
) AS consumer
CROSS JOIN LATERAL rating.vat(consumer.client_id, rating.today(rating.as_of()) + 1) AS vat
JOIN countries AS country ON country.code = vat.vat_country
WHERE vat.vat_percent IS NULL
GROUP BY vat.vat_country, country.name;

CREATE VIEW checks.alerts AS
SELECT * FROM checks.missing_vat_rates;
