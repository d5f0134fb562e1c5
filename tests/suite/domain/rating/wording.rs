//! A line's description and working, for people and for programs.

use crate::db::releases;
use crate::domain::rating::cases::run_steps;
use crate::harness::{PASSWORD, Site, Tarifa, serve_with_password};

const INES: &str = "ines@example.com";

fn speak(tarifa: &Tarifa, email: &str, language: &str) {
    let client = format!("(SELECT id FROM clients WHERE email = '{email}')");
    tarifa.database.execute(&format!("UPDATE clients SET language = '{language}' WHERE id = {client}"));
}

/// No line on any of the client's documents falls back on its English text.
pub fn assert_every_line_is_worded(tarifa: &Tarifa, site: &Site, email: &str) {
    speak(tarifa, email, "de");
    tarifa.set_password(email);
    let client = site.signed_in(email, PASSWORD);
    for number in tarifa.rows(&format!("SELECT number FROM reports.invoices WHERE client = '{email}'")) {
        let page = client.get(&format!("/account/invoices/{number}")).body;
        assert!(page.contains(r#"<td lang="de">"#), "{page}");
        assert!(!page.contains(r#"<td lang="en">"#) && !page.contains('⟦'), "{page}");
    }
}

#[test]
fn a_client_reads_each_line_in_their_language_with_the_items_titles() {
    let tarifa = run_steps("formulas");
    tarifa.apply(
        "effective_from: 2026-05-01
texts: {de: {cities: {Porto: {title: Porto Nord}}, gpus: {t4: {title: Tesla T4}}}}",
    );
    tarifa.run("amend session render 2026-03-02T09:00:00Z --closed-at 2026-03-02T10:00:00Z --reason Crash");
    tarifa.close("2026-05-01");
    let site = serve_with_password(&tarifa, INES);
    let ines = site.signed_in(INES, PASSWORD);

    speak(&tarifa, INES, "de");
    ines.get("/account/invoices/INV-2026-000001").assert_shows(&[
        "Betriebszeit 12 h 30 min × (windows 0,02 € + 2 Tesla T4 × 0,35 € + 4 vCPU × 0,008 € + 16 GB RAM × 0,004 €)",
        "Standortgebühr, Porto Nord 1 Monat × 1,50 €",
        "(850 GB gelesen + 400 GB geschrieben − 1.000 GB inklusive) × 0,02 €",
    ]);
    speak(&tarifa, INES, "pt");
    ines.get("/account/invoices/INV-2026-000002")
        .assert_shows(&["Tempo de execução", "menos 10,20 € já faturados"]);
}

#[test]
fn a_part_that_is_zero_is_left_out_and_the_line_keeps_its_key_and_values() {
    let lines = run_steps("formulas").rows(
        "SELECT working, wording ->> 'key', wording ->> 'per_instance_hour'
        FROM invoice_lines WHERE kind = 'compute' AND amount = 22.29",
    );
    assert_eq!(lines, ["743 h × 0.01 python × 3 app 0"]);
}

#[test]
fn a_document_from_an_earlier_release_keeps_its_text_and_its_lines_are_credited_only_once() {
    let tarifa = releases::restored(&releases::all()[0]);
    let found = tarifa.rows(
        "SELECT invoice, position, client FROM reports.invoice_lines WHERE working LIKE '%(0 debian + %' LIMIT 1",
    );
    let [number, position, email] = found[0].split(' ').collect::<Vec<_>>()[..] else { panic!("{found:?}") };
    speak(&tarifa, email, "de");
    let site = serve_with_password(&tarifa, email);
    let page = site.signed_in(email, PASSWORD).get(&format!("/account/invoices/{number}"));
    page.assert_shows(&[r#"<td lang="en">"#, "Running time", "(0 debian + "]);

    let credit = format!("credit {number} --line {position} --reason Goodwill");
    tarifa.run(&credit);
    tarifa.refuses(&credit, "", "already");
    // The same credit, as that release would have stored it.
    tarifa
        .database
        .execute("SET session_replication_role = replica; UPDATE invoice_lines SET wording = NULL");
    tarifa.refuses(&credit, "", "already");
}
