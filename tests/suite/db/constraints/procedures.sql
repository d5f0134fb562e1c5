-- Set-up that several breaches share.

CREATE PROCEDURE pg_temp.copy_invoice(change_to_lines jsonb)
LANGUAGE sql AS $$
    INSERT INTO invoice_numbers (number, client_id) VALUES ('copy', 1);
    WITH invoice AS (
        INSERT INTO invoices SELECT (jsonb_populate_record(invoices, '{"number": "copy"}')).* FROM invoices
    ),
    taxes AS (
        INSERT INTO invoice_taxes
        SELECT (jsonb_populate_record(invoice_taxes, '{"invoice": "copy"}')).* FROM invoice_taxes
    )
    INSERT INTO invoice_lines
    SELECT (jsonb_populate_record(invoice_lines, '{"invoice": "copy"}' || change_to_lines)).* FROM invoice_lines;
$$;

CREATE PROCEDURE pg_temp.add_items()
LANGUAGE sql AS $$
    INSERT INTO catalog_items VALUES
        (900, 'plans', '2020-01-01'), (901, 'addons', '2020-01-01'), (902, 'traffic_pools', '2020-01-01');
    INSERT INTO plans (id, name, kind, billing) VALUES (900, 'spot', 'vps', 'spot');
    INSERT INTO addons (id, name) VALUES (901, 'backup');
    INSERT INTO traffic_pools (id, name) VALUES (902, 'eu');
    INSERT INTO agreements (id, name) VALUES (903, 'first'), (904, 'second');
    INSERT INTO promotions VALUES (903, 'SPRING', 903);
$$;

CREATE PROCEDURE pg_temp.add_debit()
LANGUAGE sql AS $$
    INSERT INTO mandates VALUES ('M1', 1, 'Ines', 'PT50', '2026-01-01', '2026-01-01');
    INSERT INTO debit_files VALUES ('F1', now(), '2026-05-01', 'PT', 'Seller', 'PT50');
    INSERT INTO direct_debits VALUES ('D1', 'F1', 1, 'INV-2026-000001', 'M1', 1, 'x');
$$;
