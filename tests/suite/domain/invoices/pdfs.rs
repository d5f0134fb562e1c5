//! What an invoice's PDF says, and on which page.

use super::documents::{FIRST, file, pages};
use super::e_invoices::german_host;
use super::vat::taxed;
use crate::harness::{ANA, PASSWORD, Tarifa, with_staff};

#[track_caller]
fn assert_says(page: &str, texts: &[&str]) {
    texts.iter().for_each(|text| assert!(page.contains(text), "{text} in {page}"));
}

fn add_disks(tarifa: &Tarifa, count: usize) {
    let row = |n| format!("disk-{n:02},{ANA},storage,Oslo,2026-03-01,ssd,free,10\n");
    let header = "ref,client,kind,city,started_at,disk_type,tariff,capacity_gb";
    tarifa.import("services", &format!("{header}\n{}", String::from_iter((0..count).map(row))));
}

#[test]
fn it_is_the_providers_own_and_in_the_clients_language() {
    let tarifa = german_host();
    tarifa.run(&format!("client edit {ANA} --language de --external-id K-17 --payment-days 30"));
    tarifa.set_clock("2026-11-02T10:00:00Z");
    let pdf = file(&tarifa, &tarifa.invoice("100"), "pdf");
    let [page] = &pages(&pdf)[..] else { panic!("it has several pages") };
    assert_says(
        page,
        &[
            "Rechnung",
            "K-17",
            "PO-1",
            "10115 Berlin",
            "Amtsgericht Beispiel",
            "119,00 €",
            "bis zum 2. Dezember 2026",
        ],
    );
    assert_says(page, &["DE89 3704 0044 0532 0130 00", "COBADEFFXXX", "/account/invoices/INV-2026-000001"]);
    assert!(String::from_utf8_lossy(&pdf).contains("pdfaid:part>2"));
}

#[test]
fn consumers_and_reverse_charge_each_get_their_wording() {
    let tarifa = german_host();
    tarifa.import(
        "clients",
        "email,name,country,vat_id,vat_id_checked_on,language\npt@example.com,Firma,PT,PT999999990,2026-01-05,pt",
    );
    let consumers = pages(&file(&tarifa, &tarifa.invoice("100"), "pdf")).concat();
    assert_says(&consumers, &["The total includes VAT.", "section 286(3)"]);

    let number = tarifa.run("charge pt@example.com --amount 100 --description Work");
    let firms = pages(&file(&tarifa, number.trim(), "pdf")).concat();
    assert_says(&firms, &["IVA – autoliquidação", "PT999999990"]);
    assert!(!firms.contains("286") && !consumers.contains("Reverse"));
}

#[test]
fn a_long_invoice_opens_with_a_summary_and_keeps_every_line() {
    let tarifa = taxed("{PT: 23}");
    add_disks(&tarifa, 60);
    tarifa.close("2026-04-01");
    tarifa.run("project move disk-07 Shop");
    tarifa.close("2026-05-01");

    let pages_of = |number| pages(&file(&tarifa, number, "pdf"));
    let march = pages_of(FIRST);
    assert_says(&march[0], &["By service", "disk-00 €13.00", "50 other services €650.00", "Total €959.40"]);
    assert_eq!(march.concat().matches("Regional fee, Oslo").count(), 60);
    assert_says(march.last().unwrap(), &[&format!("Page {0} of {0}", march.len()), "Total €959.40"]);
    assert_says(&pages_of("INV-2026-000002")[0], &["By project Shop €13.00 No project €767.00"]);
}

#[test]
fn the_totals_never_stand_alone_on_a_page() {
    let tarifa = taxed("{PT: 23}");
    let row =
        |(client, n)| format!("d{client}-{n},c{client}@example.com,storage,Oslo,2026-03-01,ssd,free,10\n");
    let clients = String::from_iter((1..=16).map(|client| format!("c{client}@example.com,C,PT\n")));
    let services =
        String::from_iter((1..=16).flat_map(|client| (0..client).map(move |n| (client, n))).map(row));
    tarifa.import("clients", &format!("email,name,country\n{clients}"));
    tarifa.import(
        "services",
        &format!("ref,client,kind,city,started_at,disk_type,tariff,capacity_gb\n{services}"),
    );
    tarifa.close("2026-04-01");
    for number in tarifa.rows("SELECT number FROM invoices") {
        assert_says(&pages(&file(&tarifa, &number, "pdf")).pop().unwrap(), &["Regional fee", "Subtotal"]);
    }
}

#[test]
fn a_sample_shows_what_a_form_would_change_and_saves_nothing() {
    let tarifa = german_host();
    let site = with_staff(&tarifa);
    let admin = site.signed_in("admin@example.com", PASSWORD);
    let sample = |path, field, value| {
        let answer = admin.fill_in(path, &[(field, value), ("sample", "yes")]);
        assert_eq!(answer.header("content-type"), "application/pdf", "{}", answer.text());
    };
    sample("/admin/catalog/seller", "footer", "Another footer");
    sample("/admin/catalog/numbers", "invoices", "RE-{counter}");
    admin
        .fill_in("/admin/catalog/numbers", &[("invoices", "RE"), ("sample", "yes")])
        .assert_refuses(&["must end in"]);

    let shown = pages(&tarifa.attempt(&format!("sample-invoice --client {ANA}"), "").stdout).concat();
    assert_says(&shown, &["Sample invoice", FIRST, "PO-1", "Amtsgericht Beispiel", "€119.00"]);
    assert!(tarifa.rows("SELECT FROM invoice_series UNION ALL SELECT FROM letterheads").is_empty());
    Tarifa::new().refuses("sample-invoice", "", "no seller");
}
