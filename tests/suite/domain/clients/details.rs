//! A client's country, email and VAT id, by every way in.

use serde_json::json;

use crate::harness::{ANA, PASSWORD, Tarifa, admin, text, with_staff};

#[test]
fn a_country_is_known_by_its_usual_codes_and_names() {
    let tarifa = Tarifa::new();
    let rows = ["EL", "uk", "XK", "Germany"].map(|country| format!("{country}@example.com,Bo,{country}\n"));
    let table = format!("email,name,country\n{}", rows.concat());
    tarifa.import("clients", &table);
    assert!(tarifa.import("clients", &table).contains("4 already known"));
    assert_eq!(
        tarifa.rows("SELECT country FROM tax_statuses ORDER BY client_id"),
        ["PT", "GR", "GB", "XK", "DE"]
    );

    assert_eq!(tarifa.run(&format!("client tax {ANA} --country España")), "Country ES, no VAT id.\n");
    tarifa.refuses(&format!("client tax {ANA} --country Atlantis"), "", "\"Atlantis\" is not a two-letter");
    tarifa.apply("effective_from: 2026-01-01\ncities: {Athens: {country: EL}}");
    assert_eq!(tarifa.rows("SELECT country FROM cities WHERE name = 'Athens'"), ["GR"]);
}

#[test]
fn an_email_that_no_mail_can_reach_is_refused() {
    let tarifa = Tarifa::new();
    let site = with_staff(&tarifa);
    let (api, cause) = (tarifa.api(&site, "--scope admin"), "not an email address");
    for email in ["a..b@example.com", ".a@example.com", "a.@example.com"] {
        tarifa.refuses("import clients -", &format!("email,name,country\n{email},Bo,PT"), cause);
        tarifa.refuses(&format!("staff add {email} --role support"), PASSWORD, cause);
        api.post("/clients", &json!({ "email": email, "name": "Bo", "country": "PT" }).to_string())
            .assert_problem(422, cause);
        let fields = [("email", email), ("name", "Bo"), ("country", "PT"), ("cycle", "calendar")];
        assert!(admin(&site).fill_in("/admin/clients/new", &fields).body.contains(cause));
    }

    tarifa.database.execute(&format!("UPDATE clients SET email = 'a..b@example.com' WHERE email = '{ANA}'"));
    tarifa.add_storage("disk", "a..b@example.com", "2026-01-01", "1");
}

#[test]
fn a_vat_id_that_cannot_be_right_is_refused_by_a_form_and_stored_as_invalid_otherwise() {
    let tarifa = Tarifa::new();
    let site = with_staff(&tarifa);
    let table = "email,name,country,vat_id\na@example.com,A,DE,de 999.999.999\nb@example.com,B,DE,banana\n\
        c@example.com,C,US,banana\nd@example.com,D,CH,CHE-999.999.999 MWST\ne@example.com,E,GR,99999999";
    let said = text(&tarifa.attempt("import clients -", table).stderr);
    assert!(said.contains("cannot be right: 3. The first is \"banana\" on line 3"), "{said}");
    assert_eq!(
        tarifa.rows("SELECT vat_id_state FROM tax_statuses WHERE vat_id IS NOT NULL ORDER BY client_id"),
        ["unchecked", "invalid", "invalid", "unchecked", "invalid"]
    );

    let new = json!({ "email": "f@example.com", "name": "F", "country": "DE", "vat_id": "banana" });
    let client = tarifa.api(&site, "--scope admin").post("/clients", &new.to_string()).json(201);
    assert_eq!(client["vat_id_state"], "invalid");
    assert_eq!(client["vat_id_check"], "a VAT id of that country has the form DE999999999");
    assert!(tarifa.run("client tax a@example.com --vat-id banana").contains("banana (invalid)"));
    tarifa.refuses("client tax a@example.com --checked valid --evidence Seen", "", "cannot be valid");

    let fields = [("name", "Ana"), ("country", "PT"), ("vat_id", "banana")];
    let page = admin(&site).fill_in("/admin/clients/1/edit", &fields);
    assert!(page.status == 422 && page.body.contains("has the form PT999999999"), "{}", page.body);
}

#[test]
fn an_address_has_parts_or_is_free_text() {
    let tarifa = Tarifa::new();
    let after = |flags: &str| {
        tarifa.run(&format!("client edit {ANA} {flags}"));
        tarifa.rows("SELECT replace(address, E'\\n', ' / '), street IS NULL FROM reports.clients").concat()
    };
    assert_eq!(after("--address 'Somewhere 1, Porto'"), "Somewhere 1, Porto true");
    assert_eq!(after("--street 'Rua 2' --postcode 4000 --city Porto"), "Rua 2 / 4000 Porto false");
    // A program that writes back what it read loses nothing.
    assert_eq!(after("--address 'Rua 2\n4000 Porto'"), "Rua 2 / 4000 Porto false");
    assert_eq!(after("--country GB --city Leeds"), "Rua 2 / Leeds 4000 false");
    assert_eq!(after("--address Elsewhere"), "Elsewhere true");
    assert_eq!(after("--address 'Lane 1, Leeds 4000' --street 'Lane 1'"), "Lane 1, Leeds 4000 true");
    assert_eq!(after("--postcode 4000 --city Leeds"), "Lane 1 / Leeds 4000 true");
}

#[test]
fn a_file_can_say_that_a_vat_id_was_checked() {
    let tarifa = Tarifa::new();
    let file = |day: &str| {
        format!("email,name,country,vat_id,vat_id_checked_on\nbo@example.com,Bo,DE,DE999999999,{day}")
    };
    tarifa.import("clients", &file(""));
    tarifa.refuses("import clients -", &file("2099-01-01"), "in the future");
    assert!(tarifa.import("clients", &file("2026-01-05")).contains("1 updated"));
    assert!(!tarifa.import("clients", &file("2026-01-05")).contains("1 updated"));
    assert_eq!(
        tarifa.rows("SELECT vat_id_state, vat_id_check FROM tax_statuses WHERE vat_id IS NOT NULL"),
        ["valid Found valid on 2026-01-05, according to an imported file"]
    );
}

#[test]
fn further_addresses_get_invoices_and_nothing_else() {
    let tarifa = Tarifa::new();
    tarifa.refuses(&format!("client edit {ANA} --invoice-emails books@example.com,nobody"), "", "nobody");
    tarifa.run(&format!("client edit {ANA} --invoice-emails books@example.com,BOOKS@example.com"));
    tarifa.invoice("10");
    tarifa.pay("B1", "10");
    tarifa.run("jobs run");
    let sent = "SELECT subject FROM sent_mail WHERE folded(email) = 'books@example.com'";
    assert_eq!(tarifa.rows(sent), ["Invoice INV-2026-000001"]);
    tarifa.run(&format!("client edit {ANA} --invoice-emails"));
    assert!(tarifa.rows("TABLE invoice_recipients").is_empty());
}
