-- Subtotal = the sum of a client's lines for one period end. VAT = subtotal * rate, rounded once.
-- Total = subtotal + VAT. Corrections of earlier periods come on top: see billing/corrections.sql.

CREATE FUNCTION rating.vat_on(base numeric, vat_percent numeric) RETURNS numeric
LANGUAGE plpgsql STABLE PARALLEL SAFE AS $$
BEGIN
    RETURN rating.rounded(base * vat_percent, 100, (SELECT minor_digits FROM installation));
END $$;

CREATE VIEW rating.client_totals AS
SELECT
    month.client_id,
    month.period_end,
    month.subtotal,
    vat.vat_percent,
    rating.vat_on(month.subtotal, vat.vat_percent) AS tax,
    month.subtotal + rating.vat_on(month.subtotal, vat.vat_percent) AS total
FROM (
    SELECT client.id AS client_id, line.period_end, sum(line.amount) AS subtotal
    FROM clients AS client
    CROSS JOIN LATERAL rating.all_lines(ARRAY[client.id]) AS line
    GROUP BY client.id, line.period_end
) AS month
CROSS JOIN LATERAL rating.vat(month.client_id, month.period_end) AS vat;
