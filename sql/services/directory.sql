-- Services under their refs, and the time in which each one is alive.

CREATE VIEW services.directory AS
SELECT folded(ref.ref) AS folded_ref, ref.ref, life.*
FROM service_refs AS ref
JOIN rating.service_lives AS life USING (client_id, service_id);

-- Why usage cannot start at this instant, if it cannot.
CREATE FUNCTION services.outside_life(at timestamptz, started_at timestamptz, cancelled_at timestamptz)
RETURNS text
LANGUAGE sql STABLE
RETURN CASE
    WHEN at < started_at THEN 'it is before the service started, at ' || rating.in_utc(started_at)
    WHEN at >= cancelled_at THEN 'the service was already cancelled, at ' || rating.in_utc(cancelled_at)
END;
