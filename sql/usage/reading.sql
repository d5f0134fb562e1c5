-- What an event means, and why it cannot be billed if it cannot. In `data`, whatever is a number within the
-- limits is already a JSON number.

CREATE FUNCTION usage.action_of(kind text, data jsonb) RETURNS text
LANGUAGE sql IMMUTABLE
RETURN CASE kind
    WHEN 'counter' THEN 'count'
    WHEN 'transfer' THEN
        CASE data ->> 'direction' WHEN 'out' THEN 'read' WHEN 'in' THEN 'write' ELSE data ->> 'direction' END
    WHEN 'gauge' THEN CASE WHEN data ? 'value' THEN 'set' ELSE 'change' END
    WHEN 'switch' THEN data ->> 'state'
    WHEN 'instance.started' THEN 'start'
    WHEN 'instance.stopped' THEN 'stop'
    ELSE kind
END;

CREATE FUNCTION usage.number_field(kind text, data jsonb) RETURNS text
LANGUAGE sql IMMUTABLE
RETURN CASE
    WHEN kind = 'transfer' THEN 'bytes'
    WHEN kind = 'gauge' AND data ? 'change' THEN 'change'
    WHEN kind IN ('counter', 'gauge', 'sample') THEN 'value'
END;

CREATE FUNCTION usage.quality_fault(data jsonb) RETURNS text
LANGUAGE plpgsql IMMUTABLE AS $$
BEGIN
    RETURN (
        SELECT CASE
            WHEN count(*) = 0 THEN 'data: it needs bandwidth_mbps, delay_ms or loss_percent'
            ELSE 'data.' || min(key) FILTER (WHERE jsonb_typeof(value) <> 'number' OR value < '0')
                || ': it must be a number, and not negative'
        END
        FROM jsonb_each(data)
        WHERE key IN ('bandwidth_mbps', 'delay_ms', 'loss_percent')
    );
END $$;

-- A fault of form, which refuses the whole batch.
CREATE FUNCTION usage.data_fault(kind text, data jsonb, field text, number numeric) RETURNS text
LANGUAGE sql STABLE
RETURN CASE
    WHEN field IS NOT NULL AND NOT data ? field THEN format('data.%s: it is missing', field)
    WHEN field IS NOT NULL AND number IS NULL
        THEN format('data.%s: it must be a number up to 10^18, with at most 400 decimals', field)
    WHEN number < 0 AND field <> 'change' THEN format('data.%s: it cannot be negative', field)
    WHEN kind = 'counter' THEN NULL
    WHEN kind = 'quality' THEN usage.quality_fault(data)
    WHEN kind = 'transfer' AND number <> trunc(number) THEN 'data.bytes: it must be a whole number'
    WHEN kind = 'transfer' AND data ->> 'direction' IN ('read', 'write', 'out', 'in') THEN NULL
    WHEN kind = 'transfer' THEN 'data.direction: it must be read or write, or else out or in'
    WHEN kind = 'gauge' AND data ?& '{value, change}' THEN 'data: it may have a value or a change, not both'
    WHEN kind = 'switch' AND coalesce(data ->> 'state', '') NOT IN ('on', 'off') THEN 'data.state: it must be on or off'
    WHEN kind IN ('gauge', 'switch') AND octet_length(data ->> 'resource') > 1000
        THEN 'data.resource: it is over the limit of 1,000 bytes'
END;

CREATE FUNCTION usage.numbers_in(data jsonb) RETURNS jsonb
LANGUAGE plpgsql IMMUTABLE AS $$
BEGIN
    IF NOT data @? 'strict $.* ? (@.type() != "number")' THEN
        RETURN data;
    END IF;
    RETURN (
        SELECT coalesce(jsonb_object_agg(key, value), '{}') FROM jsonb_each(data) WHERE jsonb_typeof(value) = 'number'
    );
END $$;

-- A cause and a reason for holding an event, or null.
CREATE FUNCTION usage.why_held(
    subject text, type text, kind text, at timestamptz, now timestamptz, meter_from timestamptz,
    service_kind text, started_at timestamptz, cancelled_at timestamptz
) RETURNS text[]
LANGUAGE sql STABLE
RETURN CASE
    WHEN subject IS NULL THEN ARRAY['never', 'it has no subject']
    WHEN service_kind IS NULL THEN ARRAY['subject', format('unknown subject: no service has the ref %s', subject)]
    WHEN kind IS NULL THEN ARRAY['type', format('unknown type: the catalog has no meter %s', type)]
    WHEN at > now + interval '1 hour' THEN ARRAY['future', 'its time is over an hour ahead']
    WHEN at < started_at THEN ARRAY['never', services.outside_life(at, started_at, cancelled_at)]
    WHEN at >= cancelled_at THEN ARRAY['cancellation', services.outside_life(at, started_at, cancelled_at)]
    WHEN at < meter_from THEN ARRAY['catalog', 'the catalog has this meter only from ' || rating.in_utc(meter_from)]
    WHEN kind = 'transfer' AND service_kind = 'metered' THEN ARRAY['never', 'a metered service has no storage']
    WHEN kind LIKE 'instance.%' AND service_kind NOT IN ('vps', 'app')
        THEN ARRAY['never', 'only a VPS or an APP starts and stops']
END;
