-- Finds the clients whom the credit watch has something to tell or to do for. It rates them all at once, which takes
-- a fraction of the time, and `src/workflows/credit_watch.rs` then looks again at each that it finds.

CREATE VIEW credit.watched_clients AS
SELECT
    id AS client_id, out_of_credit_since, alert_below, monthly_budget, top_up_below, coalesce(is_low, false) AS is_low,
    over_budget_in, ran_out_at
FROM clients
LEFT JOIN credit_watches ON client_id = id
WHERE closing_since IS NULL AND (
    payment = 'prepaid'
    OR num_nonnulls(credit_limit, out_of_credit_since, alert_below, monthly_budget, top_up_below, ran_out_at) > 0
    OR id IN (SELECT client_id FROM projects WHERE projects.monthly_budget IS NOT NULL)
);

-- A client who ran out of credit by `grace_ends_for` has had their grace, and is to be suspended.
CREATE FUNCTION credit.clients_with_news(client_ids bigint[], at timestamptz, grace_ends_for timestamptz)
RETURNS SETOF bigint
LANGUAGE plpgsql SET plan_cache_mode = force_generic_plan SET join_collapse_limit = 1 AS $$
DECLARE
    month date := date_trunc('month', rating.today(at)::timestamp);
BEGIN
    PERFORM rating.set_scope(at);
    RETURN QUERY
    SELECT rated.client_id
    FROM (
        SELECT client_id, sum(total) AS unbilled
        FROM (
            SELECT client_id, base + formulas.vat_on(base, vat_percent) AS total FROM billing.bases_in_scope(client_ids)
            UNION ALL
            SELECT unnest(client_ids), 0
        ) AS part
        GROUP BY client_id
    ) AS rated
    CROSS JOIN LATERAL (SELECT * FROM credit.watched_clients WHERE client_id = rated.client_id LIMIT 1) AS watch
    CROSS JOIN LATERAL credit.position_with(rated.client_id, at, rated.unbilled)
    WHERE available < top_up_below
        OR coalesce(available + holds < alert_below, false) <> is_low
        OR CASE
            WHEN is_limited AND available + holds < 0
                THEN ran_out_at IS NULL OR ran_out_at <= grace_ends_for AND out_of_credit_since IS NULL
            ELSE num_nonnulls(ran_out_at, out_of_credit_since) > 0
        END
        OR watch.monthly_budget IS NOT NULL AND watch.over_budget_in IS DISTINCT FROM month
        OR EXISTS (
            SELECT FROM projects AS project
            WHERE project.client_id = rated.client_id
                AND project.monthly_budget IS NOT NULL AND project.over_budget_in IS DISTINCT FROM month
        );
END $$;
