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
RETURN CASE kind
    WHEN 'plan' THEN '10'
    WHEN 'compute' THEN '11'
    WHEN 'licence' THEN '12'
    WHEN 'setup' THEN '13'
    WHEN 'startup' THEN '14'
    WHEN 'storage' THEN '15'
    WHEN 'writes' THEN '16'
    WHEN 'overage' THEN '17'
    WHEN 'regional_fee' THEN '18'
    WHEN 'addon' THEN '19'
    WHEN 'discount' THEN '20'
    WHEN 'minimum' THEN '21'
    WHEN 'sla_credit' THEN '99'
    ELSE '90' || kind
END;

-- Whether the formulas give the line, and not a member of staff. A pool's overage has neither service nor agreement.
CREATE FUNCTION billing.is_rated(service_id bigint, agreement_id integer, kind text) RETURNS boolean
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN num_nonnulls(service_id, agreement_id) > 0 OR kind = 'overage';

-- Whether a line belongs to a plan's term, and not to a period. A set-up fee can be either.
CREATE FUNCTION billing.is_ahead(kind text, wording jsonb) RETURNS boolean
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN kind = 'plan' OR kind = 'setup' AND coalesce(coalesce(wording -> 'subject', wording) ? 'is_ahead', false);

-- Whether the formulas gave the line for a period. A correction compares a new rating with these lines.
CREATE FUNCTION billing.is_in_arrears(line invoice_lines) RETURNS boolean
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN billing.is_rated((line).service_id, (line).agreement_id, (line).kind)
AND NOT billing.is_ahead((line).kind, (line).wording);

-- A discount is one line for the whole account. Where it comes from a code that was entered with an order, it is still
-- all that one service's, and so counts toward the service's cost and its project.
CREATE FUNCTION billing.discounted_service(of_client bigint, wording jsonb) RETURNS bigint
LANGUAGE sql STABLE STRICT
RETURN (
    SELECT service_id
    FROM redemptions
    JOIN promotions ON promotions.id = promotion_id
    WHERE client_id = of_client AND code = coalesce(wording -> 'subject', wording) ->> 'code'
);
