//! An action keeps the same rules, and leaves the same record, whichever way it is asked for.

use serde_json::json;

use crate::harness::{ANA, PASSWORD, Tarifa, accepted, admin, with_staff};

#[test]
fn every_edge_refuses_alike_and_only_what_is_done_is_on_record() {
    let tarifa = Tarifa::new();
    let site = with_staff(&tarifa);
    let (admin, api) = (admin(&site), tarifa.api(&site, "--scope admin"));
    let command = |amount: &str| format!("grant {ANA} --amount {amount} --reason Trial");
    let form = |amount| admin.fill_in("/admin/clients/1/grant", &[("amount", amount), ("reason", "Trial")]);
    let call = |amount: &str| {
        api.post(&format!("/clients/{ANA}/grants"), &json!({"amount": amount, "reason": "Trial"}).to_string())
    };

    let cause = "1.005 has more decimals than the currency";
    tarifa.refuses(&command("1.005"), "", cause);
    assert!(form("1.005").body.contains(cause));
    let problem = call("1.005").json(422);
    assert_eq!(
        (&problem["code"], &problem["values"]),
        (&json!("too_many_decimals"), &json!({"amount": "1.005"}))
    );

    tarifa.run(&command("1"));
    accepted(admin.send("/admin/clients/1/grant", &form("2"), &[]));
    assert_eq!(call("4").json(201)["balance"], "7.00");
    assert_eq!(
        tarifa.rows("SELECT channel, owner_id FROM audit_log WHERE action ILIKE '%grant%' ORDER BY id"),
        ["command line 1", "page 1", "API 1"]
    );
}

#[test]
fn a_change_whose_audit_line_cannot_be_written_is_not_made() {
    let tarifa = Tarifa::new();
    tarifa.database.execute("ALTER TABLE audit_log ADD CONSTRAINT takes_no_more CHECK (false) NOT VALID");
    let output = tarifa.attempt(&format!("grant {ANA} --amount 5 --reason Trial"), "");
    assert_eq!((output.status.code(), tarifa.accounts()), (Some(1), vec![]));
}

#[test]
fn an_accountant_corrects_billing_details_and_the_log_keeps_the_earlier_ones() {
    let tarifa = Tarifa::new();
    let site = with_staff(&tarifa);
    let accountant = site.signed_in("accountant@example.com", PASSWORD);
    accepted(accountant.fill_in("/admin/clients/1/edit", &[("name", "Reis Lda"), ("country", "PT")]));
    assert_eq!(
        tarifa.rows("SELECT actor, earlier FROM audit_log WHERE channel = 'page' AND earlier IS NOT NULL"),
        ["accountant@example.com name was “Ana Reis”"]
    );
}
