-- VAT, by the date on which documents were issued. Credit notes count negatively.

CREATE OR REPLACE VIEW reports.vat AS
SELECT
    date_trunc('month', issued_on::timestamp)::date AS month,
    vat_country AS country,
    vat_category,
    vat_percent,
    sum(base) AS base,
    sum(tax) AS tax
FROM billing.tax_parts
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
FROM billing.tax_parts
WHERE treatment = 'one-stop-shop'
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
FROM billing.tax_parts
WHERE vat_category = 'AE'
GROUP BY month, country, buyer_vat_id
ORDER BY month, country, buyer_vat_id;
COMMENT ON VIEW reports.ec_sales_list IS 'Sales under reverse charge, by month of issue and buyer.';
COMMENT ON COLUMN reports.ec_sales_list.month IS 'The first day of the month of issue.';
COMMENT ON COLUMN reports.ec_sales_list.country IS 'The buyer''s country.';
COMMENT ON COLUMN reports.ec_sales_list.buyer_vat_id IS 'The client''s VAT id, as on the document.';
COMMENT ON COLUMN reports.ec_sales_list.buyer_name IS 'The client''s name, as on the document.';
COMMENT ON COLUMN reports.ec_sales_list.base IS 'The sum before VAT.';
