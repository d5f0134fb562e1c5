CREATE TABLE arrivals_during_close (
    client_id bigint NOT NULL,
    since timestamptz NOT NULL
);
COMMENT ON TABLE arrivals_during_close IS
    'Clients who got events while their bucket was closing, and from when those count. No key, so writers never wait.';
CREATE INDEX arrivals_during_close_by_client ON arrivals_during_close (client_id, since);

-- Each change to the catalog, and each batch of events, asks for the latest close of anyone. Adding 0 keeps a query for
-- one client's latest close off this index, which a plan made for an empty table would search from end to end.
CREATE INDEX billing_progress_by_date ON billing_progress ((closed_until + 0));

CREATE FUNCTION latest_close() RETURNS date
LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN (SELECT max(closed_until + 0) FROM billing_progress);
END $$;

-- The end of the latest closed period: of one client, or of anyone.
CREATE OR REPLACE FUNCTION closed_until(of_client bigint DEFAULT NULL) RETURNS timestamptz
LANGUAGE plpgsql AS $$
DECLARE
    latest date;
BEGIN
    IF EXISTS (SELECT FROM backtests) THEN
        RETURN '-infinity';
    ELSIF of_client IS NULL THEN
        PERFORM hold_off_all_closes();
        latest := latest_close();
    ELSE
        PERFORM hold_off_close(of_client);
        SELECT max(closed_until) INTO latest FROM billing_progress WHERE client_id = of_client;
    END IF;
    RETURN coalesce((SELECT latest::timestamp AT TIME ZONE time_zone FROM installation), '-infinity');
END $$;
