CREATE TABLE invoice_series (
    prefix text PRIMARY KEY,
    last_counter integer NOT NULL,
    first_counter integer NOT NULL DEFAULT 1,
    UNIQUE (prefix, first_counter)
);
COMMENT ON TABLE invoice_series IS 'A locked row gives out numbers, since a sequence leaves gaps.';

CREATE TABLE invoice_numbers (
    number text PRIMARY KEY,
    prefix text,
    counter integer,
    first_counter integer NOT NULL DEFAULT 1,
    previous_counter integer GENERATED ALWAYS AS (nullif(counter, first_counter) - 1) STORED,
    client_id bigint NOT NULL,
    FOREIGN KEY (prefix, first_counter) REFERENCES invoice_series (prefix, first_counter),
    CONSTRAINT numbers_never_repeat UNIQUE (prefix, counter),
    CONSTRAINT numbers_have_no_gaps
        FOREIGN KEY (prefix, previous_counter) REFERENCES invoice_numbers (prefix, counter),
    CONSTRAINT number_ends_in_its_counter CHECK (
        num_nulls(prefix, counter) <> 1
        AND number = prefix || lpad(counter::text, greatest(6, length(counter::text)), '0')
    ),
    UNIQUE (client_id, number)
);
COMMENT ON TABLE invoice_numbers IS 'Keeps numbers unique across clients, which no per-client key can.';
COMMENT ON COLUMN invoice_numbers.prefix IS 'Null where another system gave the number.';
CREATE INDEX carried_over_numbers ON invoice_numbers (folded(number)) WHERE prefix IS NULL;
CALL make_append_only('invoice_numbers');

CREATE TABLE invoices (
    client_id bigint NOT NULL REFERENCES clients,
    number text NOT NULL,
    id bigserial,
    issued_on date NOT NULL,
    due_on date NOT NULL,
    period_end date NOT NULL,
    close_number integer NOT NULL,
    currency text NOT NULL,
    subtotal numeric NOT NULL,
    tax numeric NOT NULL,
    total numeric NOT NULL,
    line_count integer NOT NULL
        CONSTRAINT invoice_has_a_line CHECK (line_count > 0),
    buyer_name text NOT NULL,
    buyer_email text NOT NULL,
    buyer_address text,
    buyer_country text NOT NULL REFERENCES countries,
    buyer_vat_id text,
    seller_name text,
    seller_email text,
    seller_address text,
    seller_country text REFERENCES countries,
    seller_vat_id text,
    seller_iban text,
    is_carried_over boolean NOT NULL DEFAULT false,
    PRIMARY KEY (client_id, number),
    CONSTRAINT invoice_has_a_number FOREIGN KEY (client_id, number) REFERENCES invoice_numbers (client_id, number),
    CONSTRAINT total_is_subtotal_plus_tax CHECK (total = subtotal + tax),
    CONSTRAINT credit_notes_have_their_own_series CHECK ((subtotal < 0) = (number LIKE 'CN-%'))
);
COMMENT ON TABLE invoices IS 'Issued invoices and credit notes, with their own copy of both parties.';
COMMENT ON COLUMN invoices.id IS 'Orders one client''s documents across series.';
COMMENT ON COLUMN invoices.close_number IS 'Facts stamped with this number or less were known at issue.';
COMMENT ON COLUMN invoices.is_carried_over IS 'What was still due on another system''s invoice. It is no new sale.';
CALL make_append_only('invoices');

CREATE TABLE invoice_lines (
    client_id bigint NOT NULL,
    invoice text NOT NULL,
    position integer NOT NULL,
    service_id bigint,
    agreement_id integer REFERENCES agreements,
    kind text NOT NULL,
    period_start date NOT NULL,
    period_end date NOT NULL,
    is_correction boolean NOT NULL,
    corrects text,
    description text NOT NULL,
    working text NOT NULL,
    quantity numeric NOT NULL,
    unit text NOT NULL,
    unit_price numeric NOT NULL
        CONSTRAINT unit_price_is_not_negative CHECK (unit_price >= 0),
    amount numeric NOT NULL
        CONSTRAINT line_is_not_zero CHECK (amount <> 0),
    vat_category text NOT NULL
        CONSTRAINT vat_category_is_known CHECK (vat_category IN ('S', 'Z', 'AE', 'O')),
    vat_percent numeric NOT NULL,
    vat_country text NOT NULL,
    PRIMARY KEY (client_id, invoice, position),
    CONSTRAINT correction_names_own_invoice FOREIGN KEY (client_id, corrects) REFERENCES invoices,
    CONSTRAINT line_has_one_owner CHECK (num_nonnulls(service_id, agreement_id) <= 1),
    CONSTRAINT line_period_has_length CHECK (period_end > period_start),
    CONSTRAINT only_standard_vat_has_a_rate CHECK ((vat_category = 'S') = (vat_percent > 0))
);
COMMENT ON TABLE invoice_lines IS 'Triggers check the invoice, service and country: foreign keys would slow a close.';
COMMENT ON COLUMN invoice_lines.corrects IS 'The invoice that first billed the period, where there was one.';
CREATE INDEX invoice_lines_by_period ON invoice_lines (client_id, period_end, service_id);
CREATE INDEX invoice_lines_by_corrected ON invoice_lines (client_id, corrects) WHERE corrects IS NOT NULL;
CALL make_append_only('invoice_lines');

CREATE TABLE invoice_taxes (
    client_id bigint NOT NULL,
    invoice text NOT NULL,
    vat_category text NOT NULL,
    vat_percent numeric NOT NULL,
    base numeric NOT NULL,
    tax numeric NOT NULL,
    PRIMARY KEY (client_id, invoice, vat_category, vat_percent),
    FOREIGN KEY (client_id, invoice) REFERENCES invoices
);
COMMENT ON TABLE invoice_taxes IS 'An invoice''s VAT, once per category and rate.';
CALL make_append_only('invoice_taxes');

-- One statement must write a whole document. So a line added later, or with no invoice, is refused too.
CREATE FUNCTION check_invoices_add_up() RETURNS trigger
LANGUAGE plpgsql AS $$
DECLARE
    faulty text;
BEGIN
    EXECUTE format($query$
        SELECT touched.number
        FROM (SELECT DISTINCT client_id, %I AS number FROM changed) AS touched
        LEFT JOIN invoices AS invoice USING (client_id, number)
        CROSS JOIN LATERAL (
            SELECT
                count(*) AS line_count,
                sum(amount) AS subtotal,
                count(DISTINCT (vat_category, vat_percent)) AS rate_count
            FROM invoice_lines AS line
            WHERE (line.client_id, line.invoice) = (touched.client_id, touched.number)
        ) AS lines
        CROSS JOIN LATERAL (
            SELECT count(*) AS rate_count, sum(base) AS subtotal, sum(tax) AS tax
            FROM invoice_taxes AS rate
            WHERE (rate.client_id, rate.invoice) = (touched.client_id, touched.number)
        ) AS taxes
        WHERE (lines.line_count, lines.subtotal, taxes.subtotal, taxes.tax, taxes.rate_count)
            IS DISTINCT FROM (invoice.line_count, invoice.subtotal, invoice.subtotal, invoice.tax, lines.rate_count)
        LIMIT 1
    $query$, TG_ARGV[0]) INTO faulty;

    IF faulty IS NOT NULL THEN
        PERFORM refuse(TG_NAME, format('%s would not be the sum of its lines', faulty));
    END IF;
    RETURN NULL;
END $$;

CREATE TRIGGER invoice_adds_up AFTER INSERT ON invoices
REFERENCING NEW TABLE AS changed EXECUTE FUNCTION check_invoices_add_up('number');

CREATE TRIGGER invoice_adds_up AFTER INSERT ON invoice_lines
REFERENCING NEW TABLE AS changed EXECUTE FUNCTION check_invoices_add_up('invoice');

CREATE TRIGGER invoice_adds_up AFTER INSERT ON invoice_taxes
REFERENCING NEW TABLE AS changed EXECUTE FUNCTION check_invoices_add_up('invoice');

-- Services and countries stay for good, so finding one is enough, with no lock on it.
-- Without the setting, a plan made while there are few services would go on reading all of them.
CREATE FUNCTION check_lines() RETURNS trigger
LANGUAGE plpgsql SET enable_seqscan = off AS $$
BEGIN
    IF EXISTS (
        SELECT FROM (SELECT DISTINCT client_id, service_id FROM changed WHERE service_id IS NOT NULL) AS line
        WHERE NOT EXISTS (SELECT FROM services WHERE (client_id, id) = (line.client_id, line.service_id) OFFSET 0)
    ) THEN
        PERFORM refuse(TG_NAME, 'a line''s service must belong to the invoice''s client');
    ELSIF EXISTS (SELECT vat_country FROM changed EXCEPT SELECT code FROM countries) THEN
        PERFORM refuse('vat_country_is_known', 'a line''s VAT country is unknown');
    END IF;
    RETURN NULL;
END $$;

CREATE TRIGGER line_is_for_own_service AFTER INSERT ON invoice_lines
REFERENCING NEW TABLE AS changed EXECUTE FUNCTION check_lines();

CREATE TRIGGER countries_stay_on_record BEFORE UPDATE OF code OR DELETE OR TRUNCATE ON countries
EXECUTE FUNCTION refuse_change();

CREATE TABLE waiting_invoices (
    client_id bigint PRIMARY KEY REFERENCES clients,
    until date NOT NULL,
    reason text NOT NULL
);
COMMENT ON TABLE waiting_invoices IS 'Clients that a close passed over, until one bills them.';

CREATE TABLE invoice_files (
    client_id bigint,
    invoice text,
    format text,
    content bytea NOT NULL,
    PRIMARY KEY (client_id, invoice, format),
    FOREIGN KEY (client_id, invoice) REFERENCES invoices
);
COMMENT ON TABLE invoice_files IS 'Each document as first rendered, so that no later template alters it.';
CALL make_append_only('invoice_files');

CREATE TABLE unbilled_total (
    at timestamptz NOT NULL,
    amount numeric NOT NULL
);
COMMENT ON TABLE unbilled_total IS
    'One row for the dashboard, renewed by a job: rating everyone is too slow for a page.';
