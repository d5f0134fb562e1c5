//! An invoice as PDF, XML and JSON.

use crate::domain::invoices::vat::taxed;
use crate::harness::{ANA, Tarifa, text};

pub const FIRST: &str = "INV-2026-000001";

pub fn file(tarifa: &Tarifa, number: &str, format: &str) -> Vec<u8> {
    let output = tarifa.attempt(&format!("invoice {number} --format {format}"), "");
    assert!(output.status.success(), "{}", text(&output.stderr));
    output.stdout
}

/// The words of each page, with single spaces between them.
pub fn pages(pdf: &[u8]) -> Vec<String> {
    let pages = pdf_extract::extract_text_from_mem_by_pages(pdf).unwrap();
    pages.iter().map(|page| Vec::from_iter(page.split_whitespace()).join(" ")).collect()
}

#[test]
fn later_changes_alter_no_issued_document() {
    let tarifa = taxed("{PT: 23}");
    tarifa.add_storage("disk", ANA, "2026-03-01", "100");
    tarifa.close("2026-05-01");
    let files = |number| ["pdf", "ubl", "json"].map(|format| file(&tarifa, number, format));
    let before = files(FIRST);

    tarifa.apply(
        "effective_from: 2026-05-01\nvat: {PT: 25}\nseller: {address: Moved}\n\
        disk_types: {ssd: {per_gb_month: 9}}",
    );
    tarifa.import("clients", &format!("email,name,country,address\n{ANA},Renamed,PT,Moved"));
    tarifa.apply("effective_from: 2026-05-01\nseller: {footer: Moved}");
    tarifa.run(&format!("client edit {ANA} --language de --buyer-reference Moved"));
    tarifa.pay("B1", "50");
    assert!(files(FIRST) == before);
    assert!(!pages(&files("INV-2026-000002")[0])[0].contains("Moved"));

    tarifa.run(&format!("credit {FIRST} --all --reason Mistake"));
    assert!(pages(&file(&tarifa, "CN-2026-000001", "pdf"))[0].contains("23 % USt."));
}

#[test]
fn a_document_that_an_older_template_made_is_the_one_given_out() {
    let tarifa = Tarifa::new();
    tarifa.invoice("10");
    let made = file(&tarifa, FIRST, "pdf");
    assert_eq!(tarifa.rows("SELECT length(content) FROM invoice_files"), [made.len().to_string()]);
    tarifa
        .database
        .execute("SET session_replication_role = replica; UPDATE invoice_files SET content = 'older'");
    assert_eq!(file(&tarifa, FIRST, "pdf"), b"older");
}

#[test]
fn every_character_can_be_extracted_or_a_warning_names_a_font() {
    let tarifa = Tarifa::new();
    tarifa.set("TARIFA_FONT_DIR", tarifa.data_dir.path().to_str().unwrap());
    tarifa.import("clients", &format!("email,name,country\n{ANA},Łódź Пример 株式会社,PT"));
    tarifa.invoice("10");
    let output = tarifa.attempt(&format!("invoice {FIRST} --format pdf"), "");
    assert!(pages(&output.stdout)[0].contains("Łódź Пример"));
    assert!(
        text(&output.stderr)
            .contains("\"会式株社\", which no installed font has; install one such as fonts-noto-cjk")
    );
    assert!(tarifa.rows("TABLE invoice_files").is_empty());
}

#[test]
fn xml_and_json_state_what_credit_paid_and_keep_text_as_text() {
    let tarifa = taxed("{PT: 23}");
    tarifa.pay("top-up", "5");
    tarifa.run(&format!("charge {ANA} --amount 10 --description '<b> & \u{1}'"));
    let xml = text(&file(&tarifa, FIRST, "ubl"));
    for expected in
        [">5.00</cbc:PrepaidAmount>", ">7.30</cbc:PayableAmount>", "<cbc:Name>&#60;b&#62; &#38;  </cbc:Name>"]
    {
        assert!(xml.contains(expected), "{expected} in {xml}");
    }
    let json: serde_json::Value = serde_json::from_slice(&file(&tarifa, FIRST, "json")).unwrap();
    assert_eq!([&json["total"], &json["payable"], &json["lines"][0]["amount"]], ["12.30", "7.30", "10.00"]);
}

#[test]
fn xml_that_could_not_be_valid_is_refused() {
    let (no_seller, dinars) =
        (Tarifa::new(), Tarifa::with_settings("currency: KWD\nseller: {name: Us, country: KW}"));
    for (tarifa, cause) in [(no_seller, "needs a seller"), (dinars, "two decimals")] {
        tarifa.invoice("10");
        tarifa.refuses(&format!("invoice {FIRST} --format ubl"), "", cause);
    }
}
