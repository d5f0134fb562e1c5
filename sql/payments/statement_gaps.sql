-- A statement that does not open with the balance on which the one before it closed. One between them is missing.

CREATE VIEW payments.statement_gaps AS
SELECT
    later.id AS statement_id,
    earlier.id AS earlier_id,
    earlier.closed_on,
    later.opening - earlier.closing AS amount,
    format(
        'a statement of the account %s may be missing: one closes on %s with %s, and the next opens on %s with %s',
        later.account, earlier.closed_on, earlier.closing, later.opened_on, later.opening
    ) AS message
FROM bank_statements AS later
CROSS JOIN LATERAL (
    SELECT id, closed_on, closing
    FROM bank_statements
    WHERE account = later.account AND closed_on <= later.opened_on AND opened_on < later.opened_on
    ORDER BY closed_on DESC, closing = later.opening DESC, id DESC
    LIMIT 1
) AS earlier
WHERE earlier.closing <> later.opening AND NOT EXISTS (
    -- Where another statement overlaps its start, or is an earlier page of the same day, nothing is missing.
    SELECT FROM bank_statements AS other
    WHERE other.account = later.account AND other.closed_on >= later.opened_on AND other.id <> later.id AND (
        other.closing = later.opening AND other.closed_on = later.opened_on
        OR other.opened_on < later.opened_on
            AND (other.closed_on > later.opened_on OR other.last_day >= later.first_day)
    )
);
