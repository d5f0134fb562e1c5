-- A service costs the sum of its lines. A plan's term counts whole, under the day on which it starts.

CREATE OR REPLACE VIEW formulas.service_costs AS
SELECT client, service, period_start, rating.total(amount) AS amount
FROM formulas.service_lines
GROUP BY client, service, period_start;
COMMENT ON VIEW formulas.service_costs IS 'What a service cost in a period, before VAT: all of its lines.';
