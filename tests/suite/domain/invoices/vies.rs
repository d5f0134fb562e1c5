//! Checking VAT ids, against a stand-in for VIES.

use serde_json::json;

use super::vat::{add_buyer, taxed};
use crate::harness::{PASSWORD, Tarifa, accepted, admin, serve_with_password, stub_server, with_staff};

#[test]
fn vies_settles_an_id_only_when_it_answers_and_the_buyer_sees_the_state() {
    let tarifa = taxed("{PT: 23, DE: 19, GR: 24}");
    tarifa.set("TARIFA_VIES", "on");
    let vies =
        stub_server(|_, question| match serde_json::from_str::<serde_json::Value>(question).unwrap() {
            asked if asked["countryCode"] == "EL" => {
                (200, json!({ "valid": asked["vatNumber"] == "999999991", "requestIdentifier": "W1" }))
            }
            _ => (200, json!({ "actionSucceed": false, "errorWrappers": [{ "error": "MS_UNAVAILABLE" }] })),
        });
    tarifa.set("TARIFA_VIES_URL", &vies);
    let buyers = [
        ("valid", "GR", "EL 999999991"),
        ("invalid", "GR", "EL999999992"),
        ("unchecked", "DE", "DE999999993"),
    ];
    buyers.iter().for_each(|(name, country, vat_id)| add_buyer(&tarifa, name, country, vat_id));
    tarifa.refuses("jobs run", "", "VIES has no answer for DE");
    assert_eq!(
        tarifa.rows("SELECT DISTINCT vat_id_check FROM tax_statuses WHERE vat_id_state <> 'unchecked'"),
        ["VIES, consultation W1"]
    );

    for (state, ..) in buyers {
        let email = format!("{state}@example.com");
        let site = serve_with_password(&tarifa, &email);
        site.signed_in(&email, PASSWORD).get("/account/profile").assert_shows(&[match state {
            "valid" => "Checked and valid",
            "invalid" => "Not valid",
            _ => "Not checked yet",
        }]);
    }
}

/// VIES knows every id as one Dutch firm's, and refuses the seller's own where it is told to.
fn with_vies(refuses_seller: bool) -> Tarifa {
    let tarifa = taxed("{PT: 23, NL: 21}");
    let vies = stub_server(move |_, question| match question.contains("requesterNumber") && refuses_seller {
        true => {
            (200, json!({ "actionSucceed": false, "errorWrappers": [{ "error": "INVALID_REQUESTER_INFO" }] }))
        }
        false => {
            (200, json!({ "valid": true, "name": "VOORBEELD B.V.", "address": "KADE 1\n1000AA AMSTERDAM" }))
        }
    });
    tarifa.set("TARIFA_VIES", "on");
    tarifa.set("TARIFA_VIES_URL", &vies);
    tarifa
}

fn check_dutch_firm(tarifa: &Tarifa, email: &str, name: &str, address: &str) -> String {
    tarifa.import(
        "clients",
        &format!("email,name,address,country,vat_id\n{email},{name},{address},NL,NL999999999B99"),
    );
    tarifa.pass_hours(1);
    tarifa.run("jobs run");
    let latest = "SELECT vat_id_state, vat_id_check FROM tax_statuses ORDER BY valid_from DESC LIMIT 1";
    tarifa.rows(latest).remove(0)
}

#[test]
fn another_firms_valid_id_waits_for_staff() {
    let (tarifa, record) = (with_vies(false), "VIES, name VOORBEELD B.V., address KADE 1 1000AA AMSTERDAM");
    for (email, name, address, state) in [
        ("a@example.com", "Voorbeeld BV", "Kade 1 Amsterdam", "valid"),
        ("b@example.com", "Someone Else", "Kade 1 Amsterdam", "unchecked"),
        ("c@example.com", "Voorbeeld BV", "Plein 9 Utrecht", "unchecked"),
        ("a@example.com", "Renamed Later", "Kade 1 Amsterdam", "unchecked"),
    ] {
        assert_eq!(check_dutch_firm(&tarifa, email, name, address), format!("{state} {record}"), "{name}");
    }
    let site = with_staff(&tarifa);
    let admin = admin(&site);
    admin.get("/admin").assert_shows(&["Someone Else gave the VAT id", "VOORBEELD B.V."]);
    accepted(admin.fill_in("/admin/clients/3/vat", &[("state", "valid"), ("evidence", "a trade name")]));
    assert!(!admin.get("/admin").body.contains("Someone Else gave"));
}

#[test]
fn a_verdict_from_a_clock_that_was_ahead_is_asked_for_again() {
    let tarifa = with_vies(false);
    tarifa.pass_hours(365 * 24);
    check_dutch_firm(&tarifa, "a@example.com", "Voorbeeld BV", "Kade 1 Amsterdam");
    tarifa.pass_hours(-365 * 24);
    tarifa.run("jobs run");
    assert!(tarifa.run("client tax a@example.com").contains("(valid)"));
}

#[test]
fn vies_is_asked_again_without_a_seller_whom_it_refuses() {
    let tarifa = with_vies(true);
    assert!(check_dutch_firm(&tarifa, "a@example.com", "Voorbeeld", "").starts_with("valid"));
    admin(&with_staff(&tarifa)).get("/admin").assert_shows(&["INVALID_REQUESTER_INFO"]);
}

#[test]
fn without_vies_the_dashboard_asks_staff_to_check_an_id_from_another_member_state() {
    let tarifa = crate::domain::invoices::vat::taxed("{PT: 23, DE: 19}");
    let clients =
        "email,name,country,vat_id\nde@example.com,Abroad,DE,DE999999999\npt@example.com,Home,PT,PT999999990";
    tarifa.import("clients", clients);
    let site = with_staff(&tarifa);
    let dashboard = || admin(&site).get("/admin").text();
    assert!(dashboard().contains("The VAT id of Abroad is not checked") && !dashboard().contains("of Home"));
    tarifa.run("client check-vat de@example.com valid --evidence Seen");
    assert!(!dashboard().contains("is not checked"));
}
