-- The ledger's entries with sales and VAT split by tax treatment, and the provider's own numbers for the accounts.

CREATE VIEW billing.split_entries AS
SELECT
    client_id, posted_on, true_date, id, reference, description, debit_account, credit_account, amount,
    NULL::numeric AS vat_percent
FROM ledger_entries
WHERE kind NOT IN ('document', 'vat') AND posted_on <= (SELECT ledger.day_shown())

UNION ALL

SELECT
    client_id, issued_on, NULL, NULL, number, side.description,
    CASE WHEN side.amount > 0 THEN own.account ELSE side.account END,
    CASE WHEN side.amount > 0 THEN side.account ELSE own.account END,
    abs(side.amount), vat_percent
FROM (
    SELECT
        client_id, issued_on, number, total, vat_percent, sum(base) AS base, sum(tax) AS tax,
        CASE
            WHEN treatment = 'domestic' THEN concat_ws(':', treatment, trim_scale(vat_percent))
            WHEN vat_category = 'S' THEN concat_ws(':', treatment, vat_country, trim_scale(vat_percent))
            ELSE treatment
        END AS branch
    FROM billing.tax_parts
    GROUP BY client_id, issued_on, number, total, vat_percent, branch
) AS part
CROSS JOIN LATERAL (
    SELECT CASE WHEN total > 0 THEN 'assets:receivable' ELSE 'liabilities:client-credit' END AS account
) AS own
CROSS JOIN LATERAL (VALUES
    (CASE WHEN total < 0 THEN 'Credit note ' ELSE 'Invoice ' END || number, 'revenues:sales:' || branch, base),
    ('VAT on ' || number, 'liabilities:vat:' || branch, tax)
) AS side (description, account, amount)
WHERE side.amount <> 0;

-- The number of the account itself, or else of the nearest one above it.
CREATE FUNCTION billing.account_number(of_account text) RETURNS text
LANGUAGE sql STABLE SECURITY DEFINER SET search_path = public, pg_temp AS $$
    SELECT number FROM account_numbers
    WHERE starts_with(of_account || ':', account || ':')
    ORDER BY length(account) DESC
    LIMIT 1
$$;
