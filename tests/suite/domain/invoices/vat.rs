//! Which VAT a line takes, and how it is rounded.

use serde_json::json;

use crate::harness::{ANA, PASSWORD, Tarifa, accepted, admin, eventually, serve_with_password, with_staff};

pub const SELLER: &str = "currency: EUR
seller: {name: Example Cloud, address: Rua 1, country: PT, vat_id: PT999999990, iban: PT50000201231234567890154}";

pub fn taxed(rates: &str) -> Tarifa {
    Tarifa::with_settings(&format!("{SELLER}\nvat: {rates}"))
}

pub fn add_buyer(tarifa: &Tarifa, name: &str, country: &str, vat_id: &str) {
    tarifa.import(
        "clients",
        &format!("email,name,country,vat_id\n{name}@example.com,{name},{country},{vat_id}"),
    );
    tarifa.add_storage(name, &format!("{name}@example.com"), "2026-03-01", "100");
}

fn taxes(tarifa: &Tarifa) -> Vec<String> {
    tarifa.rows(
        "SELECT buyer_name, vat_category, vat_percent, invoice_taxes.tax
        FROM invoices JOIN invoice_taxes ON invoice = number ORDER BY id, vat_percent",
    )
}

#[test]
fn the_buyers_country_and_checked_id_decide_the_category() {
    let tarifa = taxed("{PT: 23, DE: 19}");
    for (name, country, vat_id) in [
        ("home", "PT", "PT999999991"),
        ("consumer", "DE", ""),
        ("unchecked", "DE", "DE999999991"),
        ("invalid", "DE", "DE999999992"),
        ("valid", "DE", "DE999999993"),
        ("abroad", "US", ""),
    ] {
        add_buyer(&tarifa, name, country, vat_id);
    }
    for (name, state) in [("home", "valid"), ("invalid", "invalid"), ("valid", "valid")] {
        tarifa.run(&format!(
            "client tax {name}@example.com --from 2026-03-31 --checked {state} --evidence letter"
        ));
    }
    tarifa.close("2026-04-01");
    assert_eq!(
        taxes(&tarifa),
        [
            "home S 23 23.00",
            "consumer S 19 19.00",
            "unchecked S 19 19.00",
            "invalid S 19 19.00",
            "valid AE 0 0.00",
            "abroad O 0 0.00"
        ]
    );
}

#[test]
fn a_missing_rate_holds_that_clients_invoice_and_no_other() {
    let tarifa = taxed("{PT: 23}");
    add_buyer(&tarifa, "french", "FR", "");
    add_buyer(&tarifa, "home", "PT", "");
    tarifa.refuses(
        "close --until 2026-04-01",
        "",
        "french@example.com: the catalog has no VAT rate for FR on 2026-03-31",
    );
    assert_eq!(taxes(&tarifa), ["home S 23 23.00"]);

    tarifa.apply("effective_from: 2026-01-01\nvat: {FR: 20}");
    tarifa.close("2026-04-01");
    assert_eq!(taxes(&tarifa)[1], "french S 20 20.00");
}

#[test]
fn a_missing_rate_is_never_shown_as_no_vat() {
    let tarifa = taxed("{PT: 23}");
    add_buyer(&tarifa, "french", "FR", "");
    let site = serve_with_password(&tarifa, "french@example.com");
    let client = site.signed_in("french@example.com", PASSWORD);
    client.get("/account/services/1").assert_shows(&["Prices are before VAT"]);
    client.get("/account").assert_shows(&["VAT will be added"]);
}

#[test]
fn a_small_seller_can_charge_its_own_rate_across_the_eu() {
    let tarifa = taxed("{PT: 23}");
    tarifa.apply("effective_from: 2026-01-01\nseller: {eu_consumer_vat: origin}");
    add_buyer(&tarifa, "french", "FR", "");
    tarifa.close("2026-04-01");
    assert_eq!(taxes(&tarifa), ["french S 23 23.00"]);
}

#[test]
fn vat_is_rounded_once_per_rate_and_a_correction_keeps_its_old_rate() {
    let tarifa = taxed("{PT: 23}");
    for name in ["a", "b", "c"] {
        tarifa.add_storage(name, ANA, "2026-03-01", "0.02");
    }
    tarifa.close("2026-04-01");
    tarifa.apply("effective_from: 2026-04-30\nvat: {PT: 25}");
    tarifa.add_write("late", "a", "2026-03-10", 100);
    tarifa.close("2026-05-01");
    assert_eq!(taxes(&tarifa), ["Ana Reis S 23 0.01", "Ana Reis S 23 2.30", "Ana Reis S 25 0.02"]);
}

#[test]
fn lines_outside_the_scope_of_vat_get_a_document_of_their_own() {
    let tarifa = taxed("{PT: 23}");
    tarifa.add_storage("disk", ANA, "2026-03-01", "100");
    tarifa.close("2026-04-01");
    tarifa.refuses(
        &format!("client tax {ANA} --country US --from 2026-03-20"),
        "",
        "cannot change before 2026-04-01",
    );
    tarifa.run(&format!("client tax {ANA} --country US --from 2026-04-20"));
    tarifa.add_write("late", "disk", "2026-03-10", 100);
    tarifa.close("2026-05-01");
    assert_eq!(
        tarifa.documents()[1..],
        ["INV-2026-000002 2026-05-01 12.30", "INV-2026-000003 2026-05-01 100.00"]
    );
}

#[test]
fn each_seller_detail_is_dated_by_itself() {
    let tarifa = taxed("{PT: 23, DE: 19}");
    tarifa.apply("effective_from: 2026-03-01\nseller: {address: Rua 2}");
    tarifa.apply("effective_from: 2026-02-01\nseller: {eu_consumer_vat: origin}");
    add_buyer(&tarifa, "german", "DE", "");
    tarifa.close("2026-04-01");
    assert_eq!(taxes(&tarifa), ["german S 23 23.00"]);
}

#[test]
fn a_credit_note_that_empties_several_invoices_returns_exactly_their_vat() {
    let tarifa = taxed("{PT: 23}");
    tarifa.add_storage("disk", ANA, "2026-01-01", "10.02");
    tarifa.close("2026-03-01");
    tarifa.run("cancel disk --at 2026-01-01");
    tarifa.close("2026-03-01");
    assert_eq!(tarifa.rows("SELECT total FROM invoices ORDER BY id"), ["12.32", "12.32", "-24.64"]);
}

#[test]
fn the_vat_reports_split_sales_by_country_and_kind() {
    let tarifa = taxed("{PT: 23, PL: 23, DE: 19}");
    for (name, country, vat_id) in [("mover", "PT", ""), ("firm", "DE", "DE999999991")] {
        add_buyer(&tarifa, name, country, vat_id);
    }
    tarifa.run("client tax firm@example.com --from 2026-03-01 --checked valid --evidence letter");
    tarifa.close("2026-04-01");
    tarifa.run("client tax mover@example.com --from 2026-04-01 --country PL");
    tarifa.add_write("late", "mover", "2026-03-10", 1);
    tarifa.close("2026-05-01");
    assert_eq!(
        tarifa.rows("SELECT country, base, tax FROM reports.vat"),
        ["DE 200.00 0.00", "PL 100.00 23.00", "PT 100.10 23.02"]
    );
    assert_eq!(tarifa.rows("TABLE reports.vat_one_stop_shop"), ["2026-10-01 PL 23 100.00 23.00"]);
    assert_eq!(tarifa.rows("TABLE reports.ec_sales_list"), ["2026-12-01 DE DE999999991 firm 200.00"]);
}

#[test]
fn a_check_made_after_the_month_ended_can_be_dated_back_into_it() {
    let tarifa = taxed("{PT: 23}");
    add_buyer(&tarifa, "firm", "DE", "DE999999991");
    let check = "client tax firm@example.com --checked valid --evidence letter";
    tarifa.run(check);
    tarifa.refuses("close --until 2026-04-01", "", "record a check of DE999999991 from that day or earlier");
    tarifa.run(&format!("{check} --from 2026-03-01"));
    tarifa.close("2026-04-01");
    assert_eq!(tarifa.rows("SELECT DISTINCT vat_category FROM reports.invoice_lines"), ["AE"]);
}

#[test]
fn a_correction_is_reverse_charged_to_the_id_of_its_own_period() {
    let tarifa = taxed("{PT: 23}");
    add_buyer(&tarifa, "firm", "DE", "DE999999991");
    let change = "client tax firm@example.com --checked valid --evidence letter";
    tarifa.run(&format!("{change} --from 2026-03-01"));
    tarifa.run(&format!("{change} --from 2026-04-01 --country FR --vat-id FR99999999992"));
    tarifa.refuses(&format!("{change} --from 2026-03-20 --vat-id DE999999999"), "", "has a later status");
    tarifa.close("2026-04-01");
    tarifa.add_write("late", "firm", "2026-03-10", 10);
    tarifa.close("2026-05-01");
    assert_eq!(
        tarifa.rows("SELECT country, buyer_vat_id, base FROM reports.ec_sales_list"),
        ["DE DE999999991 101.00", "FR FR99999999992 100.00"]
    );
}

#[test]
fn an_order_waits_for_its_countrys_rate_and_the_admins_are_told_once() {
    let tarifa = taxed("{PT: 23}");
    tarifa.import("clients", "email,name,country\nbo@example.com,Bo,DE\ncy@example.com,Cy,US");
    let site = with_staff(&tarifa);
    let api = tarifa.api(&site, "--scope admin");
    let order = |client: &str| {
        api.post(
            "/services",
            &json!({ "ref": client, "client": client, "kind": "metered", "city": "Porto" }).to_string(),
        )
    };
    order("bo@example.com").assert_problem(422, "must wait until there is a VAT rate for Germany");
    order("cy@example.com").json(201);
    admin(&site).get("/admin").assert_shows(&["no VAT rate for Germany"]);
    eventually(|| tarifa.mail().len() == 1);
    assert!(tarifa.mail()[0].contains("To: admin@example.com") && tarifa.mail()[0].contains("Germany"));
    assert_eq!(tarifa.new_subjects(), [""; 0]);

    tarifa.apply("effective_from: 2026-01-01\nvat: {DE: 19}");
    order("bo@example.com").json(201);
    assert!(!admin(&site).get("/admin").body.contains("Needs attention"));
}

#[test]
fn the_form_offers_to_count_a_check_from_the_earliest_unbilled_period() {
    let tarifa = taxed("{PT: 23, DE: 19}");
    add_buyer(&tarifa, "firm", "DE", "");
    tarifa.close("2026-04-01");
    tarifa.run("client tax firm@example.com --from 2026-05-01T08:00 --vat-id DE999999991");
    tarifa.set_clock("2026-05-01T09:00:00Z");
    let site = with_staff(&tarifa);
    let (admin, path) = (admin(&site), "/admin/clients/2/vat");
    admin.get(path).assert_shows(&["value=\"2026-04-01T00:00:00\""]);
    let check = |from| admin.fill_in(path, &[("state", "valid"), ("evidence", "letter"), ("from", from)]);
    assert!(check("2026-03-01").body.contains("cannot change before 2026-04-01"));
    accepted(check("2026-04-01"));

    tarifa.set_clock("2026-06-01T09:00:00Z");
    tarifa.close("2026-06-01");
    assert_eq!(taxes(&tarifa), ["firm S 19 19.00", "firm AE 0 0.00", "firm AE 0 0.00"]);
}

#[test]
fn monaco_counts_as_france_except_in_periods_closed_under_the_first_rules() {
    for (seller, firm) in [("FR", "firm S 20 20.00"), ("DE", "firm AE 0 0.00")] {
        let tarifa = Tarifa::with_settings(&format!(
            "currency: EUR\nseller: {{name: Cloud, country: {seller}}}\nvat: {{FR: 20, DE: 19}}"
        ));
        for (name, vat_id) in [("consumer", ""), ("firm", "FR99999999999"), ("earlier", "")] {
            add_buyer(&tarifa, name, "MC", vat_id);
        }
        tarifa.run("client tax firm@example.com --from 2026-03-01 --checked valid --evidence letter");
        tarifa.database.execute("INSERT INTO earlier_rules VALUES (4, 1, '2026-04-01')");
        tarifa.close("2026-04-01");
        assert_eq!(taxes(&tarifa), ["consumer S 20 20.00", firm, "earlier O 0 0.00"]);
        assert!(!tarifa.run("check").contains("BROKEN"));
    }
}
