CREATE TABLE record_sums (
    client_id bigint,
    service_id bigint,
    meter_id integer,
    hour timestamptz,
    first_at timestamptz NOT NULL,
    last_at timestamptz NOT NULL,
    records bigint NOT NULL,
    terms uuid,
    amount numeric,
    PRIMARY KEY (client_id, service_id, meter_id, hour)
);
COMMENT ON TABLE record_sums IS 'What an hour''s policy records came to. Each hour that has any has a row.';
COMMENT ON COLUMN record_sums.terms IS 'A digest of the policy and prices behind the amount, if all had the same.';

-- Counts the records that are stored already, which a job then prices. On Citus they are in the schema `shards`.
DO $$
BEGIN
    EXECUTE format($query$
        INSERT INTO record_sums (client_id, service_id, meter_id, hour, first_at, last_at, records)
        SELECT client_id, service_id, meter_id, date_trunc('hour', at, 'UTC'), min(at), max(at), count(*)
        FROM %s
        WHERE action = 'record' AND voided_at IS NULL
        GROUP BY 1, 2, 3, 4
    $query$, coalesce(to_regclass('shards.events'), 'events'));
END $$;
