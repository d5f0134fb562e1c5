-- How full a client's pools of traffic are in the periods that are running.

-- The pools of the periods that run on `today`, rated up to `until`.
CREATE FUNCTION billing.pools_until(of_client bigint, today date, until timestamptz)
RETURNS SETOF formulas.pool_overages
LANGUAGE plpgsql SET plan_cache_mode = force_generic_plan SET join_collapse_limit = 1 AS $$
BEGIN
    PERFORM rating.set_scope(until);
    PERFORM rating.fill_worksheet('{}');
    PERFORM rating.put('pools', rating.pool_rows(rating.parts(ARRAY(
        SELECT period FROM unnest(rating.periods_in_scope(ARRAY[of_client])) AS period
        WHERE period_start <= today AND today < period_end
    )))::text);
    RETURN QUERY SELECT * FROM formulas.pool_overages;
    PERFORM rating.clear_worksheet();
END $$;

-- `allowance_gb` is what the pool will have earned by the period's end, if no service comes or goes.
CREATE FUNCTION billing.pool_states(of_client bigint, at timestamptz)
RETURNS TABLE (
    pool text, service text, period_start date, period_end date, counts text,
    used_gb numeric, earned_gb numeric, allowance_gb numeric, per_extra_gb numeric
)
LANGUAGE sql AS $$
    SELECT
        whole.pool, whole.pool_of, whole.period_start, whole.period_end, whole.counts,
        trim_scale(round(whole.counted_gb, 3)), trim_scale(round(coalesce(so_far.earned_gb, 0), 3)),
        trim_scale(round(whole.earned_gb, 3)), whole.per_extra_gb
    FROM billing.pools_until(of_client, rating.today(at), at + interval '32 days') AS whole
    LEFT JOIN billing.pools_until(of_client, rating.today(at), at) AS so_far
        ON (so_far.pool, coalesce(so_far.pool_of, '')) = (whole.pool, coalesce(whole.pool_of, ''))
    WHERE EXISTS (SELECT FROM traffic_pools)
    ORDER BY whole.pool, whole.pool_of
$$;

-- The clients with a service on a tariff that has, or has had, a pool.
CREATE FUNCTION billing.pool_clients(at timestamptz) RETURNS SETOF bigint
LANGUAGE sql STABLE AS $$
    SELECT DISTINCT client_id
    FROM storage_configurations AS storage
    JOIN configurations USING (client_id)
    JOIN rating.service_lives USING (client_id, service_id)
    WHERE configurations.id = storage.configuration_id AND coalesce(cancelled_at > at - interval '32 days', true)
        AND tariff_id IN (SELECT item_id FROM prices WHERE term = 'pool' AND value > 0)
    ORDER BY client_id
$$;

-- Tells the client and the platform when a pool is 80% full, and when it is full, once each in a period.
CREATE FUNCTION billing.warn_of_pools(of_client bigint, at timestamptz) RETURNS void
LANGUAGE plpgsql AS $$
DECLARE
    state record;
    details jsonb;
BEGIN
    FOR state IN
        SELECT
            found.*, pool.id AS pool_id, ref.service_id,
            CASE WHEN used_gb < allowance_gb THEN 80 ELSE 100 END AS percent
        FROM billing.pool_states(of_client, at) AS found
        JOIN traffic_pools AS pool ON pool.name = found.pool
        LEFT JOIN service_refs AS ref ON folded(ref.ref) = folded(found.service)
        WHERE allowance_gb > 0 AND used_gb >= allowance_gb * 0.8
    LOOP
        INSERT INTO pool_notices (client_id, pool_id, service_id, period_start, percent)
        VALUES (of_client, state.pool_id, state.service_id, state.period_start, state.percent)
        ON CONFLICT ON CONSTRAINT pool_notice_is_sent_once DO NOTHING;
        CONTINUE WHEN NOT FOUND;

        details := jsonb_build_object(
            'pool', state.pool, 'service', state.service, 'percent', state.percent, 'period_end', state.period_end,
            'used_gb', state.used_gb::text, 'allowance_gb', state.allowance_gb::text,
            'per_extra_gb', state.per_extra_gb::text
        );
        PERFORM webhooks.announce('pool.filling', of_client, details);
        INSERT INTO jobs (lane, task) VALUES ('mail', clients.mail_task(of_client, 'pool_filling', details));
    END LOOP;
END $$;
