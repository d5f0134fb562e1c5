-- A service class is a set of promises, such as 99.9% availability, at a monthly price.

-- service_class = the monthly price × seconds in the class / the period's seconds.
CREATE OR REPLACE VIEW formulas.class_charges AS
SELECT
    client, service, period_start, period_end,
    service_class, monthly_price, class_seconds,
    monthly_price * class_seconds AS numerator,
    period_seconds AS denominator
FROM rating.priced_classes;
COMMENT ON VIEW formulas.class_charges IS 'The charge for the time that a service spent in a service class.';
