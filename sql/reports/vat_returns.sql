-- VAT as a return needs it, by date of issue and by date of supply.

CREATE OR REPLACE VIEW reports.vat_returns AS
WITH part AS (
    SELECT
        period.*,
        dated_by,
        treatment,
        CASE WHEN vat_category = 'S' THEN vat_country END AS country,
        vat_percent,
        base,
        tax
    FROM billing.declared_parts
    CROSS JOIN LATERAL (VALUES
        (date_trunc('month', declared_on::timestamp)::date, to_char(declared_on, 'YYYY-MM')),
        (date_trunc('quarter', declared_on::timestamp)::date, to_char(declared_on, 'YYYY-"Q"Q'))
    ) AS period (period_start, period)
),

line AS (
    SELECT period_start, period, dated_by, treatment, country, vat_percent, sum(base) AS base, sum(tax) AS tax
    FROM part
    GROUP BY period_start, period, dated_by, ROLLUP ((treatment, country, vat_percent))
)

SELECT
    period_start,
    period,
    dated_by,
    coalesce(billing.treatment_in_words(treatment, countries.name, vat_percent), 'Total') AS description,
    coalesce(treatment, 'total') AS treatment,
    country,
    vat_percent,
    base,
    tax
FROM line
LEFT JOIN countries ON countries.code = line.country
ORDER BY period, dated_by, line.treatment NULLS LAST, country, vat_percent;
COMMENT ON VIEW reports.vat_returns IS
    'Sales and VAT in words, with a total, for each month and quarter. Choose one period and one way of dating.';
COMMENT ON COLUMN reports.vat_returns.period_start IS 'The first day of the month or quarter.';
COMMENT ON COLUMN reports.vat_returns.period IS 'Such as 2026-03 or 2026-Q1.';
COMMENT ON COLUMN reports.vat_returns.dated_by IS
    'Either issue or supply. A correction always counts when it is issued.';
COMMENT ON COLUMN reports.vat_returns.description IS 'What the row counts, in words.';
COMMENT ON COLUMN reports.vat_returns.treatment IS
    'Either domestic, one-stop-shop, foreign, reverse-charge, zero-rated, outside-scope, or total.';
COMMENT ON COLUMN reports.vat_returns.country IS 'The country to which VAT is owed, if any is.';
COMMENT ON COLUMN reports.vat_returns.vat_percent IS 'The VAT rate, in percent.';
COMMENT ON COLUMN reports.vat_returns.base IS 'The sum before VAT.';
COMMENT ON COLUMN reports.vat_returns.tax IS 'The VAT on it.';

CREATE OR REPLACE VIEW reports.one_stop_shop_returns AS
SELECT
    date_trunc('quarter', declared_on::timestamp)::date AS period_start,
    quarters.declared AS period,
    dated_by,
    nullif(quarters.belongs, quarters.declared) AS corrects_period,
    vat_country AS country,
    vat_percent,
    sum(base) AS base,
    sum(tax) AS tax
FROM billing.declared_parts
CROSS JOIN LATERAL (
    SELECT to_char(declared_on, 'YYYY-"Q"Q') AS declared, to_char(belongs_on, 'YYYY-"Q"Q') AS belongs
) AS quarters
WHERE treatment = 'one-stop-shop'
GROUP BY period_start, period, dated_by, corrects_period, vat_country, vat_percent
ORDER BY period, dated_by, corrects_period NULLS FIRST, country, vat_percent;
COMMENT ON VIEW reports.one_stop_shop_returns IS
    'Each quarter''s one-stop-shop return: its own sales, and then its corrections of earlier quarters.';
COMMENT ON COLUMN reports.one_stop_shop_returns.period_start IS 'The first day of the quarter.';
COMMENT ON COLUMN reports.one_stop_shop_returns.period IS 'The quarter whose return has the row, such as 2026-Q2.';
COMMENT ON COLUMN reports.one_stop_shop_returns.dated_by IS 'Either issue or supply.';
COMMENT ON COLUMN reports.one_stop_shop_returns.corrects_period IS
    'The earlier quarter that it corrects. Null for the quarter''s own sales.';
COMMENT ON COLUMN reports.one_stop_shop_returns.country IS 'The country to which it is owed.';
COMMENT ON COLUMN reports.one_stop_shop_returns.vat_percent IS 'The VAT rate, in percent.';
COMMENT ON COLUMN reports.one_stop_shop_returns.base IS 'The sum before VAT.';
COMMENT ON COLUMN reports.one_stop_shop_returns.tax IS 'The VAT on it.';

CREATE OR REPLACE VIEW reports.ec_sales_returns AS
SELECT
    period_start,
    period,
    dated_by,
    vat_country AS country,
    regexp_replace(upper(buyer_vat_id), '[^A-Z0-9+*]', '', 'g') AS vat_id,
    max(buyer_name) AS buyer_name,
    sum(base) AS base
FROM billing.declared_parts
CROSS JOIN LATERAL (VALUES
    (date_trunc('month', declared_on::timestamp)::date, to_char(declared_on, 'YYYY-MM')),
    (date_trunc('quarter', declared_on::timestamp)::date, to_char(declared_on, 'YYYY-"Q"Q'))
) AS period (period_start, period)
WHERE vat_category = 'AE'
GROUP BY period_start, period, dated_by, vat_country, vat_id
ORDER BY period, dated_by, country, vat_id;
COMMENT ON VIEW reports.ec_sales_returns IS
    'The EC sales list of each month and quarter. Choose one period and one way of dating.';
COMMENT ON COLUMN reports.ec_sales_returns.period_start IS 'The first day of the month or quarter.';
COMMENT ON COLUMN reports.ec_sales_returns.period IS 'Such as 2026-03 or 2026-Q1.';
COMMENT ON COLUMN reports.ec_sales_returns.dated_by IS 'Either issue or supply.';
COMMENT ON COLUMN reports.ec_sales_returns.country IS 'The buyer''s country.';
COMMENT ON COLUMN reports.ec_sales_returns.vat_id IS 'The buyer''s VAT id, without spaces or punctuation.';
COMMENT ON COLUMN reports.ec_sales_returns.buyer_name IS 'The client''s name, as on the documents.';
COMMENT ON COLUMN reports.ec_sales_returns.base IS 'The sum of the sales under reverse charge.';
