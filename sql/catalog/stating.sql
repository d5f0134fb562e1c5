-- Storing what a catalog states. In a backtest, a draft also replaces whatever was stated for later.

-- Everyone whom an agreement can name. A lower rank is more specific, and rank 5 is everyone.
CREATE VIEW catalog.parties AS
SELECT party.*, kind.name AS kind
FROM (
    SELECT 1 AS rank, service_id AS id, ref::text AS name FROM service_refs
    UNION ALL SELECT 2, id, email::text FROM clients
    UNION ALL SELECT 3, id, name::text FROM groups
    UNION ALL SELECT 4, id, name::text FROM cities
    UNION ALL SELECT 5, 0, NULL
) AS party
JOIN party_kinds AS kind USING (rank);

-- Terms whose value is the id of something with a name, or the number of a word.
CREATE VIEW catalog.choices AS
SELECT 'policy' AS term, id, name::text FROM policies
UNION ALL SELECT 'price_list', id, name FROM price_lists
UNION ALL SELECT 'pool', id, name FROM traffic_pools
UNION ALL VALUES ('billed', 0, 'while_running'), ('billed', 1, 'while_exists')
UNION ALL VALUES ('counts', 0, 'both'), ('counts', 1, 'read'), ('counts', 2, 'write')
UNION ALL VALUES ('aggregate', 1, 'max'), ('aggregate', 2, 'last'), ('aggregate', 3, 'p95');

-- A term's value in one list at an instant. No row where the list does not state it.
CREATE FUNCTION catalog.stated(list integer, item integer, price_term text, at timestamptz)
RETURNS TABLE (value numeric, tiers jsonb)
LANGUAGE sql STABLE AS $$
    SELECT *
    FROM (
        SELECT value, tiers
        FROM prices
        WHERE (price_list_id, item_id, term) = (list, item, price_term) AND valid_from <= at
        ORDER BY valid_from DESC
        LIMIT 1
    ) AS latest
    WHERE value IS NOT NULL
$$;

-- A term's value as a person would write it.
CREATE FUNCTION catalog.shown(term text, value numeric, tiers jsonb, chosen text) RETURNS text
LANGUAGE sql STABLE
RETURN CASE
    WHEN value IS NULL THEN 'inherit'
    WHEN term IN ('prorate', 'measurable', 'refund_unused', 'standalone', 'retired') THEN (value = 1)::text
    WHEN term IN ('monthly_cap', 'accrual_hours', 'increment_seconds') AND value = 0 THEN 'none'
    WHEN term = 'tier_mode' THEN CASE value WHEN 1 THEN 'volume' ELSE 'graduated' END
    WHEN term IN ('policy', 'price_list', 'pool', 'billed', 'counts', 'aggregate') THEN coalesce(chosen, 'none')
    WHEN term = 'credits' THEN (
        SELECT coalesce(string_agg(format('%s%% below %s%%', percent, below), ', ' ORDER BY step.below DESC), 'none')
        FROM jsonb_to_recordset(tiers) AS step (below numeric, percent numeric)
    )
    WHEN term = 'tiers' THEN (
        SELECT coalesce(string_agg(concat(price, ' up to ' || up_to), ', then ' ORDER BY tier.up_to), 'none')
        FROM jsonb_to_recordset(tiers) AS tier (up_to numeric, price numeric)
    )
    ELSE value::text
END;

-- Gives a row where this changes the price. A repeated value is stored too where it can be, so that it still
-- holds if an earlier date is given another price afterwards.
CREATE FUNCTION catalog.state_price(
    list integer, item integer, price_term text, since timestamptz, new_value numeric, new_tiers jsonb,
    is_backdated boolean
) RETURNS TABLE (before text, after text)
LANGUAGE plpgsql AS $$
DECLARE
    item_section text := (SELECT section FROM catalog_items WHERE id = item);
    old record;
BEGIN
    SELECT
        coalesce(latest.value, CASE list WHEN 1 THEN known.unstated_value END) AS value,
        coalesce(latest.tiers, '[]') AS tiers
    INTO old
    FROM price_terms AS known
    LEFT JOIN catalog.stated(list, item, price_term, since) AS latest ON true
    WHERE known.section = item_section AND known.term IN (price_term, left(price_term, 1));

    -- A policy's price that was never stated is missing, not 0.
    IF price_term LIKE '$%' OR price_term = 'price' OR item_section = 'plans' THEN
        old.value := (SELECT value FROM catalog.stated(list, item, price_term, since));
    END IF;

    IF (old.value, old.tiers) IS DISTINCT FROM (new_value, coalesce(new_tiers, '[]')) THEN
        before := CASE WHEN old.value IS NOT NULL THEN catalog.shown(
            price_term, old.value, old.tiers,
            (SELECT name FROM catalog.choices WHERE (term, id) = (price_term, old.value))
        ) END;
        after := catalog.shown(
            price_term, new_value, new_tiers,
            (SELECT name FROM catalog.choices WHERE (term, id) = (price_term, new_value))
        );
        RETURN NEXT;
    ELSIF is_backdated THEN
        RETURN;
    END IF;

    DELETE FROM prices
    WHERE (price_list_id, item_id, term) = (list, item, price_term) AND valid_from > since
        AND EXISTS (SELECT FROM backtests);

    INSERT INTO prices (price_list_id, item_id, section, term, valid_from, value, tiers)
    VALUES (list, item, item_section, price_term, since, new_value, new_tiers)
    ON CONFLICT (price_list_id, item_id, term, valid_from) DO UPDATE SET value = new_value, tiers = new_tiers;
END $$;

-- Makes an item exist from an earlier instant, at the prices that it started with, so that it is not free until then.
-- Says whether that changed anything.
CREATE FUNCTION catalog.start_earlier(item integer, since timestamptz) RETURNS boolean
LANGUAGE plpgsql AS $$
DECLARE
    old_start timestamptz := (SELECT exists_from FROM catalog_items WHERE id = item);
BEGIN
    IF old_start <= since THEN
        RETURN false;
    END IF;
    UPDATE catalog_items SET exists_from = since WHERE id = item;
    INSERT INTO prices (price_list_id, item_id, section, term, valid_from, value, tiers)
    SELECT price_list_id, item_id, section, term, since, value, tiers
    FROM prices
    WHERE (item_id, valid_from) = (item, old_start)
    ON CONFLICT (price_list_id, item_id, term, valid_from) DO NOTHING;
    RETURN true;
END $$;

-- Stores where a list starts and stops holding between two instants, given its windows in local time.
-- With no windows at all, it holds throughout.
CREATE FUNCTION catalog.store_edges(
    list integer, since timestamptz, until timestamptz, has_windows boolean, starts timestamp[], ends timestamp[]
) RETURNS void
LANGUAGE sql AS $$
    WITH stretch AS (
        SELECT unnest(range_agg(tstzrange(starts_at, ends_at)) * tstzmultirange(tstzrange(since, until))) AS during
        FROM unnest(starts, ends) AS wall (start_time, end_time)
        CROSS JOIN rating.time_zone() AS zone
        CROSS JOIN LATERAL (SELECT start_time AT TIME ZONE zone, end_time AT TIME ZONE zone)
            AS real (starts_at, ends_at)
        -- A clock change can leave nothing of a window.
        WHERE starts_at < ends_at
    )
    INSERT INTO price_list_edges (price_list_id, valid_from, holds)
    SELECT list, at, bool_or(holds)
    FROM (
        SELECT since AS at, NOT has_windows AS holds
        UNION ALL SELECT lower(during), true FROM stretch
        UNION ALL SELECT upper(during), false FROM stretch WHERE upper(during) < coalesce(until, 'infinity')
    ) AS edge
    GROUP BY at
$$;

-- `body` comes from `src/values/policy`, and its digest is in the name.
CREATE FUNCTION catalog.install_policy(name text, body text) RETURNS void
LANGUAGE plpgsql AS $$
BEGIN
    IF to_regproc(format('compiled_policies.%I', name)) IS NULL THEN
        EXECUTE format(
            'CREATE FUNCTION compiled_policies.%I(
                record jsonb, prices jsonb, local_time timestamp, OUT amount numeric, OUT fault text
            ) LANGUAGE plpgsql IMMUTABLE PARALLEL SAFE AS %L',
            name, body
        );
    END IF;
END $$;
