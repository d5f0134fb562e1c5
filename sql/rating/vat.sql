-- A line takes the VAT category and rate in force at the end of its period's last day.
--
--   no VAT rates in the catalog                        O, outside the scope of VAT
--   buyer in the seller's country                      that country's rate
--   both in the EU, buyer's VAT id checked as valid    AE, reverse charge
--   both in the EU, any other buyer                    the buyer's country's rate, or with
--                                                      `eu_consumer_vat: origin` the seller's
--   a consumer elsewhere, in a country with a rate     that rate
--   anyone else                                        O
--
-- `vat_percent` is null where a rate is due but the catalog has none. Such an invoice waits.

CREATE FUNCTION rating.tax_status(of_client bigint, at timestamptz) RETURNS SETOF tax_statuses
LANGUAGE sql STABLE PARALLEL SAFE AS $$
    SELECT * FROM tax_statuses WHERE client_id = of_client AND valid_from <= at ORDER BY valid_from DESC LIMIT 1
$$;

-- The buyer's status for a period: as at its end, unless a reissue has corrected it. `as_of_id` leaves out the
-- reissues made after the document with that id.
CREATE FUNCTION rating.buyer(of_client bigint, period_end date, as_of_id bigint DEFAULT NULL)
RETURNS TABLE (country text, vat_id text, vat_id_state text)
LANGUAGE sql STABLE PARALLEL SAFE AS $$
    SELECT
        coalesce(corrected.buyer_country, status.country),
        CASE WHEN corrected.invoice IS NULL THEN status.vat_id ELSE corrected.buyer_vat_id END,
        coalesce(corrected.buyer_vat_id_state, status.vat_id_state)
    FROM (SELECT time_zone FROM installation LIMIT 1) AS books
    CROSS JOIN LATERAL rating.tax_status(
        of_client, rating.midnight(period_end, books.time_zone) - interval '1 microsecond'
    ) AS status
    LEFT JOIN LATERAL (
        SELECT * FROM reissues
        WHERE client_id = of_client AND period_end = ANY (retaxed_periods)
            AND coalesce(replacement_id <= as_of_id, true)
        ORDER BY replacement_id DESC
        LIMIT 1
    ) AS corrected ON true
$$;

CREATE FUNCTION rating.seller(at timestamptz)
RETURNS TABLE (
    name text, address text, country text, vat_id text, email text,
    iban text, payment_days integer, eu_consumer_vat text,
    street text, postcode text, city text, contact text, phone text, footer text, bic text, peppol_id text,
    creditor_id text, debit_notice_days integer
)
LANGUAGE sql STABLE PARALLEL SAFE AS $$
    SELECT seller.*
    FROM (
        SELECT jsonb_object_agg(key, nullif(value, '') ORDER BY valid_from) AS latest
        FROM seller_details
        WHERE valid_from <= at
    ) AS details
    CROSS JOIN LATERAL jsonb_to_record(details.latest) AS seller (
        name text, address text, country text, vat_id text, email text,
        iban text, payment_days integer, eu_consumer_vat text,
        street text, postcode text, city text, contact text, phone text, footer text, bic text, peppol_id text,
        creditor_id text, debit_notice_days integer
    )
$$;

-- The country whose VAT applies in this one. Monaco counts as France (Directive 2006/112/EC, article 7).
CREATE FUNCTION rating.vat_territory(country text, rules integer DEFAULT rating.current_rules()) RETURNS text
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN CASE WHEN country = 'MC' AND rules >= 2 THEN 'FR' ELSE country END;

CREATE FUNCTION rating.vat_for(of_client bigint, period_end date, buyer_country text, buyer_vat_id_state text)
RETURNS TABLE (vat_category text, vat_percent numeric, vat_country text)
LANGUAGE sql STABLE PARALLEL SAFE AS $$
    SELECT
        CASE
            WHEN rule.name = 'reverse charge' THEN 'AE'
            WHEN rule.name = 'untaxed' OR (rule.name = 'taxed if listed' AND rate.percent IS NULL) THEN 'O'
            WHEN rate.percent = 0 THEN 'Z'
            ELSE 'S'
        END,
        CASE rule.name
            WHEN 'taxed if listed' THEN coalesce(rate.percent, 0)
            WHEN 'taxed' THEN rate.percent
            WHEN 'taxed at origin' THEN rate.percent
            ELSE 0
        END,
        place.country
    FROM (
        SELECT rating.midnight(period_end, time_zone) - interval '1 microsecond' AS at FROM installation LIMIT 1
    ) AS supplied
    LEFT JOIN LATERAL rating.seller(supplied.at) AS seller ON true
    CROSS JOIN LATERAL (
        SELECT
            rating.vat_territory(buyer_country, rating.rules(of_client, period_end)) AS of_buyer,
            rating.vat_territory(seller.country, rating.rules(of_client, period_end)) AS of_seller
    ) AS territory
    CROSS JOIN LATERAL (
        SELECT CASE
            WHEN NOT EXISTS (SELECT FROM vat_rates WHERE valid_from <= supplied.at) THEN 'untaxed'
            WHEN territory.of_buyer = territory.of_seller THEN 'taxed'
            WHEN count(*) < 2 AND buyer_vat_id_state = 'valid' THEN 'untaxed'
            WHEN count(*) < 2 THEN 'taxed if listed'
            WHEN buyer_vat_id_state = 'valid' THEN 'reverse charge'
            WHEN seller.eu_consumer_vat = 'origin' THEN 'taxed at origin'
            ELSE 'taxed'
        END AS name
        FROM eu_vat_area
        WHERE country IN (territory.of_buyer, territory.of_seller) AND during @> period_end - 1
    ) AS rule
    CROSS JOIN LATERAL (
        SELECT
            CASE rule.name WHEN 'taxed at origin' THEN territory.of_seller ELSE territory.of_buyer END AS country,
            CASE rule.name WHEN 'taxed at origin' THEN seller.country ELSE buyer_country END AS own_country
    ) AS place
    LEFT JOIN LATERAL (
        -- A catalog that has a rate for Monaco and none for France goes on using it.
        SELECT percent
        FROM vat_rates
        WHERE country IN (place.country, place.own_country) AND valid_from <= supplied.at
        ORDER BY country = place.country DESC, valid_from DESC
        LIMIT 1
    ) AS rate ON true
$$;

CREATE FUNCTION rating.vat(of_client bigint, period_end date)
RETURNS TABLE (vat_category text, vat_percent numeric, vat_country text, buyer_vat_id text)
LANGUAGE sql STABLE PARALLEL SAFE AS $$
    SELECT vat.*, buyer.vat_id
    FROM rating.buyer(of_client, period_end) AS buyer
    CROSS JOIN LATERAL rating.vat_for(of_client, period_end, buyer.country, buyer.vat_id_state) AS vat
$$;

-- The same by the client's email. It runs with its owner's rights, since the formulas use it.
CREATE FUNCTION rating.vat_rate(of_client text, period_end date)
RETURNS TABLE (vat_category text, vat_percent numeric, vat_country text)
LANGUAGE plpgsql STABLE ROWS 1 SECURITY DEFINER SET search_path = public, pg_temp
SET plan_cache_mode = force_generic_plan AS $$
BEGIN
    RETURN QUERY
    SELECT vat.vat_category, vat.vat_percent, vat.vat_country
    FROM clients, rating.vat(clients.id, period_end) AS vat
    WHERE folded(email) = folded(of_client);
END $$;
