-- The worksheet holds what was looked up for one close or one bill, while the formulas work on it.
--
-- PostgreSQL works a view out again wherever it is named, and the formulas name most of theirs several times. With the
-- worksheet, sessions are summed and policies run only once. It is kept in the transaction's settings and not in a
-- table, so that asking for a balance writes nothing, and a replica can rate too.

-- The setting `tarifa.worksheet` is what the names of the sections' settings start with, or empty.
--
-- This is settled when a statement is planned, so that the plan has only the half of each input that it needs.
-- A statement is therefore run always with a worksheet, or never. `worksheet` and `look_up` fail for one that is not.
CREATE FUNCTION rating.has_worksheet() RETURNS boolean
LANGUAGE plpgsql IMMUTABLE AS $$
BEGIN
    RETURN coalesce(current_setting('tarifa.worksheet', true), '') <> '';
END $$;

-- One section's rows, as the text of an array.
CREATE FUNCTION rating.worksheet(section text) RETURNS text
LANGUAGE sql STABLE
RETURN CASE
    WHEN rating.has_worksheet() THEN current_setting(current_setting('tarifa.worksheet') || section)
    ELSE '{}'
END;

-- Sets one section of the worksheet.
CREATE FUNCTION rating.put(section text, rows_as_text text) RETURNS text
LANGUAGE sql
RETURN set_config('tarifa.worksheet_' || section, coalesce(rows_as_text, '{}'), true);

-- From now until `clear_worksheet`, the formulas cover these periods and plans, and nothing else.
-- For so few rows at a time, a plain index scan starts soonest. Instants must read back exactly, hence the date style.
CREATE FUNCTION rating.fill_worksheet(periods rating.period[], plans rating.plan_part[] DEFAULT '{}') RETURNS void
LANGUAGE plpgsql STABLE SET plan_cache_mode = force_generic_plan SET join_collapse_limit = 1
SET enable_bitmapscan = off SET enable_memoize = off
SET enable_mergejoin = off SET enable_hashjoin = off SET datestyle = iso AS $$
DECLARE
    parts rating.part[];
    has record;
    parts_have record;
BEGIN
    SELECT
        count(*) > 0 AS periods,
        bool_or(service_kind = 'vps') AS vps,
        bool_or(service_kind = 'app') AS apps,
        count(*) > 0 AND EXISTS (SELECT FROM addons) AS addons,
        bool_or(has_agreements) AS agreements,
        bool_or(has_agreements) AND EXISTS (SELECT FROM service_classes) AS classes
    INTO has
    FROM unnest(periods);
    parts := CASE WHEN has.periods THEN rating.parts(periods) END;
    SELECT count(plan_id) > 0 AS plans, count(pool_id) > 0 AS pools INTO parts_have FROM unnest(parts);

    PERFORM
        rating.put('vps', CASE WHEN has.vps THEN rating.vps_rows(parts)::text END),
        rating.put('apps', CASE WHEN has.apps THEN rating.app_rows(parts)::text END),
        rating.put('storage', CASE WHEN has.periods THEN rating.storage_rows(parts)::text END),
        rating.put('traffic', CASE WHEN has.periods THEN rating.traffic_rows(parts)::text END),
        rating.put('pools', CASE WHEN parts_have.pools THEN rating.pool_rows(parts)::text END),
        rating.put('meters', CASE WHEN has.periods THEN rating.meter_rows(periods)::text END),
        rating.put('plans', plans::text),
        rating.put('plan_hours', CASE WHEN parts_have.plans THEN rating.plan_hours_rows(parts)::text END),
        rating.put('addons', CASE WHEN has.addons THEN rating.addon_rows(parts)::text END),
        rating.put('classes', CASE WHEN has.classes THEN rating.class_rows(periods)::text END),
        rating.put('promises', CASE WHEN has.classes THEN rating.promise_rows(periods)::text END),
        rating.put('agreements', CASE WHEN has.agreements THEN rating.agreement_rows(periods)::text END),
        rating.put('upfront', CASE WHEN has.agreements THEN rating.upfront_rows(periods)::text END),
        set_config('tarifa.worksheet', 'tarifa.worksheet_', true);
END $$;

CREATE FUNCTION rating.clear_worksheet() RETURNS text
LANGUAGE sql
RETURN set_config('tarifa.worksheet', '', true);

-- One section for one period, where there is no worksheet. It runs with its owner's rights, as an accountant can
-- read none of the tables.
CREATE FUNCTION rating.look_up(section text, period rating.period) RETURNS text
LANGUAGE plpgsql STABLE SECURITY DEFINER SET search_path = public, pg_temp
SET plan_cache_mode = force_generic_plan SET join_collapse_limit = 1
SET enable_bitmapscan = off SET enable_memoize = off
SET enable_mergejoin = off SET enable_hashjoin = off SET datestyle = iso AS $$
DECLARE
    periods rating.period[] := ARRAY[period];
BEGIN
    IF current_setting('tarifa.worksheet', true) <> '' THEN
        RAISE 'the formulas were planned for no worksheet, and there is one';
    END IF;
    CASE section
        WHEN 'vps' THEN RETURN rating.vps_rows(rating.parts(periods));
        WHEN 'apps' THEN RETURN rating.app_rows(rating.parts(periods));
        WHEN 'storage' THEN RETURN rating.storage_rows(rating.parts(periods));
        WHEN 'traffic' THEN RETURN rating.traffic_rows(rating.parts(periods));
        WHEN 'pools' THEN RETURN rating.pool_rows(rating.parts(periods));
        WHEN 'meters' THEN RETURN rating.meter_rows(periods);
        WHEN 'plan_hours' THEN RETURN rating.plan_hours_rows(rating.parts(periods));
        WHEN 'addons' THEN RETURN rating.addon_rows(rating.parts(periods));
        WHEN 'classes' THEN RETURN rating.class_rows(periods);
        WHEN 'promises' THEN RETURN rating.promise_rows(periods);
        WHEN 'agreements' THEN RETURN rating.agreement_rows(periods);
    END CASE;
END $$;
