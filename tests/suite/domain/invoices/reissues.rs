//! Reissuing an invoice with corrected details or VAT, and sending a document again.

use serde_json::{Value, json};

use crate::domain::invoices::vat::{SELLER, taxed};
use crate::domain::rating::plans::{selling, terms};
use crate::harness::{ANA, Tarifa, accepted, admin, eventually, with_staff};

const FIRST: &str = "INV-2026-000001";

/// March is invoiced: 100.00 for storage and 10.00 for a write, with 23% VAT.
fn invoiced() -> Tarifa {
    let tarifa = taxed("{PT: 23, DE: 19}");
    tarifa.add_storage("disk", ANA, "2026-03-01", "100");
    tarifa.add_write("t1", "disk", "2026-03-05", 100);
    tarifa.close("2026-04-01");
    tarifa
}

fn reissue(tarifa: &Tarifa, number: &str) -> String {
    tarifa.run(&format!("reissue {number} --reason 'Wrong details'")).trim().into()
}

fn from_the_api(tarifa: &Tarifa, number: &str) -> Value {
    let site = tarifa.serve();
    tarifa.api(&site, "--scope read").get(&format!("/invoices/{number}")).json(200)
}

fn assert_sound(tarifa: &Tarifa) {
    tarifa.verify_all("");
    tarifa.run("check");
}

#[test]
fn the_new_invoice_has_todays_details_and_the_old_lines_payments_and_evidence() {
    let tarifa = invoiced();
    tarifa.pay("B1", "100");
    let (evidence, accounts, billed) = (tarifa.evidence(FIRST), tarifa.accounts(), tarifa.billed());
    tarifa.run(&format!("client edit {ANA} --name 'Reis Lda' --address 'Rua Nova 2'"));
    assert_eq!(tarifa.run(&format!("reissue {FIRST} --reason 'Wrong name'")), "INV-2026-000002\n");

    let (old, new) = (from_the_api(&tarifa, FIRST), from_the_api(&tarifa, "INV-2026-000002"));
    assert_eq!(
        [&old["status"], &old["replaced_by"], &old["buyer"]["name"]],
        ["reissued", "INV-2026-000002", "Ana Reis"]
    );
    assert_eq!([&new["status"], &new["amount_due"], &new["buyer"]["name"]], ["open", "35.30", "Reis Lda"]);
    assert_eq!((&new["lines"], &new["payments"][0]["reference"]), (&old["lines"], &json!("B1")));
    assert_eq!((tarifa.evidence(FIRST), tarifa.accounts(), tarifa.billed()), (evidence, accounts, billed));

    tarifa.close("2026-04-01");
    assert_eq!(tarifa.documents().len(), 3, "no period is billed again");
    assert_sound(&tarifa);
}

#[test]
fn whatever_names_the_old_number_reaches_the_latest_or_is_told_it() {
    let tarifa = invoiced();
    let latest = reissue(&tarifa, &reissue(&tarifa, FIRST));
    for command in ["reissue", "credit --all", "write-off"] {
        tarifa.refuses(&format!("{command} {FIRST} --reason Again"), "", &format!("use {latest}"));
    }
    tarifa.refuses("reissue CN-2026-000001 --reason Again", "", &format!("use {latest}"));

    let earlier = tarifa.run(&format!("charge {ANA} --amount 1 --description Work"));
    tarifa.import("payments", &format!("reference,received_on,amount,invoice\nB1,2026-12-01,135.30,{FIRST}"));
    assert_eq!(tarifa.rows("SELECT number FROM reports.invoices WHERE amount_due > 0"), [earlier.trim()]);
    assert_sound(&tarifa);
}

#[test]
fn vat_that_was_wrongly_charged_comes_back_and_later_corrections_follow() {
    let tarifa = invoiced();
    tarifa.pay("B1", "135.30");
    tarifa
        .run(&format!("client tax {ANA} --country DE --vat-id DE999999993 --checked valid --evidence VIES"));
    let new = reissue(&tarifa, FIRST);
    assert_eq!((tarifa.balance(), tarifa.amounts_due()), ("25.30".into(), vec!["0.00".into(); 2]));

    tarifa.run("cancel disk --at 2026-04-01");
    tarifa.add_write("late", "disk", "2026-03-06", 50);
    tarifa.close("2026-05-01");
    assert_eq!(
        tarifa.rows("SELECT vat_category, sum(base), sum(tax) FROM invoice_taxes GROUP BY 1 ORDER BY 1"),
        ["AE 115.00 0.00", "S 0.00 0.00"]
    );
    assert_eq!(tarifa.rows("SELECT corrects FROM invoice_lines WHERE amount = 5"), [new]);
    assert_sound(&tarifa);
}

#[test]
fn a_client_who_has_moved_since_can_keep_the_vat_of_the_time() {
    let tarifa = invoiced();
    tarifa.run(&format!("client edit {ANA} --country DE"));
    let kept = tarifa.run(&format!("reissue {FIRST} --keep-vat --reason Name"));
    reissue(&tarifa, kept.trim());
    assert_eq!(
        tarifa.rows("SELECT buyer_country, total FROM invoices WHERE total > 0 ORDER BY id"),
        ["PT 135.30", "PT 135.30", "DE 130.90"]
    );
    assert_sound(&tarifa);
}

#[test]
fn what_was_credited_stays_credited_and_its_vat_cannot_change() {
    let tarifa = invoiced();
    tarifa.run(&format!("credit {FIRST} --line 2 --reason Goodwill"));
    let new = reissue(&tarifa, FIRST);
    assert_eq!(tarifa.balance(), "-123.00");
    tarifa.refuses(&format!("credit {new} --line 2 --reason Again"), "", "already credited");
    tarifa.refuses(&format!("credit {new} --amount 123.01 --reason Too"), "", "only 123.00");

    tarifa.run(&format!("client edit {ANA} --country DE"));
    tarifa.refuses(&format!("reissue {new} --reason Moved"), "", "CN-2026-000001 shares charges");
    assert_sound(&tarifa);
}

#[test]
fn neither_a_grant_nor_a_write_off_turns_into_money() {
    let tarifa = invoiced();
    tarifa.run(&format!("grant {ANA} --amount 120 --reason Trial"));
    tarifa.run(&format!("write-off {FIRST} --reason Lost"));
    tarifa.run(&format!("client edit {ANA} --country US"));
    reissue(&tarifa, FIRST);
    assert_eq!(
        tarifa.accounts(),
        ["expenses:granted-credit 120.00", "liabilities:granted-credit -10.00", "revenues:sales -110.00"]
    );
    assert_sound(&tarifa);
}

#[test]
fn a_reissued_term_is_refunded_and_renewed_as_if_nothing_had_happened() {
    let tarifa = selling(&format!("{SELLER}\nvat: {{PT: 23, DE: 19}}"));
    tarifa.apply("effective_from: 2020-01-01\nplans: {small: {refund_unused: true}}");
    tarifa.import(
        "services",
        &format!("ref,client,kind,city,started_at,plan\nvm,{ANA},vps,Porto,2026-06-01,small"),
    );
    tarifa.close("2026-06-01");
    tarifa.run(&format!("client edit {ANA} --country DE"));
    reissue(&tarifa, FIRST);
    tarifa.close("2026-06-15");
    tarifa.run("cancel vm --at 2026-06-21");
    tarifa.close("2026-08-01");
    assert_eq!(
        (terms(&tarifa), tarifa.balance()),
        (vec!["2026-06-01 2026-07-01 20.00".into()], "-23.80".into())
    );
    assert_sound(&tarifa);
}

#[test]
fn a_document_is_sent_again_to_todays_address_and_changes_no_figure() {
    let tarifa = invoiced();
    tarifa.run(&format!("client email {ANA} ana@new.example"));
    tarifa.run("jobs run");
    let site = with_staff(&tarifa);
    let accounts = tarifa.accounts();
    accepted(admin(&site).fill_in(&format!("/admin/invoices/{FIRST}/send"), &[]));
    eventually(|| tarifa.mail().len() == 3);
    let copy = tarifa.mail().remove(2);
    assert!(
        ["<ana@new.example>", "135.30", "INV-2026-000001.pdf"].iter().all(|part| copy.contains(part)),
        "{copy}"
    );
    assert_eq!(tarifa.accounts(), accounts);

    let replacement = reissue(&tarifa, FIRST);
    tarifa.run(&format!("send {FIRST}"));
    eventually(|| tarifa.mail().iter().any(|mail| mail.contains(&format!("{replacement} replaces it"))));
}
