-- Each document's base and VAT, in the parts that a return tells apart. Credit notes count negatively.

-- A line is supplied on its period's last day, or on the day of issue where it is billed ahead. A line that corrects
-- an earlier document has that document's day of issue in `corrects_on`, and its day of supply.
CREATE VIEW billing.supplied_lines AS
SELECT
    line.client_id,
    line.invoice,
    line.vat_category,
    line.vat_percent,
    line.vat_country,
    line.amount,
    original.issued_on AS corrects_on,
    least(line.period_end - 1, original.issued_on, invoice.issued_on) AS supplied_on,
    line.is_correction OR original.issued_on IS NOT NULL AS is_correction
FROM invoice_lines AS line
JOIN invoices AS invoice ON (invoice.client_id, invoice.number) = (line.client_id, line.invoice)
LEFT JOIN reissues AS reissue ON (reissue.client_id, reissue.replacement) = (line.client_id, line.invoice)
LEFT JOIN reissues AS earlier ON (earlier.client_id, earlier.replacement) = (line.client_id, line.corrects)
LEFT JOIN invoices AS original ON original.client_id = line.client_id
    AND original.number = coalesce(earlier.first_invoice, line.corrects, reissue.first_invoice);

-- A document's VAT is rounded once per rate, and is split here so that its parts still add up to it.
CREATE VIEW billing.tax_parts AS
SELECT
    invoice.client_id,
    invoice.number,
    invoice.issued_on,
    invoice.total,
    invoice.buyer_vat_id,
    invoice.buyer_name,
    part.vat_country,
    rate.vat_category,
    rate.vat_percent,
    CASE
        WHEN rate.vat_category = 'AE' THEN 'reverse-charge'
        WHEN rate.vat_category = 'Z' THEN 'zero-rated'
        WHEN rate.vat_category = 'O' THEN 'outside-scope'
        WHEN coalesce(part.vat_country = invoice.seller_country, true) THEN 'domestic'
        WHEN EXISTS (SELECT FROM eu_vat_area WHERE country = part.vat_country AND during @> invoice.issued_on)
            THEN 'one-stop-shop'
        ELSE 'foreign'
    END AS treatment,
    part.supplied_on,
    part.is_correction,
    part.corrects_on,
    coalesce(part.supplied_on < (
        SELECT until FROM book_locks WHERE last_invoice_id < invoice.id ORDER BY id DESC LIMIT 1
    ), false) AS is_for_locked_day,
    part.base,
    CASE
        WHEN part.is_last THEN rate.tax
        ELSE rating.rounded(part.base_so_far * rate.vat_percent, 100, minor_digits)
    END - rating.rounded((part.base_so_far - part.base) * rate.vat_percent, 100, minor_digits) AS tax
FROM invoice_taxes AS rate
JOIN invoices AS invoice ON (invoice.client_id, invoice.number) = (rate.client_id, rate.invoice)
CROSS JOIN installation
CROSS JOIN LATERAL (
    SELECT
        vat_country,
        supplied_on,
        is_correction,
        corrects_on,
        sum(amount) AS base,
        sum(sum(amount)) OVER in_turn AS base_so_far,
        lead(true) OVER in_turn IS NULL AS is_last
    FROM billing.supplied_lines AS line
    WHERE (line.client_id, line.invoice, line.vat_category, line.vat_percent)
        = (rate.client_id, rate.invoice, rate.vat_category, rate.vat_percent)
    GROUP BY vat_country, supplied_on, is_correction, corrects_on
    WINDOW in_turn AS (ORDER BY vat_country, supplied_on, is_correction, corrects_on)
) AS part
WHERE NOT invoice.is_carried_over AND invoice.issued_on <= (SELECT ledger.day_shown());

CREATE FUNCTION billing.treatment_in_words(treatment text, country_name text, percent numeric) RETURNS text
LANGUAGE sql STABLE
RETURN CASE treatment
    WHEN 'domestic' THEN format('Domestic sales at %s%%', trim_scale(percent))
    WHEN 'one-stop-shop'
        THEN format('Sales to consumers in %s at %s%% (one-stop shop)', country_name, trim_scale(percent))
    WHEN 'foreign' THEN format('Sales taxed in %s at %s%%', country_name, trim_scale(percent))
    WHEN 'reverse-charge' THEN 'Services to businesses in other EU countries (reverse charge)'
    WHEN 'zero-rated' THEN 'Zero-rated sales'
    WHEN 'outside-scope' THEN 'Sales outside the scope of VAT'
END;

-- Either way, a correction is declared when it is issued, so that no return which was filed has to change. So is
-- a sale whose day of supply was already locked when it was invoiced.
CREATE VIEW billing.declared_parts AS
SELECT part.*, dated.*
FROM billing.tax_parts AS part
CROSS JOIN LATERAL (VALUES
    ('issue', issued_on, coalesce(corrects_on, issued_on)),
    ('supply', CASE WHEN is_correction OR is_for_locked_day THEN issued_on ELSE supplied_on END, supplied_on)
) AS dated (dated_by, declared_on, belongs_on);
