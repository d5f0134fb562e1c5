//! What the forms of staff and clients do.

use crate::domain::invoices::vat::taxed;
use crate::harness::{ANA, PASSWORD, Tarifa, accepted, admin, serve_with_password, with_staff};

#[test]
fn an_order_shows_its_price_first_and_confirming_twice_orders_once() {
    let tarifa = taxed("{PT: 20}");
    let site = serve_with_password(&tarifa, ANA);
    let (ana, path) = (site.signed_in(ANA, PASSWORD), "/account/order/vps");
    let size = [
        ("city", "Oslo"),
        ("vcpus", "5"),
        ("ram_gb", "1"),
        ("os", "debian"),
        ("gpu_t4", "1"),
        ("disk_type", "ssd"),
        ("tariff", "free"),
    ];
    let faulty = ana.fill_in(path, &[&size[..], &[("name", "<web>"), ("capacity_gb", "-1")]].concat());
    faulty.assert_refuses(&["value=\"&#60;web&#62;\"", "Use up to 50 letters"]);

    let quote = ana.fill_in(path, &[&size[..], &[("name", "web"), ("capacity_gb", "7")]].concat());
    quote.assert_shows(&["€0.48 an hour", "€362.40 a month", "Stopped, it costs €12.00"]);
    assert!(tarifa.rows("TABLE services").is_empty());
    tarifa.apply("effective_from: 2026-11-01\ngpus: {a100: {hourly: 9}, t4: {hourly: 0.45}}");
    let quote = ana.send(path, &quote, &[]);
    quote.assert_shows(&["The details have changed", "€0.60 an hour"]);
    let addresses = [(); 2].map(|()| ana.send(path, &quote, &[]).header("location").to_owned());
    assert_eq!(
        (tarifa.rows("SELECT gpus FROM reports.services"), &addresses[0]),
        (vec!["t4".into()], &addresses[1])
    );

    let service = &addresses[0];
    (0..2).for_each(|_| accepted(ana.fill_in(&format!("{service}/start"), &[])));
    assert_eq!(tarifa.rows("TABLE sessions").len(), 1);
    tarifa.run(&format!("client suspend {ANA} --reason Spam"));
    assert!(ana.get(path).body.contains("suspended by our staff"));
}

#[test]
fn staff_amend_and_void_facts_and_the_log_says_who() {
    let tarifa = Tarifa::new();
    tarifa.add_vps("vm", "2026-03-01");
    tarifa.add_session("vm", "2026-03-02", "2026-03-03");
    tarifa.add_write("a/b", "vm", "2026-03-02", 1);
    let site = with_staff(&tarifa);
    let support = site.signed_in("support@example.com", PASSWORD);
    let session = "/admin/services/1/session?key=2026-03-02T00:00:00Z";
    let question = support.fill_in(session, &[("closed_at", "2026-03-02 10:00"), ("reason", "crash")]);
    question.assert_shows(&["€0.14 less"]);
    support.send(session, &question, &[]).assert_outcome("The next invoice is €0.14 lower");
    accepted(support.fill_in("/admin/services/1/transfer?key=a%2Fb", &[("void", "yes"), ("reason", "ours")]));
    tarifa.close("2026-04-01");
    assert_eq!(
        (tarifa.billed(), tarifa.rows("SELECT void_reason FROM transfers")),
        (vec!["2026-03-01 compute 0.10".into()], vec!["ours".into()])
    );
    admin(&site).get("/admin/audit").assert_shows(&[
        "support@example.com",
        "Closed at: 2026-03-02 10:00 · Reason: crash",
        "--until 2026-04-01",
    ]);
}

#[test]
fn money_forms_act_once_however_often_they_are_sent() {
    let tarifa = Tarifa::new();
    let site = with_staff(&tarifa);
    let admin = admin(&site);
    for (path, typed) in [
        ("/admin/clients/1/charge", [("amount", "100"), ("description", "Work")]),
        ("/admin/invoices/INV-2026-000001/credit", [("amount", "10"), ("reason", "Outage")]),
        ("/admin/clients/1/grant", [("amount", "5"), ("reason", "Sorry")]),
    ] {
        let question = admin.fill_in(path, &typed);
        assert_eq!([(); 2].map(|()| admin.send(path, &question, &[]).status), [303, 422], "{path}");
    }
    accepted(admin.confirm(
        "/admin/clients/1/record-payment",
        &[("reference", "B \"1\""), ("received_on", "2026-12-01"), ("amount", "€90.00")],
    ));
    accepted(admin.confirm(
        "/admin/payments/refund?reference=B+%221%22",
        &[("reference", "B \"1\""), ("amount", "2"), ("reason", "Too much")],
    ));
    assert_eq!(tarifa.balance(), "3.00");

    tarifa.pay("B2", "7");
    let reversal = [("action", "unmatch"), ("reason", "Not hers")];
    admin
        .confirm("/admin/payments/receipt?reference=B2", &reversal)
        .assert_outcome("Their balance is now €3.00");
}

#[test]
fn a_file_is_previewed_before_it_is_imported() {
    let tarifa = Tarifa::new();
    let site = with_staff(&tarifa);
    let admin = admin(&site);
    let upload = |table| admin.upload("/admin/import", &[("kind", "clients")], table);
    assert!(upload("email,name,country\nbo@example.com,Bo,ZZ\n").body.contains("line 2, column country"));
    let preview = upload("email,name,country\nbo@example.com,Bo,NO\n");
    assert_eq!(tarifa.rows("TABLE clients").len(), 1);
    admin.send("/admin/import", &preview, &[]).assert_outcome("Imported: 1 new row");
    assert_eq!(tarifa.rows("TABLE clients").len(), 2);
}

#[test]
fn lists_are_searched_and_paged_and_reports_filtered() {
    let tarifa = Tarifa::new();
    tarifa.import(
        "clients",
        &format!(
            "email,name,country\n{}",
            (0..30).map(|n| format!("c{n}@example.com,Évora {n},PT\n")).collect::<String>()
        ),
    );
    let site = with_staff(&tarifa);
    let admin = admin(&site);
    let count = |path: &str| admin.get(path).body.matches("Évora ").count();
    assert_eq!(
        ["", "?page=2", "?q=%C3%A9vora+2", "?q=%25"].map(|query| count(&format!("/admin/clients{query}"))),
        [25, 5, 11, 0]
    );
    assert_eq!(count("/admin/reports/clients?text=c17&format=csv"), 1);
}

#[test]
fn the_catalog_forms_start_an_empty_installation() {
    let tarifa = Tarifa::empty();
    let site = with_staff(&tarifa);
    let admin = admin(&site);
    admin.get("/admin").assert_shows(&["Dashboard"]);
    let city = [("name", "Porto"), ("country", "PT"), ("currency", "EUR"), ("time_zone", "Europe/Lisbon")];
    let faulty = admin.fill_in("/admin/catalog/cities", &[&city[..], &[("regional_fee", "lots")]].concat());
    faulty.assert_refuses(&["href=\"#regional_fee\""]);
    accepted(admin.confirm("/admin/catalog/cities", &[&city[..], &[("regional_fee", "1.50")]].concat()));
    accepted(admin.confirm("/admin/catalog/seller", &[("name", "Us"), ("country", "PT")]));
    accepted(admin.confirm("/admin/catalog/vat", &[("name", "PT"), ("percent", "20")]));
    accepted(admin.confirm("/admin/catalog/billing", &[("prorate", "true"), ("refund_unused", "false")]));
    site.stranger().get("/prices").assert_shows(&["Prices include 20% VAT", "Porto, Portugal €1.80"]);
}

#[test]
fn the_last_admin_stays_and_a_key_is_stored_only_as_its_hash() {
    let tarifa = Tarifa::new();
    let site = with_staff(&tarifa);
    let (admin, support) = (admin(&site), site.signed_in("support@example.com", PASSWORD));
    let remove = |email| admin.fill_in("/admin/staff/role", &[("email", email), ("role", "none")]);
    assert!(remove("admin@example.com").body.contains("the last admin"));
    accepted(remove("support@example.com"));
    assert_eq!(support.get("/admin").status, 303);

    let key = tarifa.run("keys create platform --scope ingest");
    assert_eq!(
        tarifa.rows(&format!("SELECT name FROM api_keys WHERE key_hash = sha256('{}')", key.trim())),
        ["platform"]
    );
}

#[test]
fn a_price_form_states_only_what_was_changed() {
    let tarifa = Tarifa::new();
    let site = with_staff(&tarifa);
    let (admin, path) = (admin(&site), "/admin/catalog/disk_types?name=ssd");
    for (from, monthly, per_gb_month) in [("2027-02-01", "3", "1"), ("2027-03-01", "0", "2")] {
        let prices = [("monthly", monthly), ("per_gb_month", per_gb_month), ("per_gb_written", "0.10")];
        accepted(admin.confirm(path, &[&prices[..], &[("effective_from", from)]].concat()));
    }
    let scheduled =
        tarifa.rows("SELECT term, value FROM prices WHERE valid_from > '2027-01-01' ORDER BY valid_from");
    assert_eq!(scheduled, ["monthly 3", "per_gb_month 2"]);
    assert!(
        admin
            .fill_in("/admin/catalog/gpus", &[("name", "T4"), ("hourly", "0")])
            .body
            .contains("exists already")
    );
}

#[test]
fn each_of_tarifas_own_reports_has_a_group() {
    let tarifa = Tarifa::new();
    let page = admin(&with_staff(&tarifa)).get("/admin/reports").text();
    assert!(page.contains("Money in and out") && !page.contains("Views that were added"), "{page}");
}
