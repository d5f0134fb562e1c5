-- Which agreements cover a service, and when. Each term comes from the most specific one that states it.

CREATE FUNCTION rating.coverage(of_client bigint, of_service bigint, of_city integer)
RETURNS TABLE (
    agreement_id integer, rank integer, valid_from timestamptz, valid_until timestamptz,
    price_list_id integer, discount_percent numeric, monthly_minimum numeric, upfront numeric,
    monthly_grant numeric, grant_months integer, service_class_id integer, class_price numeric,
    allowed_class_ids integer[]
)
LANGUAGE sql STABLE PARALLEL SAFE AS $$
    SELECT
        span.agreement_id, span.rank,
        greatest(span.valid_from, party.since), least(span.valid_until, party.until),
        span.price_list_id, span.discount_percent, span.monthly_minimum, span.upfront,
        span.monthly_grant, span.grant_months, span.service_class_id, span.class_price, span.allowed_class_ids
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

-- The discount at an instant: the largest of the agreed one and those of the client's codes. No row where there is
-- none.
CREATE FUNCTION rating.discount(of_client bigint, of_service bigint, of_city integer, of_plan integer, at timestamptz)
RETURNS TABLE (agreement_id integer, percent numeric)
LANGUAGE sql STABLE PARALLEL SAFE AS $$
    SELECT agreement_id, discount_percent
    FROM (
        (
            SELECT agreement_id, discount_percent, 0 AS turn
            FROM rating.coverage(of_client, of_service, of_city)
            WHERE discount_percent IS NOT NULL AND valid_from <= at AND at < valid_until
            ORDER BY rank
            LIMIT 1
        )

        UNION ALL

        SELECT (SELECT agreement_id FROM promotions WHERE promotions.id = promotion_id), discount_percent, id
        FROM redemptions
        WHERE client_id = of_client AND discount_percent IS NOT NULL
            AND redeemed_at <= at AND coalesce(at < discount_until, true)
            AND (service_id IS NULL OR service_id = of_service)
            AND (plan_ids IS NULL OR of_plan = ANY (plan_ids))
    ) AS offered
    ORDER BY discount_percent DESC, turn
    LIMIT 1
$$;

-- A minimum holds on the calendar cycle only.
CREATE FUNCTION rating.minimum(of_client bigint, of_service bigint, of_city integer, at timestamptz)
RETURNS TABLE (agreement_id integer, amount numeric)
LANGUAGE sql STABLE PARALLEL SAFE AS $$
    SELECT agreement_id, monthly_minimum
    FROM rating.coverage(of_client, of_service, of_city)
    WHERE monthly_minimum IS NOT NULL AND valid_from <= at AND at < valid_until
        AND (SELECT cycle = 'calendar' FROM clients WHERE id = of_client)
    ORDER BY rank
    LIMIT 1
$$;

-- Rating skips all work on agreements for a client who has never had one, nor a code's discount.
CREATE FUNCTION rating.has_agreements(of_client bigint) RETURNS boolean
LANGUAGE plpgsql STABLE PARALLEL SAFE AS $$
BEGIN
    RETURN EXISTS (
        SELECT FROM (
            VALUES (2, of_client), (5, 0)
            UNION ALL SELECT 3, group_id FROM memberships WHERE client_id = of_client
            UNION ALL SELECT unnest(ARRAY[1, 4]), unnest(ARRAY[id, city_id]) FROM services WHERE client_id = of_client
        ) AS party (rank, id)
        WHERE EXISTS (SELECT FROM agreement_parties WHERE (rank, party_id) = (party.rank, party.id) OFFSET 0)
        UNION ALL
        SELECT FROM redemptions WHERE client_id = of_client AND discount_percent IS NOT NULL
    );
END $$;

-- The same for one service. It runs with its owner's rights, since the formulas use it.
CREATE FUNCTION rating.is_agreed(of_client bigint, of_service bigint) RETURNS boolean
LANGUAGE plpgsql STABLE SECURITY DEFINER SET search_path = public, pg_temp
SET plan_cache_mode = force_generic_plan AS $$
BEGIN
    RETURN EXISTS (
        SELECT FROM services, rating.coverage(client_id, id, city_id) WHERE (client_id, id) = (of_client, of_service)
        UNION ALL
        SELECT FROM redemptions WHERE client_id = of_client AND discount_percent IS NOT NULL
    );
END $$;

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
