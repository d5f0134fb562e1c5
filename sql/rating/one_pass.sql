-- `rating.lines_of(client_ids)` gives those clients' rows of `rating.lines`, in about two thirds of the time.
--
-- Every kind of charge starts from the periods, and PostgreSQL works out a view again wherever it is named. So the
-- function is put together from the views' own definitions, as one WITH query that works out each of them once.

DO $assemble$
DECLARE
    steps text;
BEGIN
    WITH RECURSIVE needed AS (
        SELECT 'rating.lines'::regclass::oid AS view_id, 0 AS depth
        UNION
        SELECT source.oid, depth + 1
        FROM needed
        JOIN pg_rewrite AS rule ON rule.ev_class = view_id
        JOIN pg_depend AS link ON (link.classid, link.objid) = ('pg_rewrite'::regclass, rule.oid)
        JOIN pg_class AS source ON (link.refclassid, link.refobjid) = ('pg_class'::regclass, source.oid)
        WHERE source.relkind = 'v' AND source.oid NOT IN (view_id, 'rating.periods'::regclass)
    ),
    step AS (
        SELECT relname AS name, rtrim(pg_get_viewdef(view_id), ';') AS query, max(depth) AS depth
        FROM needed
        JOIN pg_class ON oid = view_id
        GROUP BY view_id, relname
    )
    SELECT regexp_replace(
        string_agg(format('%I AS (%s)', name, query), ', ' ORDER BY depth DESC, name),
        format('rating\.(periods|%s)\M', string_agg(name, '|')), '\1', 'g'
    )
    INTO steps
    FROM step;

    EXECUTE format($function$
        CREATE FUNCTION rating.lines_of(client_ids bigint[]) RETURNS SETOF rating.lines
        LANGUAGE sql STABLE AS $$
            WITH periods AS (SELECT * FROM rating.periods WHERE client_id = ANY (client_ids)), %s
            SELECT * FROM lines
        $$
    $function$, steps);
END $assemble$;
