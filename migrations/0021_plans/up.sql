CREATE TABLE billed_terms (
    client_id bigint,
    service_id bigint,
    configuration_id bigint,
    term_start date,
    term_end date NOT NULL,
    bills_on date NOT NULL,
    price numeric NOT NULL,
    discount_percent numeric NOT NULL,
    refund_unused boolean NOT NULL,
    is_ordered boolean NOT NULL,
    recorded_in integer NOT NULL,
    PRIMARY KEY (client_id, service_id, configuration_id, term_start),
    FOREIGN KEY (client_id, configuration_id) REFERENCES configurations
);
COMMENT ON TABLE billed_terms IS 'What a plan cost when a term was billed. Later prices cannot change it.';
COMMENT ON COLUMN billed_terms.is_ordered IS 'Billed by its order, and not by a close.';
CALL make_append_only('billed_terms');
CREATE TRIGGER stamp BEFORE INSERT ON billed_terms FOR EACH ROW EXECUTE FUNCTION stamp_fact();

CREATE TABLE earnings (
    client_id bigint,
    service_id bigint,
    term_start date,
    term_end date,
    invoice text,
    month date,
    amount numeric NOT NULL,
    PRIMARY KEY (client_id, service_id, term_start, term_end, invoice, month),
    FOREIGN KEY (client_id, invoice) REFERENCES invoices
);
COMMENT ON TABLE earnings IS 'A document''s plan lines, spread over the months in which they are earned.';
CALL make_append_only('earnings');

CREATE FUNCTION check_plan() RETURNS trigger
LANGUAGE plpgsql AS $$
BEGIN
    IF EXISTS (SELECT FROM configurations WHERE plan_id = OLD.id) THEN
        PERFORM refuse(TG_NAME, 'only its price can change once a service has had it; add another plan');
    END IF;
    RETURN NEW;
END $$;

CREATE TRIGGER used_plan_is_fixed BEFORE UPDATE ON plans FOR EACH ROW EXECUTE FUNCTION check_plan();
