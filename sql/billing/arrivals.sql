-- Live intake goes on during a close. It stamps its events for the close after that one, and notes their clients in
-- `arrivals_during_close`. An invoice must count exactly the events that are stamped up to its own close, so:
--
--   noted before the rating has ended   the rating may have seen the event, so the client is put off to another round
--   noted after that                    the event is late, and the next invoice corrects it
--
-- Neither applies to an event that counts only after the periods that are rated, as most do.

-- Those of these clients who got an event during the close, from a time that it has rated.
CREATE FUNCTION billing.disturbed_clients(client_ids bigint[], until date) RETURNS bigint[]
LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN ARRAY(
        SELECT client_id
        FROM (SELECT client_id, min(since) AS since FROM arrivals_during_close GROUP BY client_id) AS arrival
        WHERE client_id IN (SELECT unnest(client_ids)) AND since < rating.midnight(
            greatest(until, (SELECT max(closed_until) FROM billing_progress WHERE client_id = arrival.client_id)),
            rating.time_zone()
        )
    );
END $$;

-- Moves the bucket on to its next close number, and marks as late what arrived meanwhile for a closed period. Intake
-- waits from here until commit.
CREATE FUNCTION billing.advance_bucket(bucket integer) RETURNS void
LANGUAGE plpgsql AS $$
BEGIN
    PERFORM store.stop_intake(bucket);
    WITH arrival AS (DELETE FROM arrivals_during_close WHERE bucket_of(client_id) = bucket RETURNING *)
    INSERT INTO late_marks (client_id, since)
    SELECT client_id, min(since)
    FROM arrival
    GROUP BY client_id
    HAVING min(since) < rating.midnight(
        (SELECT max(closed_until) FROM billing_progress WHERE client_id = arrival.client_id), rating.time_zone()
    );
    UPDATE buckets SET next_close = next_close + 1 WHERE id = bucket;
END $$;
