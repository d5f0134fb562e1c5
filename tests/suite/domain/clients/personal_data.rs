//! Exporting a client's personal data, and erasing it.

use serde_json::Value;

use crate::harness::{ANA, PASSWORD, Tarifa, accepted, admin, event, with_staff};

const PERSONAL: [&str; 7] = [ANA, "ana%40", "Ana Reis", "Ana Silva", "555 0100", "Rua Secreta", "diary"];

/// Ana has left traces wherever a client can. Joana's email contains Ana's, to catch a match that is too loose.
fn with_history() -> Tarifa {
    let tarifa = Tarifa::new();
    tarifa.run("webhooks add http://127.0.0.1:1/");
    tarifa.import("clients", "email,name,country\njoana@example.com,Joana,PT");
    tarifa.run("client group joana@example.com friends");
    tarifa.add_storage("files", ANA, "2026-11-01", "10");
    tarifa.import(
        "transfers",
        "id,service,at,direction,bytes,file_name\n1,files,2026-11-02,write,1000000000,diary.txt",
    );
    let data = r#"{"direction": "write", "bytes": 2000000000, "file_name": "diary.pdf"}"#;
    tarifa.send(&[event("2", "transfer", "files", "2026-11-03T00:00", data)]);
    tarifa.set_password(ANA);

    let site = with_staff(&tarifa);
    let details =
        [("name", "Ana Silva"), ("country", "PT"), ("phone", "555 0100"), ("address", "Rua Secreta 1")];
    accepted(admin(&site).confirm("/admin/clients/1/grant", &[("amount", "1"), ("reason", "Goodwill")]));
    accepted(site.signed_in(ANA, PASSWORD).fill_in("/account/profile", &details));
    accepted(
        admin(&site)
            .fill_in("/admin/clients/1/edit", &[&details[..], &[("external_id", "crm 555 0100")]].concat()),
    );
    let headers = [("content-type", "application/json"), ("idempotency-key", "once")];
    let api = tarifa.api(&site, "--scope admin");
    api.call("PATCH", "/clients/ana%40example.com", &headers, r#"{"phone": "555 0100"}"#).json(200);
    tarifa.close("2026-12-01");
    tarifa
}

fn tables_that_hold_personal_data(tarifa: &Tarifa) -> Vec<String> {
    let tables = tarifa.rows("SELECT tablename FROM pg_tables WHERE schemaname = 'public' ORDER BY 1");
    let holds = |table: &String| {
        let rows = tarifa.rows(&format!("TABLE {table}")).concat().replace("joana@", "").to_lowercase();
        PERSONAL.iter().any(|text| rows.contains(&text.to_lowercase()))
    };
    tables.into_iter().filter(holds).collect()
}

#[test]
fn a_client_gets_all_of_their_data_and_nobody_elses() {
    let tarifa = with_history();
    let exported = tarifa.run(&format!("client export {ANA}"));
    let data: Value = serde_json::from_str(&exported).unwrap();
    assert_eq!(data["profile"][0]["address"], "Rua Secreta 1");
    assert_eq!(data["invoices"][0]["total"], "10.30");
    assert_eq!(data["imported_transfers"][0]["file_name"], "diary.txt");
    assert!(data["events"][0]["data"].as_str().unwrap().contains("diary.pdf"));
    assert!(data["activity"].to_string().contains("/account/profile"));
    assert!(!exported.contains("oana") && !exported.contains("argon2"));

    let site = with_staff(&tarifa);
    let own = site.signed_in(ANA, PASSWORD).get("/account/profile/personal-data").json(200);
    assert_eq!(own["invoice_lines"], data["invoice_lines"]);
}

#[test]
fn erasing_leaves_the_client_only_on_their_invoices_and_the_books_whole() {
    let tarifa = with_history();
    let erase = format!("client erase {ANA}");
    tarifa.run("cancel files --at 2026-12-01");
    tarifa.run(&format!("client close {ANA}"));
    tarifa.refuses(&erase, "", "closed, billed and settled");
    tarifa.pay("B1", "9.30");
    assert_eq!(tarifa.run(&format!("client close {ANA}")), "The account is closed.\n");
    let kept = || (tarifa.accounts(), tarifa.attempt("invoice INV-2026-000001 --format pdf", "").stdout);
    let before = kept();
    assert!(tables_that_hold_personal_data(&tarifa).len() > 8);

    assert!(tarifa.run(&erase).contains("client-1@erased.invalid"));
    assert_eq!(tables_that_hold_personal_data(&tarifa), ["bank_receipts", "invoices"]);
    assert!(kept() == before);
    assert_eq!(tarifa.verify_all("").len(), 1);
    assert_eq!(tarifa.rows("SELECT count(*) FROM audit_log WHERE details LIKE '%joana@example.com%'"), ["1"]);

    tarifa.set_clock("2027-01-02T00:00:00Z");
    tarifa.close("2027-01-01");
    tarifa.run("check");
    assert_eq!(tarifa.documents().len(), 1);
    tarifa.run("credit INV-2026-000001 --amount 1 --reason Late");
    tarifa.attempt("jobs run", "");
    let mail = tarifa.mail();
    assert!(mail.len() == 1 && mail[0].contains("To: admin@example.com"), "{mail:?}");
    tarifa.import("clients", &format!("email,name,country\n{ANA},Ana again,PT"));
    assert_eq!(tarifa.balance(), "0.00");
}

#[test]
fn a_dispute_is_answered_first_and_its_words_are_then_erased_everywhere() {
    let tarifa = Tarifa::new();
    tarifa.invoice("10");
    tarifa.set_password(ANA);
    let (site, line) = (with_staff(&tarifa), "invoices/INV-2026-000001/lines/1");
    let message = [("message", "Call me on 555 0100")];
    accepted(site.signed_in(ANA, PASSWORD).fill_in(&format!("/account/{line}/dispute"), &message));
    tarifa.pay("B1", "10");
    tarifa.run(&format!("client close {ANA}"));
    tarifa.refuses(&format!("client erase {ANA}"), "", "open dispute");
    accepted(admin(&site).fill_in(&format!("/admin/{line}/answer"), &[("answer", "It is right")]));
    tarifa.run(&format!("client erase {ANA}"));
    assert!(!tables_that_hold_personal_data(&tarifa).contains(&"audit_log".into()));
}

#[test]
fn an_admin_erases_on_the_clients_page() {
    let tarifa = Tarifa::new();
    tarifa.run(&format!("client close {ANA}"));
    let site = with_staff(&tarifa);
    admin(&site).get("/admin/clients/1").assert_shows(&["Erase personal data"]);
    accepted(admin(&site).fill_in("/admin/clients/1/erase", &[]));
    assert_eq!(tables_that_hold_personal_data(&tarifa), [] as [&str; 0]);
}

#[test]
fn every_export_is_in_the_audit_log_under_its_client() {
    let tarifa = Tarifa::new();
    let site = tarifa.serve();
    tarifa.api(&site, "--scope admin").get(&format!("/clients/{ANA}/personal-data?dry_run=true")).json(200);
    tarifa.run(&format!("client export {ANA}"));
    assert_eq!(tarifa.rows("SELECT owner_id FROM audit_log WHERE name = 'Export personal data'"), ["1", "1"]);
}

#[test]
fn an_erased_client_gains_no_vat_id_and_no_card() {
    let (tarifa, erased) = (Tarifa::new(), "client-1@erased.invalid");
    tarifa.run(&format!("client close {ANA}"));
    tarifa.run(&format!("client erase {ANA}"));
    tarifa.refuses(&format!("client tax {erased} --vat-id PT999999990"), "", "erased");
    tarifa.refuses("import cards -", &format!("client,customer\n{erased},cus_1"), "this account is closed");
}
