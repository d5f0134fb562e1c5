-- Disputes, for the pages. The conventions are those of client.sql.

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
