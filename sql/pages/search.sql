-- What the search box finds.

-- The amount that a search names, such as 12.30, 12,30 or €12.30. It is null for any other text.
CREATE FUNCTION pages.amount_in(search text) RETURNS numeric
LANGUAGE sql IMMUTABLE
RETURN translate(substring(search, '^[^\w\s]?\s*(\d{1,15}(?:[.,]\d{1,3})?)\s*[^\w\s]?$'), ',', '.')::numeric;

-- By a part of the number, by the total and, with `by_client`, by a part of the client's name or email.
CREATE FUNCTION pages.invoices_found(of_client bigint, search text, by_client boolean) RETURNS SETOF invoices
LANGUAGE sql STABLE AS $$
    SELECT invoice.*
    FROM (
        SELECT client_id, number FROM invoice_numbers
        WHERE strpos(number, search) > 0 OR search <> upper(search) AND strpos(number, upper(search)) > 0
        UNION
        SELECT client_id, number FROM invoices WHERE total IN (pages.amount_in(search), -pages.amount_in(search))
        UNION
        SELECT own.*
        FROM clients
        CROSS JOIN LATERAL (SELECT client_id, number FROM invoices WHERE client_id = clients.id OFFSET 0) AS own
        WHERE by_client AND strpos(search_text, searchable(search)) > 0
    ) AS wanted
    CROSS JOIN LATERAL (
        SELECT * FROM invoices WHERE (client_id, number) = (wanted.client_id, wanted.number)
        OFFSET 0 -- Keeps this a look-up, since a search seldom finds many.
    ) AS invoice
    WHERE of_client IS NULL OR wanted.client_id = of_client
$$;
