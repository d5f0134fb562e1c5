//! VAT returns, and the journal that is split by tax treatment.

use crate::domain::invoices::vat::taxed;
use crate::harness::{ANA, Tarifa};

/// Ana in Portugal and Jan in Germany each use 100.00 in March, which is invoiced in April. In July, Jan gets a tenth
/// of his back.
fn two_countries() -> Tarifa {
    let tarifa = taxed("{PT: 23, DE: 19}");
    tarifa.import("clients", "email,name,country\njan@example.com,Jan,DE");
    tarifa.add_storage("ana", ANA, "2026-03-01", "100");
    tarifa.add_storage("jan", "jan@example.com", "2026-03-01", "100");
    tarifa.set_clock("2026-04-01T12:00:00Z");
    tarifa.close("2026-04-01");
    tarifa.set_clock("2026-07-10T12:00:00Z");
    tarifa.run("credit INV-2026-000002 --amount 11.90 --reason Outage");
    tarifa
}

#[test]
fn a_return_has_each_treatment_in_words_and_a_total_by_issue_or_by_supply() {
    let tarifa = two_countries();
    let lines = |arguments: &str| {
        let printed = tarifa.run(&format!("books vat {arguments} --format csv"));
        Vec::from_iter(printed.lines().skip(1).map(|line| line.splitn(4, ',').last().unwrap().to_owned()))
    };
    let sales = [
        "Domestic sales at 23%,domestic,PT,23,100.00,23.00",
        "Sales to consumers in Germany at 19% (one-stop shop),one-stop-shop,DE,19,100.00,19.00",
        "Total,total,,,200.00,42.00",
    ];
    for period in ["2026-Q2", "2026-04", "2026-q1 --by supply", "2026-03 --by supply"] {
        assert_eq!(lines(period), sales, "{period}");
    }
    assert_eq!(lines("2026-Q1"), [""; 0]);
    assert_eq!(lines("2026-Q3 --by supply")[1], "Total,total,,,-10.00,-1.90");
}

#[test]
fn a_one_stop_shop_correction_stands_under_the_quarter_that_it_corrects() {
    let tarifa = two_countries();
    tarifa.add_write("late", "jan", "2026-03-10", 300);
    tarifa.close("2026-05-01");
    assert_eq!(
        tarifa.rows(
            "SELECT period, dated_by, coalesce(corrects_period, '-'), base, tax FROM reports.one_stop_shop_returns"
        ),
        [
            "2026-Q1 supply - 100.00 19.00",
            "2026-Q2 issue - 100.00 19.00",
            "2026-Q2 supply - 100.00 19.00",
            "2026-Q3 issue - 100.00 19.00",
            "2026-Q3 issue 2026-Q2 20.00 3.80",
            "2026-Q3 supply 2026-Q1 20.00 3.80",
        ]
    );
}

#[test]
fn a_reissue_that_keeps_its_vat_changes_no_return() {
    let tarifa = two_countries();
    let returns = "SELECT * FROM reports.one_stop_shop_returns WHERE base <> 0";
    let before = tarifa.rows(returns);
    tarifa.set_clock("2026-10-10T12:00:00Z");
    tarifa.run("reissue INV-2026-000002 --reason Address");
    assert_eq!(tarifa.rows(returns), before);
}

#[test]
fn the_journal_takes_the_nearest_of_the_providers_own_numbers() {
    let tarifa = two_countries();
    for stated in [
        "assets:receivable 1400",
        "revenues:sales 8000",
        "revenues:sales:domestic:23 8400",
        "liabilities:vat:one-stop-shop 1767",
        "liabilities:vat:domestic:2 1771",
    ] {
        tarifa.run(&format!("books account {stated}"));
    }
    tarifa.refuses("books account revenues:sale 1", "", "there is no account");
    assert_eq!(
        tarifa.rows("SELECT debit_number, credit_number, amount FROM reports.accounting_journal"),
        [
            "1400 8400 100.00",
            "1400 liabilities:vat:domestic:23 23.00",
            "1400 8000 100.00",
            "1400 1767 19.00",
            "8000 liabilities:client-credit 10.00",
            "1767 liabilities:client-credit 1.90",
            "liabilities:client-credit 1400 11.90",
        ]
    );
    assert!(tarifa.run("books review 2026-04").contains("lack one of your numbers: 1"));
}

#[test]
fn the_ec_sales_list_adds_up_to_its_return_however_sales_are_dated() {
    let tarifa = two_countries();
    tarifa.import(
        "clients",
        "email,name,country,vat_id,vat_id_checked_on\nfirm@example.com,Firm,DE,de 999 999 999,2026-01-01",
    );
    tarifa.add_storage("theirs", "firm@example.com", "2026-09-01", "10");
    tarifa.set_clock("2026-12-01T12:00:00Z");
    tarifa.close("2026-12-01");
    let sums =
        |source| tarifa.rows(&format!("SELECT period, dated_by, base FROM reports.{source} ORDER BY 1, 2"));
    assert!(sums("ec_sales_returns").len() > 5);
    assert_eq!(sums("ec_sales_returns"), sums("vat_returns WHERE treatment = 'reverse-charge'"));
    assert!(tarifa.run("books vat 2026-Q3 --by supply --ec-sales").contains("DE999999999"));
}
