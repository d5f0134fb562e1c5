-- VAT, by the date on which documents were issued. Credit notes count negatively.

-- A document's VAT is rounded once per rate. Where two countries share a rate on one document, it is
-- split between them so that the parts still add up to it.
CREATE VIEW billing.taxes_by_country AS
SELECT
    invoice.issued_on,
    invoice.seller_country,
    invoice.buyer_vat_id,
    invoice.buyer_name,
    part.vat_country,
    rate.vat_category,
    rate.vat_percent,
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
        sum(amount) AS base,
        sum(sum(amount)) OVER (ORDER BY vat_country) AS base_so_far,
        lead(vat_country) OVER (ORDER BY vat_country) IS NULL AS is_last
    FROM invoice_lines AS line
    WHERE (line.client_id, line.invoice, line.vat_category, line.vat_percent)
        = (rate.client_id, rate.invoice, rate.vat_category, rate.vat_percent)
    GROUP BY vat_country
) AS part
WHERE NOT invoice.is_carried_over;

CREATE OR REPLACE VIEW reports.vat AS
SELECT
    date_trunc('month', issued_on::timestamp)::date AS month,
    vat_country AS country,
    vat_category,
    vat_percent,
    sum(base) AS base,
    sum(tax) AS tax
FROM billing.taxes_by_country
GROUP BY month, country, vat_category, vat_percent
ORDER BY month, country, vat_category, vat_percent;
COMMENT ON VIEW reports.vat IS 'Base and VAT by month of issue, country, category and rate.';
COMMENT ON COLUMN reports.vat.month IS 'The first day of the month of issue.';
COMMENT ON COLUMN reports.vat.country IS 'The country whose VAT rules apply.';
COMMENT ON COLUMN reports.vat.vat_category IS
    'S is taxed, Z zero-rated, AE reverse-charged and O outside the scope of VAT.';
COMMENT ON COLUMN reports.vat.vat_percent IS 'The VAT rate, in percent.';
COMMENT ON COLUMN reports.vat.base IS 'The sum before VAT.';
COMMENT ON COLUMN reports.vat.tax IS 'The VAT on it.';

CREATE OR REPLACE VIEW reports.vat_one_stop_shop AS
SELECT
    date_trunc('quarter', issued_on::timestamp)::date AS quarter,
    vat_country AS country,
    vat_percent,
    sum(base) AS base,
    sum(tax) AS tax
FROM billing.taxes_by_country AS taxes
JOIN eu_vat_area AS member ON member.country = taxes.vat_country AND member.during @> taxes.issued_on
WHERE vat_category = 'S' AND vat_country <> seller_country
GROUP BY quarter, vat_country, vat_percent
ORDER BY quarter, vat_country, vat_percent;
COMMENT ON VIEW reports.vat_one_stop_shop IS 'VAT owed to other EU countries, by quarter of issue.';
COMMENT ON COLUMN reports.vat_one_stop_shop.quarter IS 'The first day of the quarter of issue.';
COMMENT ON COLUMN reports.vat_one_stop_shop.country IS 'The country to which it is owed.';
COMMENT ON COLUMN reports.vat_one_stop_shop.vat_percent IS 'The VAT rate, in percent.';
COMMENT ON COLUMN reports.vat_one_stop_shop.base IS 'The sum before VAT.';
COMMENT ON COLUMN reports.vat_one_stop_shop.tax IS 'The VAT on it.';

CREATE OR REPLACE VIEW reports.ec_sales_list AS
SELECT
    date_trunc('month', issued_on::timestamp)::date AS month,
    vat_country AS country,
    buyer_vat_id,
    max(buyer_name) AS buyer_name,
    sum(base) AS base
FROM billing.taxes_by_country
WHERE vat_category = 'AE'
GROUP BY month, country, buyer_vat_id
ORDER BY month, country, buyer_vat_id;
COMMENT ON VIEW reports.ec_sales_list IS 'Sales under reverse charge, by month of issue and buyer.';
COMMENT ON COLUMN reports.ec_sales_list.month IS 'The first day of the month of issue.';
COMMENT ON COLUMN reports.ec_sales_list.country IS 'The buyer''s country.';
COMMENT ON COLUMN reports.ec_sales_list.buyer_vat_id IS 'The client''s VAT id, as on the document.';
COMMENT ON COLUMN reports.ec_sales_list.buyer_name IS 'The client''s name, as on the document.';
COMMENT ON COLUMN reports.ec_sales_list.base IS 'The sum before VAT.';
