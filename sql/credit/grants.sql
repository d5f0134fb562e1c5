-- Granting credit, by hand or under an agreement each month, and the expiry of any grant.

-- Grants credit, which may end a suspension for having run out.
CREATE FUNCTION credit.give_grant(
    of_client bigint, granted numeric, why text, at timestamptz, expiry timestamptz, for_month date DEFAULT NULL
) RETURNS void
LANGUAGE sql AS $$
    SELECT ledger.grant_credit(of_client, granted, why, at, expiry, for_month);
    SELECT credit.resume_if_covered(of_client, at);
$$;

-- Each covered client gets the month's grant once, whole, when first seen in that month.
CREATE FUNCTION credit.grants_due(at timestamptz)
RETURNS TABLE (client_id bigint, month date, amount numeric, reason text, expires_at timestamptz)
LANGUAGE sql STABLE AS $$
    SELECT
        client.id, this.month, agreed.monthly_grant,
        format('%s, %s', agreement.name, to_char(this.month, 'FMMonth YYYY')),
        rating.midnight((this.month + make_interval(months => agreed.grant_months))::date, rating.time_zone())
    FROM (SELECT date_trunc('month', rating.today(at)::timestamp)::date AS month) AS this
    JOIN clients AS client ON client.closing_since IS NULL
    CROSS JOIN LATERAL (
        SELECT * FROM rating.coverage(client.id, NULL, NULL)
        WHERE monthly_grant IS NOT NULL AND valid_from <= at AND at < valid_until
        ORDER BY rank
        LIMIT 1
    ) AS agreed
    JOIN agreements AS agreement ON agreement.id = agreed.agreement_id
    WHERE EXISTS (SELECT FROM agreement_versions WHERE monthly_grant > 0) AND agreed.monthly_grant > 0
        AND NOT EXISTS (SELECT FROM grants WHERE (grants.client_id, grants.month) = (client.id, this.month))
$$;

-- An expired grant keeps what will pay for the usage up to its expiry, and the rest lapses.
-- While that usage cannot be priced, it waits.
CREATE FUNCTION credit.expire_grants(of_client bigint, at timestamptz) RETURNS void
LANGUAGE plpgsql AS $$
DECLARE
    expired grants;
    uncovered numeric;
BEGIN
    PERFORM ledger.lock(of_client);
    FOR expired IN
        SELECT * FROM grants WHERE client_id = of_client AND expires_at <= at AND NOT has_expired
        ORDER BY expires_at, id
    LOOP
        uncovered := (SELECT total FROM billing.running_total(of_client, expired.expires_at))
            - (SELECT coalesce(sum(remaining), 0) FROM grants WHERE client_id = of_client AND has_expired);
        EXIT WHEN uncovered IS NULL;
        PERFORM ledger.lapse(of_client, expired.id, least(expired.remaining, greatest(0, uncovered)), at);
    END LOOP;
END $$;

CREATE FUNCTION credit.keep_grants(of_client bigint, at timestamptz) RETURNS void
LANGUAGE sql AS $$
    SELECT credit.expire_grants(of_client, at);
    SELECT credit.give_grant(client_id, amount, reason, at, expires_at, month)
    FROM credit.grants_due(at)
    WHERE client_id = of_client;
$$;
