-- All of a service's lines. Credits, agreements and VAT are worked out from these, each in its own file.

CREATE OR REPLACE VIEW formulas.lines AS
SELECT client, service, period_start, period_end, kind, item, kind = 'plan' AS is_ahead, amount
FROM formulas.lines_by_rate

UNION ALL

SELECT client, service, period_start, period_end, 'compute', plan, false, amount
FROM formulas.hourly_plan_lines
WHERE amount IS DISTINCT FROM 0

UNION ALL

SELECT client, service, period_start, period_end, 'setup', plan, is_ahead, amount
FROM formulas.setup_fees
WHERE amount <> 0

UNION ALL

SELECT client, service, period_start, period_end, 'addon', addon, false, amount
FROM formulas.addon_lines
WHERE amount <> 0;
COMMENT ON VIEW formulas.lines IS 'The lines that a service''s charges come to, each rounded once.';

-- The next three add those lines up for each service and period. `rating.total` is `sum`, except that it gives no
-- amount where a line has none.

CREATE OR REPLACE VIEW formulas.instance_costs AS
SELECT client, service, period_start, period_end, rating.total(amount) AS amount
FROM formulas.lines
WHERE kind IN ('compute', 'startup')
GROUP BY client, service, period_start, period_end;
COMMENT ON VIEW formulas.instance_costs IS 'What an instance cost in a period: its running time and its starts.';

CREATE OR REPLACE VIEW formulas.storage_fixed_costs AS
SELECT client, service, period_start, period_end, rating.total(amount) AS amount
FROM formulas.lines
WHERE kind = 'storage'
GROUP BY client, service, period_start, period_end;
COMMENT ON VIEW formulas.storage_fixed_costs IS 'What a service''s storage cost in a period, whatever its traffic.';

CREATE OR REPLACE VIEW formulas.storage_variable_costs AS
SELECT client, service, period_start, period_end, rating.total(amount) AS amount
FROM formulas.lines
WHERE kind IN ('writes', 'overage')
GROUP BY client, service, period_start, period_end;
COMMENT ON VIEW formulas.storage_variable_costs IS 'What a service''s traffic cost in a period: writes and overage.';
