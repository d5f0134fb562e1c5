-- Grants, holds and top-ups.

-- trips month_is_granted_once
INSERT INTO grants (client_id, month, reason, amount, remaining) VALUES (1, '2026-05-01', '', 1, 1);
INSERT INTO grants (client_id, month, reason, amount, remaining) VALUES (1, '2026-05-01', '', 1, 1);

-- trips grant_is_not_overspent
INSERT INTO grants (client_id, month, reason, amount, remaining) VALUES (1, '2026-05-01', '', 1, -1);

-- trips hold_is_not_negative
INSERT INTO holds VALUES (1, 'h', -1, now(), now());

-- trips top_up_has_a_threshold_and_an_amount
INSERT INTO credit_watches (client_id, top_up_below) VALUES (1, 5);
