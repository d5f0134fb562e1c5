//! Bank payments: matching, suspense, and taking a match back.

use crate::harness::{ANA, Tarifa, succeeded};

const HEADER: &str = "reference,received_on,amount,client,invoice,text";

#[test]
fn a_payment_goes_to_the_invoice_that_it_names_and_then_to_the_oldest() {
    let tarifa = Tarifa::new();
    (0..3).for_each(|_| drop(tarifa.invoice("10")));
    let statement = format!("{HEADER}\nB1,2026-12-01,14.00,,,Fatura inv 2026 000003 obrigado");
    tarifa.import("payments", &statement);
    tarifa.import("payments", &statement);
    assert_eq!(tarifa.amounts_due(), ["6.00", "10.00", "0.00"]);
    tarifa.pay("B2", "20");
    assert_eq!(
        tarifa.accounts(),
        ["assets:bank 34.00", "liabilities:client-credit -4.00", "revenues:sales -30.00"]
    );
    tarifa.refuses(
        "import payments -",
        &statement.replace("14.00", "15.00"),
        "this reference is stored with 14",
    );
}

#[test]
fn whatever_is_unclear_waits_in_suspense() {
    let tarifa = Tarifa::new();
    tarifa.import("clients", "email,name,country\nbo@example.com,Bo,NO");
    let number = tarifa.invoice("10");
    let rows = format!(
        "a,2026-12-01,1,,,thanks\nb,2026-12-01,2,who@example.com,,\n\
        c,2026-12-01,3,bo@example.com,{number},\nd,2026-12-01,4,,INV-2026-000099,"
    );
    tarifa.import("payments", &format!("{HEADER}\n{rows}"));
    assert_eq!(tarifa.rows("SELECT reference FROM reports.suspense"), ["a", "b", "c", "d"]);

    tarifa.run(&format!("payment match a {number}"));
    tarifa.run("payment classify b payout");
    tarifa.run("payment classify c other");
    tarifa.run("payment unmatch c --reason 'a payment after all'");
    tarifa.refuses(&format!("payment match a {ANA}"), "", "not in suspense");
    assert_eq!(
        tarifa.accounts(),
        [
            "assets:bank 10.00",
            "assets:gateway -2.00",
            "assets:receivable 9.00",
            "liabilities:suspense -7.00",
            "revenues:sales -10.00"
        ]
    );
}

#[test]
fn a_wrong_match_reopens_what_it_paid() {
    let tarifa = Tarifa::new();
    tarifa.import("clients", "email,name,country\nbo@example.com,Bo,NO");
    for reference in ["wrong", "right"] {
        tarifa.invoice("10");
        tarifa.pay(reference, "10");
    }
    tarifa.run("payment unmatch wrong --reason 'it was from Bo'");
    assert_eq!(tarifa.amounts_due(), ["10.00", "0.00"]);
    tarifa.run("payment match wrong bo@example.com");
    assert_eq!(tarifa.rows("SELECT balance FROM reports.balances"), ["-10.00", "10.00"]);
}

#[test]
fn an_amount_is_read_only_where_its_meaning_is_settled() {
    let tarifa = Tarifa::new();
    let table = |amount: &str| format!("reference;received_on;amount;client\nB1;2026-12-01;{amount};{ANA}");
    tarifa.refuses(
        "import payments -",
        &table("1,234"),
        "line 2, column amount, value \"1,234\": it is ambiguous",
    );
    tarifa.refuses("import payments -", &table("0,001"), "EUR has 2 decimals");
    tarifa.import("payments", &table("-5"));
    succeeded(tarifa.attempt("import payments -", table("5323,54")));
    assert_eq!(tarifa.balance(), "5323.54");
}

#[test]
fn only_credit_that_was_paid_in_can_be_refunded() {
    let tarifa = Tarifa::new();
    let number = tarifa.invoice("10");
    tarifa.pay("B1", "10");
    tarifa.refuses("payment refund B1 --reason Asked", "", "issue a credit note first");
    tarifa.run(&format!("credit {number} --all --reason Unused"));
    tarifa.run(&format!("grant {ANA} --amount 50 --reason Welcome"));
    tarifa.refuses("payment refund B1 --amount 10.01 --reason Asked", "", "only 10.00 of that payment");
    tarifa.run("payment refund B1 --reason Asked");
    assert_eq!(tarifa.accounts(), ["expenses:granted-credit 50.00", "liabilities:granted-credit -50.00"]);
}

#[test]
fn money_that_no_open_invoice_needs_recovers_a_bad_debt() {
    let tarifa = Tarifa::new();
    tarifa.invoice("29.41");
    tarifa.run("write-off INV-2026-000001 --reason Lost");
    tarifa.invoice("10");
    tarifa.import(
        "payments",
        "reference,received_on,amount,text\nB1,2026-12-01,10,INV-2026-000001 INV-2026-000002",
    );
    assert_eq!(tarifa.amounts_due(), ["0.00", "0.00"]);

    tarifa.run(&format!("grant {ANA} --amount 5 --reason Goodwill"));
    tarifa.import("payments", "reference,received_on,amount\nB2,2026-12-01,29.41");
    tarifa.run(&format!("payment match B2 {ANA}"));
    assert_eq!(tarifa.rows("SELECT credit, granted, amount_due FROM reports.balances"), ["0.00 5.00 0.00"]);
    assert!(!tarifa.accounts().concat().contains("bad-debts"));
}

#[test]
fn a_number_is_matched_however_the_bank_broke_it_up_but_never_on_a_coincidence() {
    let tarifa = Tarifa::new();
    tarifa.invoice("1000");
    let earlier = ["RE-2025-0077", "RE-2025", "1042", "2025-03", "A-1", "B-1001"];
    let earlier = earlier.map(|number| format!("{number},{ANA},2025-05-01,100\n")).concat();
    tarifa.import("invoices", &format!("number,client,issued_on,amount_due\n{earlier}"));
    tarifa.import("balances", &format!("client,balance\n{ANA},-100"));
    tarifa.run("write-off RE-2025-0077 --reason Lost");
    let named = [
        "INV-2026-0000 01",
        "INV-20 26-000001",
        "IN V2026000001thanks",
        "RE20250077",
        "for re 2025 00 77 today",
        "Rechnung Nr. 1042.",
        "1042",
        "our a-1",
        "paid OPENING-1 today",
    ];
    let coincidences = [
        "INV-2026-0000012",
        "INV-2026-0000 01.12.2026",
        "STORE20250077",
        "RE202500771",
        "Re: 2025 hosting",
        "room 1042",
        "hosting 2025-03",
        "plan a 1 year",
        "Calle B 1001 Madrid",
        "opening 1 March",
    ];
    let rows =
        named.iter().chain(&coincidences).zip(100..).map(|(text, id)| format!("B{id},2026-12-01,1,{text}\n"));
    let rows: String = rows.collect();
    tarifa.import("payments", &format!("reference,received_on,amount,text\n{rows}1042,2026-12-01,1,"));
    assert_eq!(
        tarifa.rows("SELECT text FROM bank_receipts WHERE state = 'suspense' ORDER BY reference"),
        [&[""], &coincidences[..]].concat()
    );
}

#[test]
fn rows_with_no_real_reference_are_each_booked_once() {
    let tarifa = Tarifa::new();
    tarifa.import("clients", "email,name,country\nbo@example.com,Bo,PT");
    tarifa.invoice("12.30");
    tarifa.run("charge bo@example.com --amount 12.30 --description Work");
    let statement = |reference: &str, texts: &[&str]| {
        let rows: String =
            texts.iter().map(|text| format!("{reference},2026-12-01,12.30,{text}\n")).collect();
        format!("reference,received_on,amount,text\n{rows}")
    };
    let (first, second) = ("INV-2026-000001", "INV-2026-000002");
    for texts in [&[first][..], &[first, second], &[second, first]] {
        tarifa.import("payments", &statement("NOTPROVIDED", texts));
    }
    assert_eq!(tarifa.accounts(), ["assets:bank 24.60", "revenues:sales -24.60"]);

    (0..2).for_each(|_| drop(tarifa.import("payments", &statement("NONREF", &["thanks", "thanks"]))));
    assert_eq!(tarifa.accounts()[0], "assets:bank 49.20");
    tarifa.refuses("import payments -", &statement("NONREF", &[""]), "it may be the stored receipt");
    let later = statement("NONREF", &["thanks"]).replace("12-01", "12-01 00:30");
    tarifa.refuses("import payments -", &later, "it may be the stored receipt");

    tarifa.refuses("import payments -", &statement("B1", &[first, second]), "line 2 gives this reference");
    tarifa.import("payments", &statement("B1", &[first]));
    tarifa.refuses("import payments -", &statement("B1", &[second]), "this reference is stored with");
    tarifa.pay("B2", "12.30");
    tarifa.refuses("import payments -", &statement("B2", &[second]), "another client's payment");
}

#[test]
fn an_amount_may_name_its_currency_and_nothing_that_changes_its_meaning_is_ignored() {
    let tarifa = Tarifa::new();
    tarifa.import(
        "payments",
        "reference;received_on;amount;Currency;D/C;Valuta;Type\n\
        B1;2026-12-01;€5,00;EUR;C;01.12.2026;SEPA transfer\nB2;2026-12-01;1.000 eur;€;;;\nB3;2026-12-01;EUR 5;;;;",
    );
    assert_eq!(tarifa.accounts()[0], "assets:bank 1010.00");

    for (column, cells, cause) in [
        ("currency", "5000.00,HUF", "does not convert from HUF"),
        ("Währung", "5000.00,USD", "does not convert from USD"),
        ("note", "$5.00,", "does not convert from $"),
        ("Debit/Credit", "5.00,either", "does not say whether money came in or left"),
        ("Debit/Credit", "-5.00,C", "yet the row says that money came in"),
        ("Side", "5.00,D", "does not say that money came in"),
        ("status", "5.00,Reversed", "not money received"),
        ("unit", "500,cents", "whole units"),
        ("Devizanem", "5000.00,HUF", "does not convert from HUF"),
        ("Money out", "5.00,4.00", "differs from the row's credit or debit"),
    ] {
        let table = format!("reference,received_on,amount,{column}\nB9,2026-12-01,{cells}\n");
        tarifa.refuses("import payments -", &table, cause);
    }
    tarifa.refuses("import balances -", &format!("client,balance,ccy\n{ANA},5,GBP"), "convert from GBP");
    tarifa.refuses("import balances -", &format!("client,Balance (£)\n{ANA},5"), "convert from £");
    tarifa.refuses("import balances -", &format!("client,balance,type\n{ANA},5,debit"), "a debt is negative");
    let invoice = |kind| format!("number,client,issued_on,amount_due,type\nX-5,{ANA},2025-12-01,50,{kind}");
    tarifa.refuses("import invoices -", &invoice("Credit note"), "not a debt");
    tarifa.import("invoices", &invoice("pending"));
    tarifa.import("payments", "reference,received_on,Amount (€),Original currency\nB9,2026-12-01,5,USD");
    let transfers = "id,service,at,direction,bytes,unit\na,disk,2026-03-01,read,5,GB";
    tarifa.refuses("import transfers -", transfers, "is read as bytes");
}

#[test]
fn a_voided_receipt_leaves_the_books_and_frees_its_reference() {
    let tarifa = Tarifa::new();
    tarifa.invoice("40");
    tarifa.pay("B1", "400");
    tarifa.run("payment void B1 --reason Mistyped");
    assert_eq!(tarifa.accounts(), ["assets:receivable 40.00", "revenues:sales -40.00"]);
    tarifa.refuses("payment void B1 --reason Again", "", "no bank receipt has the reference");
    tarifa.pay("B1", "40");
    assert_eq!(tarifa.accounts(), ["assets:bank 40.00", "revenues:sales -40.00"]);
    assert!(!tarifa.run("check").contains("BROKEN"));
}

#[test]
fn an_invoice_does_not_name_a_voided_receipt_as_what_paid_it() {
    let tarifa = Tarifa::new();
    let number = tarifa.invoice("40");
    tarifa.pay("B1", "40");
    tarifa.pay("B2", "40");
    tarifa.run("payment void B1 --reason Duplicate");
    assert_eq!(
        tarifa.rows(&format!("SELECT kind, reference, amount FROM ledger.settlements(1, '{number}')")),
        [format!("credit {number} 40.00")]
    );
}

#[test]
fn a_receipt_stays_matched_once_its_money_is_refunded_as_credit() {
    let tarifa = Tarifa::new();
    tarifa.pay("T1", "30");
    tarifa.pay("T2", "5");
    tarifa.run(&format!("payment refund {ANA} --amount 20 --reason Asked"));
    tarifa.refuses("payment unmatch T1 --reason Wrong", "", "was refunded");
    tarifa.run("payment unmatch T2 --reason Wrong");
    assert_eq!(tarifa.balance(), "10.00");
}
