-- VAT = the sum of a client's lines × the VAT rate, rounded once.
--
-- The rate is the one that holds for the client on the period's last day. An invoice applies `vat_on` to the sum of
-- all its lines at one rate. So where it also carries a correction or a plan's next term, its VAT can differ by a
-- cent from the sum of these rows.

-- amount × vat_percent / 100, rounded. The words in capitals only tell PostgreSQL how to run it.
CREATE OR REPLACE FUNCTION formulas.vat_on(amount numeric, vat_percent numeric) RETURNS numeric
LANGUAGE plpgsql STABLE PARALLEL SAFE SECURITY DEFINER SET search_path = public, pg_temp AS $$
BEGIN
    RETURN rating.rounded(amount * vat_percent, 100, (SELECT minor_digits FROM installation));
END $$;

CREATE OR REPLACE VIEW formulas.client_lines AS
SELECT client, service, period_start, period_end, kind, amount FROM formulas.service_lines
UNION ALL
SELECT client, NULL, period_start, period_end, 'overage', amount FROM formulas.pool_overages WHERE amount <> 0
UNION ALL
SELECT client, NULL, period_start, period_end, 'discount', amount FROM formulas.discounts WHERE amount <> 0
UNION ALL
SELECT client, NULL, period_start, period_end, 'minimum', amount FROM formulas.minimums WHERE amount <> 0
UNION ALL
SELECT client, NULL, period_start, period_end, 'upfront', amount FROM formulas.upfront_fees WHERE amount <> 0;
COMMENT ON VIEW formulas.client_lines IS 'Every line of a client: those of services, pools and agreements.';

CREATE OR REPLACE VIEW formulas.vat AS
WITH period AS (
    SELECT client, period_start, period_end, rating.total(amount) AS amount
    FROM formulas.client_lines
    GROUP BY client, period_start, period_end
)

SELECT
    client, period_start, period_end, amount, vat_category, vat_country, vat_percent,
    formulas.vat_on(amount, vat_percent) AS vat
FROM period
CROSS JOIN rating.vat_rate(client, period_end); -- Looks up each row's rate.
COMMENT ON VIEW formulas.vat IS 'The VAT on a client''s lines for a period.';
