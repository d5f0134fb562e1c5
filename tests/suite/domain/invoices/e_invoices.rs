//! XRechnung and Peppol: choosing them, what they need, and what mail carries. `tests/outside` runs their rules.

use super::documents::{FIRST, file};
use crate::harness::{ANA, PASSWORD, Tarifa, accepted, serve_with_password, text};

const SELLER: &str = "currency: EUR
vat: {DE: 19, PT: 23}
seller:
  {name: Beispiel Cloud GmbH, street: Weg 1, postcode: '01067', city: Dresden, country: DE, vat_id: DE999999999,
   email: billing@cloud.example, contact: Buchhaltung, phone: '+49 351 000', footer: Amtsgericht Beispiel,
   iban: DE89 3704 0044 0532 0130 00, bic: cobadeffxxx}";

/// The seller and Ana have every detail that an e-invoice needs.
pub fn german_host() -> Tarifa {
    let tarifa = Tarifa::with_settings(SELLER);
    tarifa.run(&format!(
        "client edit {ANA} --country DE --from 2026-01-01 --street 'Platz 2' --postcode 10115 --city Berlin \
         --buyer-reference PO-1"
    ));
    tarifa
}

#[test]
fn missing_details_are_named_when_a_format_is_chosen_and_cannot_go_missing_later() {
    let tarifa = german_host();
    let add = "client add bo@example.com --name Bo --country PT --e-invoice";
    tarifa.refuses(&format!("{add} xrechnung"), "", "need these details: buyer_reference, postcode, city");
    tarifa.refuses(&format!("{add} peppol --buyer-reference 7"), "", "need these details: peppol_id");
    tarifa.run(&format!("{add} peppol --buyer-reference 7 --vat-id PT999999990"));
    tarifa.run(&format!("client edit {ANA} --e-invoice xrechnung"));

    tarifa.refuses("client tax bo@example.com --vat-id ''", "", "peppol_id");
    tarifa.refuses(&format!("client edit {ANA} --buyer-reference"), "", "buyer_reference");
    tarifa.refuses(
        "import clients -",
        &format!("email,name,country,address\n{ANA},Ana,DE,Moved"),
        "postcode, city",
    );
    tarifa.refuses("catalog apply -", "effective_from: 2027-06-01\nseller: {phone: none}", "seller.phone");

    tarifa.import("clients", &format!("email,name,country,address\n{ANA},Ana,DE,\"Platz 2, 10115 Berlin\""));

    let site = serve_with_password(&tarifa, ANA);
    let (ana, form) =
        (site.signed_in(ANA, PASSWORD), [("name", "Ana"), ("country", "DE"), ("city", "Berlin")]);
    ana.fill_in("/account/profile", &form)
        .assert_refuses(&["needs these details: Order reference, Postcode"]);
    accepted(ana.fill_in("/account/profile", &[&form[..], &[("e_invoice", "ubl")]].concat()));
}

#[test]
fn mail_carries_the_chosen_format_or_plain_ubl_for_a_document_without_its_details() {
    let tarifa = german_host();
    tarifa.run(&format!("client edit {ANA} --buyer-reference"));
    tarifa.invoice("10");
    tarifa.run(&format!("client edit {ANA} --buyer-reference PO-2 --e-invoice xrechnung"));
    let second = tarifa.invoice("20");
    tarifa.run("jobs run");
    assert_eq!(
        tarifa.rows("SELECT invoice, format FROM invoice_files WHERE format <> 'pdf' ORDER BY 1"),
        [format!("{FIRST} xml"), format!("{second} xrechnung")]
    );
    assert!(tarifa.mail()[1].contains(&format!("{second}.xml")));

    tarifa.refuses(&format!("invoice {FIRST} --format xrechnung"), "", "needs buyer_reference");
    let replacement = tarifa.run(&format!("reissue {FIRST} --reason 'With a reference'"));
    assert!(text(&file(&tarifa, replacement.trim(), "xrechnung")).contains("<cbc:BuyerReference>PO-2<"));
}

#[test]
fn peppol_addresses_each_party_by_its_own_id_or_its_vat_id() {
    let tarifa = german_host();
    tarifa.refuses(&format!("client edit {ANA} --peppol-id 991-1"), "", "four digits");
    tarifa.run(&format!("client edit {ANA} --peppol-id 0204:991-12345-67 --e-invoice peppol"));
    let xml = text(&file(&tarifa, &tarifa.invoice("10"), "peppol"));
    for expected in
        ["poacc:billing:3.0<", r#"schemeID="9930">DE999999999<"#, r#"schemeID="0204">991-12345-67<"#]
    {
        assert!(xml.contains(expected), "{expected} in {xml}");
    }
}
