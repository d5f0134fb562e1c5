-- A line that is rated but not invoiced. It has no amount where it cannot be priced.
CREATE TYPE billing.unbilled_line AS (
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
    description text,
    working text,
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
