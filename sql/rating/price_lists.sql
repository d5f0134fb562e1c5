-- A service is priced by its agreed list, then by the list that this overrides, and so on to `default`.
-- A list with windows counts only inside them.

-- The lists that price a service at an instant, from its own to `default`, whose id is 1.
CREATE FUNCTION rating.list_chain(list integer, at timestamptz, heeds_windows boolean DEFAULT true)
RETURNS integer[]
LANGUAGE plpgsql STABLE PARALLEL SAFE AS $$
DECLARE
    chain integer[] := '{}';
BEGIN
    -- Applying a catalog refuses longer chains and circles.
    FOR depth IN 1..16 LOOP
        EXIT WHEN coalesce(list, 1) = 1;
        IF NOT heeds_windows OR (
            SELECT holds FROM price_list_edges
            WHERE price_list_id = list AND valid_from <= at
            ORDER BY valid_from DESC
            LIMIT 1
        ) THEN
            chain := chain || list;
        END IF;
        SELECT overrides_id INTO list FROM price_list_versions
        WHERE price_list_id = list AND valid_from <= at
        ORDER BY valid_from DESC
        LIMIT 1;
    END LOOP;
    RETURN chain || 1;
END $$;

CREATE FUNCTION rating.agreed_list(of_client bigint, of_service bigint, of_city integer, at timestamptz)
RETURNS integer
LANGUAGE plpgsql STABLE PARALLEL SAFE AS $$
BEGIN
    RETURN (
        SELECT price_list_id
        FROM rating.coverage(of_client, of_service, of_city)
        WHERE price_list_id IS NOT NULL AND valid_from <= at AND at < valid_until
        ORDER BY rank
        LIMIT 1
    );
END $$;

CREATE FUNCTION rating.agreed_sheet(of_client bigint, of_service bigint, of_city integer, at timestamptz) RETURNS jsonb
LANGUAGE sql STABLE PARALLEL SAFE
RETURN rating.sheet(rating.list_chain(rating.agreed_list(of_client, of_service, of_city, at), at), at);

-- A service's prices at an instant, as always one row. The same as `agreed_sheet`, but quicker.
CREATE FUNCTION rating.prices_for(
    of_client bigint, of_service bigint, of_city integer, has_agreements boolean, at timestamptz
) RETURNS SETOF jsonb
LANGUAGE sql STABLE PARALLEL SAFE AS $$
    SELECT CASE
        WHEN has_agreements THEN rating.agreed_sheet(of_client, of_service, of_city, at)
        ELSE (
            -- `||` unpacks a large sheet here, and not again for each price.
            SELECT prices || '{}' FROM price_sheets
            WHERE price_list_id = 1 AND valid_from <= at
            ORDER BY valid_from DESC
            LIMIT 1
        )
    END
    OFFSET 0 -- Computed once, not again wherever it is used.
$$;

-- The instants at which a service's lists, or their prices, may change. At an edge, only a window opens or closes.
CREATE FUNCTION rating.list_changes(
    of_client bigint, of_service bigint, of_city integer, starts_at timestamptz, ends_at timestamptz
) RETURNS TABLE (at timestamptz, is_edge boolean)
LANGUAGE plpgsql STABLE PARALLEL SAFE ROWS 5 AS $$
BEGIN
    RETURN QUERY
    WITH RECURSIVE agreed AS (
        SELECT * FROM rating.coverage(of_client, of_service, of_city)
        WHERE price_list_id IS NOT NULL AND valid_from < ends_at AND valid_until > starts_at
    ),
    list AS (
        SELECT price_list_id FROM agreed
        UNION
        SELECT overrides_id FROM list JOIN price_list_versions USING (price_list_id)
    )
    SELECT change.at::timestamptz, change.is_edge
    FROM list
    CROSS JOIN LATERAL (
        SELECT valid_from, true FROM price_list_edges WHERE price_list_id = list.price_list_id
        UNION ALL
        SELECT valid_from, false FROM price_sheets WHERE price_list_id = list.price_list_id
    ) AS change (at, is_edge)
    WHERE change.at > starts_at AND change.at < ends_at

    UNION ALL

    SELECT bound, false
    FROM agreed, unnest(ARRAY[valid_from, valid_until]) AS bound
    WHERE bound > starts_at AND bound < ends_at;
END $$;

-- Cuts a service's time wherever a price, a policy or its lists change.
CREATE FUNCTION rating.cut_spans(
    of_client bigint, of_service bigint, of_city integer, has_agreements boolean, since timestamptz, until timestamptz
) RETURNS TABLE (starts_at timestamptz, ends_at timestamptz, prices jsonb)
LANGUAGE plpgsql STABLE PARALLEL SAFE ROWS 1 AS $$
DECLARE
    is_edge boolean;
    list integer;
    chain integer[];
    present_chain integer[];
    -- From edge to edge, a daily window only swaps the present lists and prices for these.
    other_chain integer[];
    other_prices jsonb;
BEGIN
    FOR starts_at, ends_at, is_edge IN
        SELECT at, lead(at, 1, until) OVER (ORDER BY at), bool_and(cut.is_edge)
        FROM (
            SELECT since, false
            UNION ALL
            SELECT valid_from, false FROM price_sheets
            WHERE price_list_id = 1 AND valid_from > since AND valid_from < until
            UNION ALL
            SELECT valid_from, false FROM policy_versions WHERE valid_from > since AND valid_from < until
            UNION ALL
            SELECT * FROM rating.list_changes(of_client, of_service, of_city, since, until)
            WHERE EXISTS (SELECT FROM price_list_versions)
        ) AS cut (at, is_edge)
        GROUP BY at
        ORDER BY at
    LOOP
        IF NOT is_edge THEN
            list := CASE WHEN has_agreements THEN rating.agreed_list(of_client, of_service, of_city, starts_at) END;
            present_chain := NULL;
            other_chain := NULL;
        END IF;
        chain := rating.list_chain(list, starts_at);
        IF chain IS DISTINCT FROM present_chain THEN
            SELECT CASE WHEN chain = other_chain THEN other_prices ELSE rating.sheet(chain, starts_at) END, prices
            INTO prices, other_prices;
            other_chain := present_chain;
            present_chain := chain;
        END IF;
        RETURN NEXT;
    END LOOP;
END $$;

-- The instants at which the catalog's own prices or a policy change.
CREATE FUNCTION rating.catalog_changes() RETURNS SETOF tstzmultirange
LANGUAGE sql STABLE PARALLEL SAFE AS $$
    SELECT coalesce(range_agg(tstzrange(at, at, '[]')), '{}')
    FROM (
        SELECT valid_from FROM price_sheets WHERE price_list_id = 1
        UNION ALL
        SELECT valid_from FROM policy_versions
    ) AS change (at)
$$;

-- The same as `cut_spans`, but quicker where the period's prices are steady.
CREATE FUNCTION rating.price_spans(
    of_client bigint, of_service bigint, of_city integer, has_agreements boolean, since timestamptz, until timestamptz,
    is_steady boolean
) RETURNS TABLE (starts_at timestamptz, ends_at timestamptz, prices jsonb)
LANGUAGE sql STABLE PARALLEL SAFE AS $$
    SELECT since, until, prices FROM rating.prices_for(of_client, of_service, of_city, false, since) AS prices
    WHERE is_steady
    UNION ALL
    SELECT * FROM rating.cut_spans(of_client, of_service, of_city, has_agreements, since, until)
    WHERE NOT is_steady
$$;
