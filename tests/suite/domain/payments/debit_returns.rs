//! Returned direct debits where the bank says little, or where staff have booked the money by hand.

use super::debits::{DAY, FIRST, assert_sound, returned, states, under_way, whole_file};
use super::statements::load;
use crate::harness::camt::{bare_statement, entry};
use crate::harness::{ANA, PASSWORD, Tarifa, succeeded, with_staff};

const AFTER_RETURN: [&str; 4] =
    ["assets:bank 17.00", "assets:receivable 10.00", "expenses:bank-fees 3.00", "revenues:sales -30.00"];

fn load_rows(tarifa: &Tarifa, rows: &str) {
    load(tarifa, format!("Buchungstag;Buchungstext;Verwendungszweck;Betrag\n{rows}\n"));
}

fn waiting(tarifa: &Tarifa) -> String {
    tarifa.rows("SELECT reference FROM reports.suspense").remove(0)
}

#[test]
fn a_table_tells_a_return_from_a_refund_by_its_words() {
    let (tarifa, file) = under_way();
    load(&tarifa, whole_file(&file, "30"));
    load_rows(&tarifa, &format!("16.12.2026;Überweisung;Erstattung Stornorechnung {FIRST};-10,00"));
    assert_eq!(states(&tarifa), ["collected", "collected"]);

    load_rows(&tarifa, &format!("17.12.2026;Ruecklastschrift;{FIRST};-13,00"));
    assert_eq!(tarifa.accounts(), AFTER_RETURN);
    load(&tarifa, returned(&file, "-13", "AC04").replace("<RtrInf>", &about_first()));
    assert_eq!(tarifa.accounts(), AFTER_RETURN);
    assert_eq!(tarifa.rows("SELECT state FROM reports.mandates"), ["ended"]);
}

fn about_first() -> String {
    format!("<RmtInf><Ustrd>{FIRST}</Ustrd></RmtInf><RtrInf>")
}

#[test]
fn a_return_finds_the_money_that_staff_booked_by_hand() {
    let (tarifa, file) = under_way();
    load(&tarifa, bare_statement(&[entry(DAY, "30", "<AcctSvcrRef>B1</AcctSvcrRef>")]));
    load(&tarifa, returned(&file, "-13", "AM04"));
    tarifa.run(&format!("payment split B1 {FIRST}=10 INV-2026-000002=20"));
    assert_eq!(tarifa.accounts(), AFTER_RETURN);
    assert_sound(&tarifa);

    let (tarifa, file) = under_way();
    load(&tarifa, whole_file(&file, "30"));
    let part = tarifa.rows("SELECT receipt FROM public.direct_debits ORDER BY id").remove(0);
    tarifa.run(&format!("payment unmatch {part} --reason Mistaken"));
    tarifa.run(&format!("payment split {part} {FIRST}=6 {ANA}=3"));
    tarifa.run(&format!("payment classify {} other", waiting(&tarifa)));
    load(&tarifa, returned(&file, "-13", "AM04"));
    assert_eq!(tarifa.accounts(), AFTER_RETURN);
    assert_sound(&tarifa);
}

#[test]
fn a_return_recorded_by_hand_is_not_booked_again_by_its_statement() {
    let (tarifa, file) = under_way();
    tarifa.refuses(&format!("debit return {file}N000001 --on 2026-12-17"), "", "only a collected debit");
    load(&tarifa, whole_file(&file, "30"));
    tarifa.refuses(&format!("debit return {file}N000001 --on 2026-12-18"), "", "and today");

    let site = with_staff(&tarifa);
    site.signed_in("accountant@example.com", PASSWORD)
        .fill_in(
            &format!("/admin/debits/return?id={file}N000001"),
            &[("returned_on", "2026-12-17"), ("fee", "1")],
        )
        .assert_outcome("is booked");
    assert_eq!(tarifa.amounts_due(), ["10.00", "0.00"]);
    load(&tarifa, returned(&file, "-13", "AM04"));
    assert_eq!(tarifa.accounts(), AFTER_RETURN);
    assert_sound(&tarifa);
}

#[test]
fn a_sum_settles_a_file_that_was_withdrawn_but_not_a_debit_that_was_recorded() {
    let (tarifa, file) = under_way();
    tarifa.run(&format!("debit withdraw {file} --reason Mistaken"));
    load(&tarifa, whole_file(&file, "30"));
    assert_eq!(states(&tarifa), ["collected", "collected"]);

    let (tarifa, file) = under_way();
    tarifa.run(&format!("payment record {ANA} --reference X1 --received-on {DAY} --amount 10"));
    load(&tarifa, whole_file(&file, "30"));
    let matching = format!("payment match {} {file}", waiting(&tarifa));
    tarifa.refuses(&matching, "", "X1 was recorded by hand");
    tarifa.run("payment void X1 --reason Twice");
    tarifa.run(&matching);
    assert_eq!(tarifa.accounts(), ["assets:bank 30.00", "revenues:sales -30.00"]);
}

#[test]
fn a_table_that_is_mapped_anew_books_nothing_again() {
    let tarifa = Tarifa::with_settings("currency: EUR");
    let table = "Buchungstag;Art;Verwendungszweck;Betrag\n20.03.2026;Gutschrift;März;50,00\n";
    load(&tarifa, table);
    succeeded(tarifa.attempt("import payments - --column text=Art+Verwendungszweck", table));
    assert_eq!(tarifa.rows("SELECT amount FROM reports.suspense"), ["50.00"]);
}
