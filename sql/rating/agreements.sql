-- Which agreements cover a service, and when. Each term comes from the most specific one that states it.

CREATE FUNCTION rating.coverage(of_client bigint, of_service bigint, of_city integer)
RETURNS TABLE (
    agreement_id integer, rank integer, valid_from timestamptz, valid_until timestamptz,
    price_list_id integer, discount_percent numeric, monthly_minimum numeric, upfront numeric
)
LANGUAGE sql STABLE PARALLEL SAFE AS $$
    SELECT
        span.agreement_id, span.rank,
        greatest(span.valid_from, party.since), least(span.valid_until, party.until),
        span.price_list_id, span.discount_percent, span.monthly_minimum, span.upfront
    FROM (
        SELECT 3 AS rank, group_id AS id, valid_from AS since, lead(valid_from) OVER (ORDER BY valid_from) AS until
        FROM memberships
        WHERE client_id = of_client

        UNION ALL

        SELECT rank, id, NULL, NULL
        FROM (VALUES (1, of_service), (2, of_client), (4, of_city), (5, 0)) AS always (rank, id)
    ) AS party
    CROSS JOIN LATERAL (
        SELECT * FROM agreement_spans WHERE (rank, party_id) = (party.rank, party.id)
        OFFSET 0 -- Keeps this an index lookup per party.
    ) AS span
    WHERE greatest(span.valid_from, party.since) < least(span.valid_until, party.until)
$$;

-- The name of a client's group. Runs with its owner's rights, since reports use it.
CREATE FUNCTION rating.group_of(of_client bigint, at timestamptz) RETURNS text
LANGUAGE sql STABLE SECURITY DEFINER
RETURN (
    SELECT groups.name
    FROM memberships
    LEFT JOIN groups ON groups.id = memberships.group_id
    WHERE memberships.client_id = of_client AND memberships.valid_from <= at
    ORDER BY memberships.valid_from DESC
    LIMIT 1
);
