-- available = ledger balance + credit limit - unbilled usage with its VAT - holds
--
-- A client is limited if prepaid, or postpaid with a limit. `unbilled` and `available` are null while a line
-- cannot be priced or a VAT rate is missing.

-- The holds that still count. One for a service ends once that has run, or is cancelled.
CREATE FUNCTION credit.holds(of_client bigint, at timestamptz) RETURNS SETOF holds
LANGUAGE sql STABLE AS $$
    SELECT * FROM holds AS hold
    WHERE client_id = of_client AND released_at IS NULL AND expires_at > at AND (service_id IS NULL OR NOT EXISTS (
        SELECT FROM store.last_session_before(hold.client_id, hold.service_id, 'infinity')
        UNION ALL
        SELECT FROM cancellations
        WHERE (client_id, service_id) = (hold.client_id, hold.service_id) AND voided_at IS NULL
    ))
$$;

-- The client's position, given their unbilled usage with its VAT.
CREATE FUNCTION credit.position_with(
    of_client bigint, at timestamptz, INOUT unbilled numeric,
    OUT balance numeric, OUT credit_limit numeric, OUT holds numeric, OUT available numeric, OUT is_limited boolean
)
LANGUAGE plpgsql STABLE AS $$
#variable_conflict use_column
BEGIN
    SELECT
        (SELECT balance FROM ledger.balances WHERE client_id = of_client),
        credit_limit,
        (SELECT coalesce(sum(amount), ledger.zero()) FROM credit.holds(of_client, at)),
        payment = 'prepaid' OR credit_limit IS NOT NULL
    INTO STRICT balance, credit_limit, holds, is_limited
    FROM clients
    WHERE id = of_client;
    available := balance + coalesce(credit_limit, 0) - unbilled - holds;
END $$;

-- Its result has no named type, since a running server's prepared statement would fail once that type was installed
-- again.
CREATE FUNCTION credit.position(
    of_client bigint, at timestamptz,
    OUT balance numeric, OUT credit_limit numeric, OUT unbilled numeric, OUT holds numeric, OUT available numeric,
    OUT is_limited boolean
)
LANGUAGE plpgsql SET plan_cache_mode = force_generic_plan AS $$
#variable_conflict use_column
BEGIN
    PERFORM rating.set_scope(at);
    -- One statement, so one snapshot: a close cannot move usage to the balance halfway through.
    SELECT balance, credit_limit, unbilled, holds, available, is_limited
    INTO balance, credit_limit, unbilled, holds, available, is_limited
    FROM credit.position_with(of_client, at, (billing.total_in_scope(of_client)).total);
END $$;

-- When what is available would be used up, to within a quarter of an hour, or null if not within 90 days.
-- What runs now runs on, and counted usage goes on at its average in the open periods.
CREATE FUNCTION credit.lasts_until(of_client bigint, at timestamptz) RETURNS timestamptz
LANGUAGE plpgsql AS $$
DECLARE
    present record := credit.position(of_client, at);
    counted_each_second numeric;
    enough_for interval := '0';
    too_long interval := '2160 hours';
    tried interval := too_long;
BEGIN
    SELECT coalesce(sum(line.amount * (100 + vat_percent) / 100 / greatest(86400, extract(
        epoch FROM at - greatest(life.billed_from, rating.midnight(period_start, rating.time_zone()))
    ))), 0)
    INTO counted_each_second
    FROM billing.running_lines(of_client, at) AS line
    LEFT JOIN rating.service_lives AS life USING (client_id, service_id)
    WHERE NOT is_correction AND period_end > rating.today(at) AND coalesce(life.cancelled_at > at, true) AND (
        kind IN ('writes', 'overage') OR kind IN (SELECT name FROM meters WHERE meters.kind IN ('counter', 'record'))
    );
    IF present.available < 0 THEN
        RETURN at;
    END IF;
    LOOP
        IF (SELECT total FROM billing.running_total(of_client, at + tried)) - present.unbilled
            + counted_each_second * extract(epoch FROM tried) > present.available
        THEN
            too_long := tried;
        ELSE
            enough_for := tried;
        END IF;
        EXIT WHEN too_long - enough_for < '15 minutes';
        tried := (enough_for + too_long) / 2;
    END LOOP;
    RETURN CASE WHEN enough_for < too_long THEN at + enough_for END;
END $$;
