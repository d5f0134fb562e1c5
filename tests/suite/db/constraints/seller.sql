-- The seller's details and VAT rates.

-- trips seller_country_is_known
INSERT INTO seller_details (key, valid_from, value) VALUES ('country', '2026-05-01', 'ZZ');

-- trips payment_days_in_range
INSERT INTO seller_details (key, valid_from, value) VALUES ('payment_days', '2026-05-01', '-1');

-- trips eu_consumer_vat_is_known
INSERT INTO seller_details (key, valid_from, value) VALUES ('eu_consumer_vat', '2026-05-01', 'none');

-- trips closed_periods_keep_seller
INSERT INTO seller_details (key, valid_from, value) VALUES ('name', '2026-03-01', 'Us');

-- trips vat_country_is_known
INSERT INTO vat_rates (country, valid_from, percent) VALUES ('ZZ', '2026-05-01', 5);

-- trips vat_rate_in_range
INSERT INTO vat_rates (country, valid_from, percent) VALUES ('PT', '2026-05-01', 101);

-- trips closed_periods_keep_vat_rates
INSERT INTO vat_rates (country, valid_from, percent) VALUES ('PT', '2026-05-01', 23);
UPDATE vat_rates SET valid_from = '2026-03-01';

-- trips closed_periods_gain_no_vat_rate
INSERT INTO vat_rates (country, valid_from, percent) VALUES ('PT', '2026-03-01', 23);

-- trips seller_key_is_known
INSERT INTO seller_details (key, valid_from, value) VALUES ('motto', '2026-05-01', 'x');

-- trips history_stays_on_record
TRUNCATE vat_rates;

-- trips pattern_kind_is_known
INSERT INTO number_patterns (kind, valid_from, pattern) VALUES ('quotes', '2026-05-01', 'Q{counter}');
