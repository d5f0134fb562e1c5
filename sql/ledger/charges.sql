-- What still stands charged on each document, once its corrections and credits are counted.
--
-- A correction or credit counts with the invoice that it corrects, its `original`, whichever document carries it.
-- A refund first undoes the corrections that later documents added. A credit by staff undoes what stands on the
-- document that they named.

-- The document, and perhaps the line, that staff named in a credit. Release 0.1.0 stored them only in its working.
CREATE FUNCTION ledger.credit_subject(wording jsonb, working text) RETURNS TABLE (document text, line integer)
LANGUAGE sql IMMUTABLE AS $$
    SELECT wording ->> 'invoice', (wording ->> 'line')::integer WHERE wording ->> 'key' = 'credit'
    UNION ALL
    SELECT substring(working, '\S+$'), substring(working, '^Line (\d+) of ')::integer WHERE wording IS NULL
$$;

-- Each document's lines by original and rate. Its VAT was rounded once, so one part takes up the odd cent.
CREATE FUNCTION ledger.document_parts(of_client bigint)
RETURNS TABLE (
    document text, document_id bigint, original text, credited text,
    vat_category text, vat_percent numeric, net numeric, tax numeric
)
LANGUAGE sql STABLE AS $$
    SELECT
        part.document, invoice.id, part.original, part.credited, vat_category, vat_percent, part.net,
        alone.tax + CASE
            WHEN row_number() OVER (same_rate ORDER BY net = 0, document <> original, abs(net) DESC, original) = 1
                THEN rate.tax - sum(alone.tax) OVER same_rate
            ELSE 0
        END
    FROM (
        SELECT
            client_id, invoice, invoice AS document, original,
            CASE WHEN kind = 'credit' THEN (
                SELECT ledger.current_number(of_client, document) FROM ledger.credit_subject(wording, working)
            ) END AS credited,
            vat_category, vat_percent, sum(amount) AS net
        FROM ledger.standing_lines(of_client)
        GROUP BY client_id, invoice, original, credited, vat_category, vat_percent
    ) AS part
    JOIN invoice_taxes AS rate USING (client_id, invoice, vat_category, vat_percent)
    -- A replacement keeps the place of the invoice that it replaces.
    LEFT JOIN reissues AS reissue ON (reissue.client_id, reissue.replacement) = (of_client, part.document)
    JOIN invoices AS invoice
        ON (invoice.client_id, invoice.number) = (of_client, coalesce(reissue.first_invoice, part.document))
    CROSS JOIN LATERAL formulas.vat_on(part.net, vat_percent) AS alone (tax)
    WINDOW same_rate AS (PARTITION BY document, vat_category, vat_percent)
$$;

-- What is left of each original, on the documents where it stands. A late discount can take an original below zero;
-- that stands on the last document that lowered it.
CREATE FUNCTION ledger.charges(of_client bigint)
RETURNS TABLE (document text, original text, vat_category text, vat_percent numeric, net numeric, tax numeric)
LANGUAGE sql STABLE AS $$
    WITH part AS MATERIALIZED (SELECT * FROM ledger.document_parts(of_client)),
    whole AS (
        SELECT
            original, vat_category, vat_percent, sum(net) AS net, sum(tax) AS tax,
            greatest(0, sum(net) FILTER (WHERE original IN (document, credited))) AS own_net,
            (array_agg(document ORDER BY document_id DESC) FILTER (WHERE net < 0 AND credited IS NULL))[1]
                AS last_lowered_by
        FROM part
        GROUP BY original, vat_category, vat_percent
    ),
    added AS (
        SELECT
            coalesce(credited, document) AS document, original, vat_category, vat_percent,
            sum(net) AS net, sum(tax) AS tax,
            sum(sum(net)) OVER (PARTITION BY original, vat_category, vat_percent ORDER BY min(document_id)) - sum(net)
                AS added_before
        FROM part
        WHERE coalesce(credited, document) <> original
        GROUP BY coalesce(credited, document), original, vat_category, vat_percent
        HAVING sum(net) > 0
    ),
    elsewhere AS (
        SELECT
            document, original, vat_category, vat_percent, kept AS net,
            CASE kept
                WHEN whole.net THEN whole.tax
                WHEN added.net THEN added.tax
                ELSE formulas.vat_on(kept, vat_percent)
            END AS tax
        FROM added
        JOIN whole USING (original, vat_category, vat_percent)
        CROSS JOIN LATERAL least(added.net, whole.net - whole.own_net - added.added_before) AS kept
        WHERE kept > 0
    )
    SELECT * FROM elsewhere

    UNION ALL

    SELECT
        CASE WHEN whole.net < 0 THEN coalesce(last_lowered_by, original) ELSE original END,
        original, vat_category, vat_percent,
        whole.net - coalesce(sum(elsewhere.net), 0), whole.tax - coalesce(sum(elsewhere.tax), 0)
    FROM whole
    LEFT JOIN elsewhere USING (original, vat_category, vat_percent)
    GROUP BY original, vat_category, vat_percent, whole.net, whole.tax, last_lowered_by
    HAVING whole.net <> coalesce(sum(elsewhere.net), 0)
$$;

-- Each document's charges with VAT, beside the parts of it that the client has not paid with money.
CREATE FUNCTION ledger.positions(of_client bigint)
RETURNS TABLE (document text, id bigint, charged numeric, due numeric, written_off numeric, granted numeric)
LANGUAGE sql STABLE AS $$
    SELECT
        number, id, greatest(0, charged.amount), coalesce(posted.due, 0), coalesce(posted.written_off, 0),
        coalesce(posted.granted, 0)
    FROM invoices
    LEFT JOIN (
        SELECT document AS number, sum(net + tax) AS amount FROM ledger.charges(of_client) GROUP BY document
    ) AS charged USING (number)
    LEFT JOIN (
        SELECT
            CASE kind WHEN 'grant_return' THEN ledger.current_number(of_client, reference) ELSE invoice END AS number,
            sum(amount) FILTER (WHERE account = 'assets:receivable') AS due,
            sum(amount) FILTER (WHERE account = 'expenses:bad-debts') AS written_off,
            sum(amount) FILTER (WHERE account = 'liabilities:granted-credit') AS granted
        FROM ledger.postings
        WHERE client_id = of_client
        GROUP BY number
    ) AS posted USING (number)
    WHERE client_id = of_client
$$;
