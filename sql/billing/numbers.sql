-- Document numbers. Invoices and credit notes each have a series for each year, with no gaps.

CREATE FUNCTION billing.series_prefix(is_credit_note boolean, issued_at timestamptz) RETURNS text
LANGUAGE sql STABLE
RETURN format('%s-%s-', CASE WHEN is_credit_note THEN 'CN' ELSE 'INV' END, extract(YEAR FROM rating.today(issued_at)));

CREATE FUNCTION billing.document_number(prefix text, counter bigint) RETURNS text
LANGUAGE sql IMMUTABLE
RETURN prefix || lpad(counter::text, greatest(6, length(counter::text)), '0');

-- Takes the next numbers of a series, which stays locked until the transaction ends. A later number never has an
-- earlier date, even if the clock was once ahead or midnight passes in a close.
CREATE FUNCTION billing.advance_series(of_prefix text, taken bigint, issued_at timestamptz) RETURNS invoice_series
LANGUAGE sql AS $$
    INSERT INTO invoice_series AS series (prefix, last_counter, last_issued_on)
    VALUES (of_prefix, taken, rating.today(issued_at))
    ON CONFLICT (prefix) DO UPDATE SET
        last_counter = series.last_counter + excluded.last_counter,
        last_issued_on = greatest(series.last_issued_on, excluded.last_issued_on)
    RETURNING series
$$;
