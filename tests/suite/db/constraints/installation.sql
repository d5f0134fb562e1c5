-- The installation, its countries and its brand.

-- trips installation_has_one_row
INSERT INTO installation (is_only_row, currency, minor_digits, time_zone) VALUES (false, 'USD', 2, 'UTC');

-- trips currency_is_a_code
INSERT INTO installation (is_only_row, currency, minor_digits, time_zone) VALUES (true, 'usd', 2, 'UTC');

-- trips minor_digits_in_range
INSERT INTO installation (is_only_row, currency, minor_digits, time_zone) VALUES (true, 'USD', 9, 'UTC');

-- trips time_zone_is_known
INSERT INTO installation (is_only_row, currency, minor_digits, time_zone) VALUES (true, 'USD', 2, 'Mars/Olympus');

-- trips installation_never_change
UPDATE installation SET currency = 'USD';

-- trips country_code_is_two_letters
INSERT INTO countries (code, name) VALUES ('xyz', 'Nowhere');

-- trips countries_stay_on_record
DELETE FROM countries WHERE code = 'AD';

-- trips countries_stay_on_record
UPDATE countries SET code = 'XX' WHERE code = 'AD';

-- trips backtests_never_commit
INSERT INTO backtests DEFAULT VALUES;

-- trips branding_has_one_row
INSERT INTO branding (is_only_row) VALUES (false);

-- trips colour_is_hexadecimal
INSERT INTO branding (colour) VALUES ('red; display: none');
