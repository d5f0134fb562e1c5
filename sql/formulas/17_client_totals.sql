-- A client's total for a period is the sum of their lines, and then VAT.
-- One-off charges and credit notes by staff are typed in and not worked out, so they are only in `reports`.

CREATE OR REPLACE VIEW formulas.client_totals AS
SELECT
    client, period_start,
    rating.total(amount) AS amount,
    rating.total(vat) AS vat,
    rating.total(amount + vat) AS total
FROM formulas.vat
GROUP BY client, period_start;
COMMENT ON VIEW formulas.client_totals IS 'What a client is charged for a period, before and after VAT.';
