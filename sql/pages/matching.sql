-- Who may have sent a receipt that waits in suspense, and for which invoice.

-- The clients whose name, email or external id has a word of the payer's name or text. A word that many clients share,
-- such as "GmbH", says nothing.
CREATE FUNCTION pages.namesakes(receipt_references text[])
RETURNS TABLE (reference text, client_id bigint, words bigint)
LANGUAGE sql STABLE AS $$
    WITH written AS MATERIALIZED (
        SELECT DISTINCT reference::text, word
        FROM bank_receipts,
            regexp_split_to_table(searchable(concat_ws(' ', payer_name, stated_client, text)), '[\s,;:/()]+') AS word
        WHERE reference = ANY (receipt_references) AND length(word) > 2
    ),
    holder AS (
        SELECT id, word, count(*) OVER (PARTITION BY word) AS sharers
        FROM clients, unnest(string_to_array(translate(search_text, ',()', ''), ' ')) AS word
        WHERE word IN (SELECT word FROM written) AND erased_at IS NULL
    )
    SELECT reference, id, count(DISTINCT word)
    FROM written
    JOIN holder USING (word)
    WHERE sharers <= 20 AND word NOT IN ('gmbh', 'ltd', 'lda', 'inc', 'llc', 'the', 'and', 'und', 'hosting')
    GROUP BY reference, id
$$;

-- The five likeliest for each receipt. A client with no open invoice has a row without one.
CREATE FUNCTION pages.likely_payers(receipt_references text[])
RETURNS TABLE (
    reference text, client_id bigint, name text, email text, invoice text, amount_due numeric,
    by_reference boolean, by_iban boolean, by_name boolean, by_amount boolean, twin text
)
LANGUAGE sql STABLE AS $$
    WITH receipt AS MATERIALIZED (
        SELECT stored.*, stored AS whole FROM bank_receipts AS stored WHERE reference = ANY (receipt_references)
    ),
    named AS MATERIALIZED (
        SELECT reference::text, client_id, ledger.current_number(client_id, number) AS invoice
        FROM receipt, payments.invoices_of(whole)
    ),
    payer AS MATERIALIZED (
        SELECT
            reference, client_id,
            bool_or(by_reference) AS by_reference, bool_or(by_iban) AS by_iban, max(words) AS words
        FROM (
            SELECT reference, client_id, true AS by_reference, false AS by_iban, 0::bigint AS words FROM named
            UNION ALL
            SELECT reference, client_id, false, true, 0 FROM receipt JOIN payments.known_accounts ON iban = payer_iban
            UNION ALL
            SELECT reference, client_id, false, false, words FROM pages.namesakes(receipt_references)
            UNION ALL
            SELECT reference, client_id, false, false, 0
            FROM receipt
            JOIN (
                SELECT client_id, amount_due, row_number() OVER (PARTITION BY amount_due ORDER BY invoice) AS place
                FROM open_invoices
                WHERE amount_due IN (SELECT amount FROM receipt)
            ) AS owing ON amount_due = amount AND place <= 5
        ) AS clue
        GROUP BY reference, client_id
    ),
    judged AS (
        SELECT
            payer.reference, payer.client_id, open.invoice, open.amount_due, open.id, by_iban, words, whole,
            coalesce((payer.reference, open.invoice) IN (SELECT reference, invoice FROM named), false) AS is_named,
            by_reference,
            coalesce(open.amount_due = receipt.amount, false) AS by_amount
        FROM payer
        JOIN receipt USING (reference)
        LEFT JOIN ledger.open_invoices AS open ON open.client_id = payer.client_id
    ),
    ranked AS (
        SELECT *, row_number() OVER (
            PARTITION BY reference
            ORDER BY
                4 * is_named::integer + 3 * by_reference::integer + 6 * by_iban::integer + 2 * least(words, 2)
                    + 3 * by_amount::integer DESC,
                id
        ) AS place
        FROM judged
        WHERE by_reference OR by_iban OR words > 0 OR by_amount
    )
    SELECT
        reference, client_id, client.name::text, client.email::text, invoice, amount_due,
        is_named OR by_reference AND invoice IS NULL, by_iban, words > 0, by_amount,
        (SELECT min(twin.reference)::text FROM payments.twins(whole, client_id) AS twin)
    FROM ranked
    JOIN clients AS client ON client.id = client_id
    WHERE place <= 5
    ORDER BY reference, place
$$;

-- The files of direct debits that a receipt may be the sum of.
CREATE FUNCTION pages.likely_debit_files(receipt_references text[])
RETURNS TABLE (reference text, id text, collect_on date, expected numeric)
LANGUAGE sql STABLE AS $$
    SELECT reference::text, file.id, collect_on, expected
    FROM (
        SELECT id, collect_on, payments.expected_from(id) AS expected
        FROM debit_files
        WHERE id IN (SELECT file_id FROM direct_debits WHERE state = 'under_way')
    ) AS file
    JOIN bank_receipts AS receipt
        ON amount = expected AND received_on >= collect_on - 3 OR payments.debit_named(end_to_end_id, text) = file.id
    WHERE reference = ANY (receipt_references)
    ORDER BY collect_on
$$;
