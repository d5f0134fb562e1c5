-- Disputes, for accountants and for the pages. The conventions are those of client.sql.

CREATE OR REPLACE VIEW reports.disputes AS
SELECT users.email::text AS client, invoice, position, opened_at, amount, message, settled_at, answer, credit_note
FROM disputes
JOIN users ON users.id = disputes.client_id
ORDER BY opened_at, invoice, position;
COMMENT ON VIEW reports.disputes IS 'Lines that clients contest. Until one is settled, its amount is not chased.';

CREATE VIEW pages.disputes AS
SELECT
    format('%s, line %s', invoice, position) AS line,
    (SELECT email::text FROM users WHERE id = client_id) AS client,
    CASE WHEN settled_at IS NULL THEN 'open' ELSE 'settled' END AS state,
    message,
    concat_ws(' ', answer, 'See ' || credit_note) AS answer,
    amount,
    invoice AS _number,
    position AS _position,
    comparison AS _comparison,
    CASE WHEN settled_at IS NULL THEN format('/invoices/%s/lines/%s/answer', pages.encoded(invoice), position) END
        AS _staff_link
FROM disputes
ORDER BY opened_at;
