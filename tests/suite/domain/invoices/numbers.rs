//! Number patterns, and all that follows them.

use crate::harness::{ANA, Tarifa};

fn numbering(patterns: &str) -> String {
    format!("effective_from: 2026-01-01\nnumbers: {{{patterns}}}")
}

fn credit(tarifa: &Tarifa, number: &str) -> String {
    tarifa.run(&format!("credit '{number}' --all --reason Mistake")).trim().into()
}

#[test]
fn a_series_is_yearly_or_runs_on_and_an_earlier_one_can_be_taken_up_again() {
    let tarifa = Tarifa::new();
    let mut numbers = vec![tarifa.invoice("10")];
    tarifa.apply(&numbering("invoices: 'RE-{year}-{counter:4}', credit_notes: 'GS {counter}'"));
    numbers.extend([tarifa.invoice("10"), tarifa.invoice("10"), credit(&tarifa, "RE-2026-0001")]);
    tarifa.set_clock("2027-01-05T00:00:00Z");
    numbers.extend([tarifa.invoice("10"), credit(&tarifa, "INV-2026-000001")]);
    tarifa.apply("effective_from: 2027-01-02\nnumbers: {invoices: '{year}/{counter}'}");
    numbers.push(tarifa.invoice("10"));
    tarifa.apply("effective_from: 2027-01-03\nnumbers: {invoices: 'RE-{year}-{counter:2}'}");
    numbers.push(tarifa.invoice("10"));
    assert_eq!(
        numbers,
        [
            "INV-2026-000001",
            "RE-2026-0001",
            "RE-2026-0002",
            "GS 1",
            "RE-2027-0001",
            "GS 2",
            "2027/1",
            "RE-2027-02"
        ]
    );
    assert_eq!(
        tarifa.rows("SELECT status FROM invoices, ledger.invoice_state(invoices, due_on) WHERE number = 'RE-2026-0001'"),
        ["credited"]
    );
    tarifa.refuses("credit 'GS 1' --all --reason Again", "", "credit note");
    assert!(tarifa.run("next-number 9 --credit-notes --reason Restored").contains("GS 9"));
    assert!(tarifa.run("catalog export").contains("RE-{year}-{counter:2}"));
    assert_eq!(tarifa.verify_all("").len(), numbers.len());
    tarifa.run("check");
}

#[test]
fn a_pattern_that_could_repeat_a_number_is_refused() {
    let tarifa = Tarifa::new();
    tarifa.apply(&numbering("invoices: 'R{counter}'"));
    tarifa.invoice("10");
    for (patterns, cause) in [
        ("invoices: 'R1{counter}'", "look the same"),
        ("invoices: 'R-{counter}'", "look the same"),
        ("invoices: 'r{counter}'", "look the same"),
        ("invoices: 'R{year}{counter}'", "look the same"),
        ("invoices: 'X{counter}', credit_notes: 'R{counter:3}'", "look the same"),
        ("invoices: 'CN-{year}-{counter}'", "look the same"),
        ("invoices: '{counter}-{year}'", "must end in {counter}"),
        ("invoices: 'R-{month}-{counter}'", "{year} once"),
        ("invoices: 'OPENING-{counter}'", "opening balances"),
        ("quotes: 'Q{counter}'", "unknown key"),
    ] {
        tarifa.refuses("catalog apply -", &numbering(patterns), cause);
    }
    assert_eq!(tarifa.invoice("10"), "R2");
}

#[test]
fn a_series_carries_on_after_another_systems_numbers() {
    let tarifa = Tarifa::new();
    let debt = |number| format!("client,number,issued_on,amount_due\n{ANA},{number},2026-02-01,5");
    tarifa.import("invoices", &debt("RE-2026-0042"));
    assert!(tarifa.apply(&numbering("invoices: 'RE-{year}-{counter:4}'")).contains("RE-2026-0043"));
    assert_eq!(tarifa.invoice("10"), "RE-2026-0043");
    tarifa.refuses("import invoices -", &debt("RE-2026-0050"), "would give this number again");
    tarifa.import("invoices", &debt("RE-2026-50"));
    tarifa.refuses("catalog apply -", &numbering("invoices: 'RE-{year}-{counter}'"), "would give RE-2026-50");
}

#[test]
fn a_payers_text_is_matched_by_the_pattern_and_never_by_chance() {
    let tarifa = Tarifa::new();
    for pattern in ["RE-{year}-{counter:4}", "RE/{counter:4}", "{year}{counter:3}"] {
        tarifa.apply(&numbering(&format!("invoices: '{pattern}'")));
        tarifa.invoice("10");
    }
    for (text, named) in [
        ("Zahlung re 2026 0001 danke", "RE-2026-0001"),
        ("RF18RE20260001", "RE-2026-0001"),
        ("RE0001", "RE/0001"),
        ("Rechnung Nr. 2026001", "2026001"),
        ("2026001", "2026001"),
        ("Hardware 0001", ""),
        ("RE-2026-00012", ""),
        ("Kunde 2026001", ""),
    ] {
        assert_eq!(
            tarifa.rows(&format!("SELECT number FROM payments.invoices_named('{text}')")).concat(),
            named,
            "{text}"
        );
    }
}
