//! A month's review, its lock on the pages, and its archive.

use std::io::{Cursor, read_to_string};

use zip::ZipArchive;

use crate::domain::invoices::vat::taxed;
use crate::harness::{ANA, PASSWORD, Tarifa, with_staff};

/// December has an invoice and a credit note, and January the payment and another invoice.
fn in_january() -> Tarifa {
    let tarifa = taxed("{PT: 23}");
    tarifa.apply("effective_from: 2026-12-01\nnumbers: {credit_notes: 'CN/{counter}'}");
    let number = tarifa.invoice("100");
    tarifa.run(&format!("credit {number} --amount 12.30 --reason Outage"));
    tarifa.set_clock("2027-01-10T12:00:00Z");
    tarifa.run(&format!("payment record {ANA} --reference B1 --received-on 2027-01-05 --amount 110.70"));
    tarifa.invoice("5");
    tarifa
}

#[test]
fn the_archive_has_a_months_documents_and_its_reports_as_of_its_end() {
    let tarifa = in_january();
    tarifa.run("books lock --until 2027-01-01");
    let bytes = tarifa.attempt("export month 2026-12", "").stdout;
    let mut archive = ZipArchive::new(Cursor::new(bytes.clone())).unwrap();
    let mut read = |name: &str| read_to_string(archive.by_name(name).unwrap()).unwrap();

    let index = read("index.csv");
    assert_eq!(index.lines().count(), 3);
    assert!(index.contains("EUR,-10.00,-2.30,-12.30,CN-1.pdf,CN-1.xml,"), "{index}");
    assert_eq!(read("INV-2026-000001.xml"), tarifa.run("invoice INV-2026-000001 --format ubl"));
    assert!(read("aged_receivables.csv").ends_with(",110.70\n"));
    assert!(read("trial_balance.csv").contains("assets:receivable,110.70,0.00"));
    assert!(read("vat.csv").ends_with("Total,total,,,90.00,20.70\n"));
    assert!(
        read("journal.csv").contains("revenues:sales:domestic:23") && !read("journal.csv").contains("2027")
    );
    assert!(archive.by_name("INV-2026-000001.pdf").unwrap().size() > 1000);

    tarifa.run(&format!("payment record {ANA} --reference B2 --received-on 2026-12-05 --amount 1"));
    assert!(tarifa.attempt("export month 2026-12", "").stdout == bytes);
    tarifa.refuses("export month 2027-02", "", "has not begun");
}

#[test]
fn an_archive_that_an_error_cut_short_does_not_open() {
    let tarifa = in_january();
    tarifa.database.execute("ALTER TABLE invoice_files ADD CHECK (format = 'pdf')");
    let output = tarifa.attempt("export month 2026-12", "");
    assert!(!output.status.success() && output.stdout.len() > 1000);
    assert!(ZipArchive::new(Cursor::new(output.stdout)).is_err());
}

#[test]
fn the_page_lists_what_is_unfinished_ties_the_accounts_and_locks() {
    let tarifa = in_january();
    tarifa.add_storage("disk", ANA, "2026-11-01", "1");
    tarifa.import("payments", "reference,received_on,amount\nunknown,2026-12-20,7");
    let site = with_staff(&tarifa);
    let accountant = site.signed_in("accountant@example.com", PASSWORD);
    let page = accountant.get("/admin/books");
    page.assert_shows(&["December 2026", "is not billed 1", "not matched 1", "€110.70 €110.70 Agrees"]);
    assert!(!page.text().contains("Off by"));

    accountant.confirm("/admin/books?month=2026-12", &[]).assert_outcome("December 2026 is locked");
    assert_eq!(
        tarifa.rows("SELECT locked_until, actor FROM reports.book_locks"),
        ["2027-01-01 accountant@example.com"]
    );
    accountant
        .fill_in("/admin/books/accounts", &[("assets_bank", "1200")])
        .assert_outcome("1 account number");
    accountant.get("/admin/books/vat?period=2026-12").assert_shows(&["Domestic sales at 23% €90.00 €20.70"]);
    accountant.get("/admin/reports/balances?as_of=2026-12-31").assert_shows(&["-110.70"]);

    tarifa.database.execute("UPDATE open_invoices SET amount_due = amount_due + 1");
    accountant.get("/admin/books").assert_shows(&["Off by −€1.00"]);
}

#[test]
fn the_year_end_has_accrued_revenue_and_the_invoices_behind_deferred_revenue() {
    let tarifa = Tarifa::new();
    tarifa.apply("effective_from: 2026-01-01\nplans: {yearly: {kind: metered, price: 365, months: 12}}");
    tarifa.run(&format!("order domain --client {ANA} --city Porto --plan yearly --started-at 2026-12-01"));
    tarifa.add_storage("files", ANA, "2026-12-01", "10");
    tarifa.set_clock("2027-01-05T12:00:00Z");
    tarifa.close("2027-01-01");

    let usage = tarifa.rows("SELECT subtotal FROM invoices WHERE issued_on = '2027-01-05'").remove(0);
    assert_eq!(tarifa.rows("TABLE reports.accrued_revenue"), [format!("2026-12-01 2027-01-01 {usage}")]);
    for report in ["deferred_revenue", "deferred_by_invoice"] {
        let deferred =
            format!("SELECT deferred FROM reports.{report}_as_of('2026-12-31') WHERE month = '2026-12-01'");
        assert_eq!(tarifa.rows(&deferred), ["334.00"]);
    }
}
