-- The next invoice as it would look, with a made-up charge. Nothing is stored, and no number is taken.

-- With no client, it is for a consumer in the seller's country.
CREATE FUNCTION billing.sample_invoice(of_client bigint, at timestamptz, OUT document invoices, OUT line invoice_lines)
LANGUAGE plpgsql STABLE AS $$
DECLARE
    today date := rating.today(at);
    series billing.series := billing.series_at(false, at);
    client clients := coalesce(
        (SELECT clients FROM clients WHERE id = of_client),
        jsonb_populate_record(NULL::clients, '{
            "id": 0, "name": "Sample Client", "email": "client@example.com", "street": "1 Sample Street",
            "postcode": "12345", "city": "Sampletown", "buyer_reference": "PO-0001"
        }')
    );
    buyer tax_statuses := (SELECT status FROM rating.tax_status(of_client, at) AS status);
BEGIN
    buyer.country := coalesce(buyer.country, (SELECT country FROM rating.seller(at)));
    IF buyer.country IS NULL THEN
        PERFORM refuse_with('no_seller');
    END IF;
    SELECT * INTO line.vat_category, line.vat_percent, line.vat_country
    FROM rating.vat_for(client.id, today + 1, buyer.country, coalesce(buyer.vat_id_state, 'unchecked'));
    IF line.vat_percent IS NULL THEN
        PERFORM refuse_with('no_vat_rate', jsonb_build_object('country', line.vat_country));
    END IF;

    line.amount := ledger.in_currency(100);
    line.wording := jsonb_build_object('key', 'one_off', 'text', 'Hosting', 'price', line.amount::text);
    line := jsonb_populate_record(line, jsonb_build_object(
        'kind', 'one_off', 'period_start', today, 'period_end', today + 1, 'is_correction', false,
        'description', billing.description(line.wording), 'working', billing.working(line.wording),
        'quantity', 1, 'unit', 'item', 'unit_price', line.amount
    ));
    document := billing.with_heading(NULL, client, buyer.country, buyer.vat_id, at);
    document.number := billing.document_number(
        series, 1 + coalesce((SELECT last_counter FROM invoice_series WHERE prefix = series.prefix), 0)
    );
    document.issued_on := today;
    document.due_on := today + billing.payment_days(client, at);
    document.period_end := today + 1;
    document.currency := (SELECT currency FROM installation);
    document.subtotal := line.amount;
    document.tax := formulas.vat_on(line.amount, line.vat_percent);
    document.total := document.subtotal + document.tax;
    document.is_carried_over := false;
END $$;
