-- Everything rated but not yet invoiced: lines of open periods, and corrections of closed ones.
-- A close and a running bill both read this view.

CREATE VIEW billing.unbilled_lines AS
SELECT
    client_id, service_id, kind, period_start, period_end, false AS is_correction, NULL AS corrects,
    description, working, quantity, unit, unit_price, amount
FROM rating.lines
WHERE NOT is_closed

UNION ALL

SELECT
    client_id, service_id, kind, period_start, period_end, true, corrects,
    description, working, quantity, unit, unit_price, amount
FROM billing.corrections;

-- A line that is ready to be issued, on the client's document for `document_end`.
CREATE TYPE billing.draft_line AS (
    client_id bigint,
    service_id bigint,
    kind text,
    period_start date,
    period_end date,
    is_correction boolean,
    corrects text,
    description text,
    working text,
    quantity numeric,
    unit text,
    unit_price numeric,
    amount numeric,
    vat_category text,
    vat_percent numeric,
    vat_country text,
    buyer_vat_id text,
    document_end date,
    -- Set by a staff credit, whose VAT makes up an exact gross amount.
    fixed_tax numeric
);
