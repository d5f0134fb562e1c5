//! Granted credit: monthly, spent first, never refunded, and lapsing.

use crate::api::events::{UPLOAD, upload};
use crate::domain::clients::credit::{figures, prepaid};
use crate::harness::{ANA, Tarifa};

fn paid_and_granted(tarifa: &Tarifa) -> String {
    tarifa.rows("SELECT credit, granted FROM reports.balances").remove(0)
}

#[test]
fn a_groups_monthly_grant_pays_first_and_what_its_month_did_not_use_lapses() {
    let agreement = "agreements: {labs: {groups: [labs], monthly_grant: 100, grant_months: 1}}";
    let tarifa = prepaid(Tarifa::metering(&format!("{UPLOAD}\n{agreement}")), "50.00");
    tarifa.run(&format!("client group {ANA} labs --from 2026-01-01"));
    tarifa.set_clock("2026-03-20T00:00:00Z");
    tarifa.send(&[upload("1", "2026-03-02T00:00", "30")]);
    tarifa.run("jobs run");
    tarifa.run("jobs run");
    assert_eq!(figures(&tarifa), "150.00 30.00 120.00");

    tarifa.set_clock("2026-04-01T01:00:00Z");
    tarifa.run("jobs run");
    assert_eq!(figures(&tarifa), "180.00 30.00 150.00");
    tarifa.close("2026-04-01");
    assert_eq!(
        (figures(&tarifa), paid_and_granted(&tarifa)),
        ("150.00 0.00 150.00".into(), "50.00 100.00".into())
    );

    tarifa.set_clock("2026-05-01T01:00:00Z");
    tarifa.send(&[upload("2", "2026-04-02T00:00", "20")]);
    tarifa.close("2026-05-01");
    assert_eq!(paid_and_granted(&tarifa), "50.00 100.00");
    assert!(tarifa.accounts().contains(&"expenses:granted-credit 150.00".into()), "{:?}", tarifa.accounts());
    assert_eq!(tarifa.rows("SELECT sum(remaining) FROM reports.grants"), ["100.00"]);
}

#[test]
fn a_grant_is_never_refunded_even_through_a_credit_note() {
    let tarifa = prepaid(Tarifa::new(), "40.00");
    tarifa.run(&format!("grant {ANA} --amount 60 --reason Welcome"));
    let number = tarifa.invoice("100");
    tarifa.refuses("payment refund first --reason Asked", "", "only 0.00 of credit");
    tarifa.run(&format!("credit {number} --amount 30 --reason Late"));
    assert_eq!(paid_and_granted(&tarifa), "30.00 0.00");
    tarifa.run(&format!("credit {number} --amount 25 --reason Late"));
    tarifa.run(&format!("credit {number} --all --reason Late"));
    assert_eq!(paid_and_granted(&tarifa), "40.00 60.00");
}

#[test]
fn the_grant_that_expires_first_is_spent_first() {
    let tarifa = Tarifa::new();
    tarifa.run(&format!("grant {ANA} --amount 10 --reason Lasting"));
    tarifa.run(&format!("grant {ANA} --amount 10 --reason Trial --until 2026-12-05"));
    tarifa.invoice("4");
    tarifa.pass_hours(24 * 5);
    tarifa.run("jobs run");
    assert_eq!(tarifa.rows("SELECT reason, remaining FROM reports.grants"), ["Lasting 10.00", "Trial 0.00"]);
    assert_eq!(tarifa.balance(), "10.00");
}
