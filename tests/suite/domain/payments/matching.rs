//! The page on which staff match receipts, and splitting one.

use super::statements::load;
use crate::harness::camt::{bare_statement, entry, from, payment};
use crate::harness::{ANA, PASSWORD, Tarifa, with_staff};

fn received(tarifa: &Tarifa, reference: &str, amount: &str, (name, iban): (&str, &str)) {
    let details =
        format!("<AcctSvcrRef>{reference}</AcctSvcrRef>{}", payment(amount, "thanks", &from(name, iban)));
    load(tarifa, bare_statement(&[entry("2026-12-01", amount, &details)]));
}

fn with_bo() -> Tarifa {
    let tarifa = Tarifa::new();
    tarifa.import("clients", "email,name,country\nbo@example.com,Bo Lundström,NO");
    tarifa.invoice("10");
    for amount in [25, 10] {
        tarifa.run(&format!("charge bo@example.com --amount {amount} --description Work"));
    }
    tarifa
}

#[test]
fn likely_invoices_are_ranked_and_an_account_becomes_known() {
    let tarifa = with_bo();
    let likely = |reference: &str| {
        tarifa.rows(&format!("SELECT right(invoice, 1) FROM pages.likely_payers('{{{reference}}}')")).concat()
    };
    received(&tarifa, "B1", "10", ("LUNDSTROM, B.", "NO9386011117947"));
    assert_eq!(likely("B1"), "312");

    let site = with_staff(&tarifa);
    let accountant = site.signed_in("accountant@example.com", PASSWORD);
    let page = accountant.get("/admin/payments/matching");
    page.assert_shows(&[
        "€10.00 from LUNDSTROM, B.",
        "Bo Lundström Name Amount €10.00 is due on INV-2026-000003",
    ]);
    let click = [("action", "match"), ("client", "INV-2026-000003")];
    accountant.fill_in("/admin/payments/receipt?reference=B1", &click).assert_outcome("from Bo Lundström");
    assert_eq!(tarifa.amounts_due(), ["10.00", "25.00", "0.00"]);

    received(&tarifa, "B2", "10", ("Nordic Holding", "NO9386011117947"));
    assert_eq!(likely("B2"), "21");
}

#[test]
fn a_receipt_is_split_over_invoices_and_clients_and_its_rest_waits() {
    let tarifa = with_bo();
    received(&tarifa, "B1", "40", ("An agency", "NO9386011117947"));
    tarifa.refuses(
        &format!("payment split B1 {ANA}=10 bo@example.com=31"),
        "",
        "more than the receipt's 40.00",
    );
    tarifa.refuses(&format!("payment split B1 {ANA}=10 INV-9=1"), "", "no invoice");
    tarifa.refuses(&format!("payment split B1 {ANA}=0.001"), "", "more decimals");

    let site = with_staff(&tarifa);
    let shares = [
        ("action", "split"),
        ("payer_0", ANA),
        ("amount_0", "10"),
        ("payer_2", "INV-2026-000003"),
        ("amount_2", "10,00"),
    ];
    site.signed_in("accountant@example.com", PASSWORD)
        .fill_in("/admin/payments/receipt?reference=B1", &shares)
        .assert_outcome("The other €20.00 waits");
    assert_eq!(tarifa.amounts_due(), ["0.00", "25.00", "0.00"]);
    tarifa.refuses("payment void B1 --reason Twice", "", "is split");
    tarifa.run("payment unmatch B1.1 --reason Wrong");
    assert_eq!(tarifa.rows("SELECT reference, amount FROM reports.suspense"), ["B1.1 10.00", "B1.3 20.00"]);
    assert!(
        tarifa.rows("SELECT account FROM pages.ties('2026-12-31') WHERE ledger <> documented").is_empty()
    );
}
