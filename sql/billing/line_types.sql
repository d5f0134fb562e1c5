-- A line on its way from the formulas to an invoice. Its `wording` is a key and its values, as in wording.sql.

-- What the formulas gave for a period, open or closed. It has no amount where it cannot be priced.
CREATE TYPE billing.rated_line AS (
    client_id bigint,
    service_id bigint,
    agreement_id integer,
    period_start date,
    period_end date,
    is_closed boolean,
    kind text,
    wording jsonb,
    quantity numeric,
    unit text,
    unit_price numeric,
    amount numeric
);

-- A line that is rated but not invoiced.
CREATE TYPE billing.unbilled_line AS (
    client_id bigint,
    service_id bigint,
    kind text,
    period_start date,
    period_end date,
    is_correction boolean,
    corrects text,
    wording jsonb,
    quantity numeric,
    unit text,
    unit_price numeric,
    amount numeric,
    agreement_id integer
);

-- A line that is ready to be issued, on the client's document for `document_end`.
CREATE TYPE billing.draft_line AS (
    client_id bigint,
    service_id bigint,
    kind text,
    period_start date,
    period_end date,
    is_correction boolean,
    corrects text,
    wording jsonb,
    quantity numeric,
    unit text,
    unit_price numeric,
    amount numeric,
    agreement_id integer,
    vat_category text,
    vat_percent numeric,
    vat_country text,
    buyer_vat_id text,
    document_end date,
    -- Set by a staff credit, whose VAT makes up an exact gross amount.
    fixed_tax numeric
);

-- The order of lines on a bill. Meters follow, by name, and then a service's credit.
CREATE FUNCTION billing.kind_order(kind text) RETURNS text
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN coalesce(
    array_position(
        ARRAY['plan', 'compute', 'startup', 'storage', 'writes', 'overage', 'regional_fee', 'discount', 'minimum'], kind
    )::text,
    CASE kind WHEN 'sla_credit' THEN '999' ELSE '990' END || kind
);
