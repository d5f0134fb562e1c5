//! A client's country, email and VAT id, by every way in.

use crate::harness::{ANA, Tarifa};

#[test]
fn a_country_is_known_by_its_usual_codes_and_names() {
    let tarifa = Tarifa::new();
    let rows = ["EL", "uk", "XK", "Germany"].map(|country| format!("{country}@example.com,Bo,{country}\n"));
    let table = format!("email,name,country\n{}", rows.concat());
    tarifa.import("clients", &table);
    assert!(tarifa.import("clients", &table).contains("4 already known"));
    assert_eq!(
        tarifa.rows("SELECT country FROM tax_statuses ORDER BY client_id"),
        ["PT", "GR", "GB", "XK", "DE"]
    );

    assert_eq!(tarifa.run(&format!("client tax {ANA} --country España")), "Country ES, no VAT id.\n");
    tarifa.refuses(&format!("client tax {ANA} --country Atlantis"), "", "\"Atlantis\" is not a two-letter");
    tarifa.apply("effective_from: 2026-01-01\ncities: {Athens: {country: EL}}");
    assert_eq!(tarifa.rows("SELECT country FROM cities WHERE name = 'Athens'"), ["GR"]);
}
