-- A mandate is known by its reference. Of a client's mandates, the one signed last holds, and ends the others.

CREATE FUNCTION import.mandate_faults() RETURNS SETOF import.fault
LANGUAGE plpgsql AS $$
BEGIN
    RETURN QUERY
    SELECT line, 'client', client, cause
    FROM staged_mandates
    CROSS JOIN LATERAL coalesce(
        import.client_fault(client),
        (SELECT 'this account is closed' FROM clients WHERE id = clients.named(client) AND closed_at IS NOT NULL)
    ) AS cause
    WHERE cause IS NOT NULL;

    RETURN QUERY
    SELECT DISTINCT
        staged.line, 'reference', staged.reference, 'another client or account has a mandate with this reference'
    FROM staged_mandates AS staged
    JOIN (
        SELECT reference::text, payer_id, iban FROM mandates
        UNION ALL
        SELECT reference, clients.named(client), iban FROM staged_mandates
    ) AS other ON upper(other.reference) = upper(staged.reference)
    WHERE (other.payer_id, other.iban, other.reference)
        <> (clients.named(staged.client), staged.iban, staged.reference);
END $$;

CREATE FUNCTION import.store_mandates() RETURNS import.outcome
LANGUAGE plpgsql AS $$
DECLARE
    today date := rating.today(rating.as_of());
    added text[];
    updated bigint;
    lapsed bigint;
BEGIN
    PERFORM ledger.lock_all(ARRAY(SELECT clients.named(client) FROM staged_mandates));
    WITH stored AS (
        INSERT INTO mandates (reference, payer_id, holder, iban, signed_on, added_on, last_debited_on, ended_because)
        SELECT
            reference, known.id, coalesce(holder, known.name), iban, rating.today(signed_on), today,
            rating.today(last_debited_on), 'a later mandate replaced it'
        FROM staged_mandates
        JOIN clients AS known ON known.id = clients.named(client)
        ORDER BY line
        ON CONFLICT (reference) DO NOTHING
        RETURNING reference
    )
    SELECT ARRAY(SELECT reference::text FROM stored) INTO added;

    -- A file that is loaded again may supply the day that keeps a mandate from lapsing.
    UPDATE mandates AS stored SET last_debited_on = rating.today(staged.last_debited_on)
    FROM staged_mandates AS staged
    WHERE stored.reference = staged.reference
        AND rating.today(staged.last_debited_on) > coalesce(stored.last_debited_on, '-infinity');
    GET DIAGNOSTICS updated = ROW_COUNT;

    CREATE TEMPORARY TABLE holding ON COMMIT DROP AS
    SELECT DISTINCT ON (payer_id) payer_id, reference, is_new
    FROM mandates
    LEFT JOIN (
        SELECT reference, position, true AS is_new FROM unnest(added) WITH ORDINALITY AS new (reference, position)
    ) AS new USING (reference)
    WHERE is_new OR ended_because IS NULL
    ORDER BY payer_id, signed_on DESC, position DESC NULLS LAST;

    UPDATE mandates SET ended_because = 'a later mandate replaced it'
    WHERE ended_because IS NULL AND payer_id IN (SELECT payer_id FROM holding WHERE is_new);
    UPDATE mandates SET ended_because = NULL WHERE reference IN (SELECT reference FROM holding WHERE is_new);

    SELECT count(*) INTO lapsed FROM mandates JOIN holding USING (reference)
    WHERE is_new AND payments.has_lapsed(mandates, today);
    RETURN ROW(cardinality(added), updated, CASE WHEN lapsed > 0 THEN format(
        'mandates that have lapsed, as neither signed_on nor last_debited_on is in the last 36 months: %s', lapsed
    ) END)::import.outcome;
END $$;
