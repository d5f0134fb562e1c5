-- A transfer is known by its service and id, and a later row must say the same.
-- A row that staff voided is still known, so loading it again does not bring it back.

CREATE FUNCTION import.transfer_faults() RETURNS SETOF import.fault
LANGUAGE plpgsql AS $$
BEGIN
    UPDATE staged_transfers SET direction = CASE direction WHEN 'out' THEN 'read' ELSE 'write' END
    WHERE direction IN ('out', 'in');

    CREATE TEMPORARY TABLE stored_transfers ON COMMIT DROP AS
    SELECT DISTINCT stored.*
    FROM (
        SELECT known.client_id, known.service_id, array_agg(staged.id) AS ids
        FROM staged_transfers AS staged
        JOIN services.directory AS known ON known.folded_ref = folded(staged.service)
        -- In lots, since each is one array.
        GROUP BY known.client_id, known.service_id, staged.line / 100000
    ) AS named
    CROSS JOIN LATERAL store.imported_transfers_named(named.client_id, named.service_id, named.ids) AS stored;
    ANALYZE stored_transfers;

    -- The rows that no stored transfer matches.
    CREATE TEMPORARY TABLE new_transfers ON COMMIT DROP AS
    SELECT
        staged.*,
        known.client_id,
        known.service_id,
        known.service_kind,
        services.outside_life(staged.at, known.started_at, known.cancelled_at) AS outside_life,
        min(staged.line) OVER (PARTITION BY known.service_id, staged.id) AS first_line
    FROM staged_transfers AS staged
    LEFT JOIN services.directory AS known ON known.folded_ref = folded(staged.service)
    WHERE NOT EXISTS (
        SELECT FROM stored_transfers AS stored
        WHERE (stored.client_id, stored.service_id, stored.id) = (known.client_id, known.service_id, staged.id)
            AND (stored.at, stored.direction, stored.bytes) = (staged.at, staged.direction, staged.bytes)
            AND (staged.file_name IS NULL OR staged.file_name = stored.file_name)
    );
    ANALYZE new_transfers;

    RETURN QUERY
    SELECT line, 'service', service, import.unknown_service() FROM new_transfers WHERE service_id IS NULL
    UNION ALL
    SELECT line, 'service', service, 'a metered service has no storage' FROM new_transfers
    WHERE service_kind = 'metered'
    UNION ALL
    SELECT line, 'at', rating.in_utc(at), outside_life FROM new_transfers WHERE outside_life IS NOT NULL;

    RETURN QUERY
    SELECT new.line, cell.name, cell.given, format(other.cause, new.id, coalesce(cell.known, 'none'))
    FROM (
        SELECT
            new.line, stored.at::timestamptz, stored.direction, stored.bytes, stored.file_name,
            'transfer %s is stored with %s; change it with `tarifa amend transfer`' AS cause
        FROM new_transfers AS new
        JOIN stored_transfers AS stored USING (client_id, service_id, id)
        WHERE stored.voided_at IS NULL OR NOT EXISTS (
            SELECT FROM stored_transfers AS live
            WHERE (live.client_id, live.service_id, live.id) = (new.client_id, new.service_id, new.id)
                AND live.voided_at IS NULL
        )

        UNION ALL

        SELECT
            new.line, first.at, first.direction, first.bytes, coalesce(first.file_name, new.file_name),
            'line ' || first.line || ' gives transfer %s %s'
        FROM new_transfers AS new
        JOIN new_transfers AS first ON first.line = new.first_line
        WHERE new.line <> new.first_line AND new.service_id IS NOT NULL
    ) AS other
    JOIN new_transfers AS new USING (line)
    CROSS JOIN LATERAL (VALUES
        ('at', rating.in_utc(new.at), rating.in_utc(other.at)),
        ('direction', new.direction, other.direction),
        ('bytes', new.bytes::text, other.bytes::text),
        ('file_name', new.file_name, other.file_name)
    ) AS cell (name, given, known)
    WHERE cell.given IS NOT NULL AND cell.given IS DISTINCT FROM cell.known;
END $$;

CREATE FUNCTION import.store_transfers() RETURNS import.outcome
LANGUAGE plpgsql AS $$
DECLARE
    outcome import.outcome := (0, 0, NULL);
BEGIN
    PERFORM store.begin_import();
    INSERT INTO transfers (client_id, service_id, id, at, direction, bytes, file_name)
    SELECT client_id, service_id, id, at, direction, bytes, max(file_name)
    FROM new_transfers
    GROUP BY client_id, service_id, id, at, direction, bytes;
    GET DIAGNOSTICS outcome.added = ROW_COUNT;

    RETURN outcome;
END $$;
