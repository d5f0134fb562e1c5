-- Each client's account line by line, with the balance after each.

-- Moves between a client's credit and their invoices leave the balance as it was, and so drop out.
CREATE VIEW ledger.statements AS
SELECT
    client_id,
    posted_on,
    min(true_date) AS true_date,
    min(id) AS id,
    reference,
    (array_agg(kind ORDER BY id))[1] AS kind,
    (array_agg(description ORDER BY id))[1] AS description,
    -sum(amount) AS amount,
    -sum(sum(amount)) OVER (PARTITION BY client_id ORDER BY posted_on, min(id)) AS balance
FROM ledger.postings_shown
WHERE account IN ('assets:receivable', 'liabilities:client-credit', 'liabilities:granted-credit')
GROUP BY client_id, posted_on, reference, CASE WHEN kind NOT IN ('document', 'vat') THEN id END
HAVING sum(amount) <> 0;
