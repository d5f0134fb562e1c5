-- A one-off charge by staff is invoiced at once, as supplied today.

CREATE FUNCTION billing.charge_once(of_client bigint, net numeric, description text, at timestamptz) RETURNS text
LANGUAGE plpgsql AS $$
DECLARE
    today date := rating.today(at);
    draft billing.draft_line;
BEGIN
    PERFORM ledger.lock(of_client);
    net := ledger.in_currency(net);
    SELECT
        of_client, NULL, 'one_off', today, today + 1, false, NULL,
        jsonb_build_object('key', 'one_off', 'text', description, 'price', net::text),
        1, 'item', net, net, NULL, vat.*, today + 1, NULL
    INTO STRICT draft
    FROM rating.vat(of_client, today + 1) AS vat;

    IF draft.vat_percent IS NULL THEN
        PERFORM refuse_with('no_vat_rate', jsonb_build_object('country', draft.vat_country));
    END IF;
    RETURN (SELECT number FROM billing.issue(ARRAY[draft], at));
END $$;
