//! Agreements: which one states each term, and their discounts, minimums and upfront fees.

use crate::api::events::{UPLOAD, upload};
use crate::harness::{ANA, Tarifa};

fn with_agreements(agreements: &str) -> Tarifa {
    let lists =
        "price_lists: {double: {meters: {upload: {price: 2}}}, triple: {meters: {upload: {price: 3}}}}";
    let tarifa = Tarifa::metering(&format!("{UPLOAD}\n{lists}\nagreements:{agreements}"));
    tarifa.send(&[upload("1", "2026-03-02T00:00", "10"), upload("2", "2026-04-02T00:00", "100")]);
    tarifa
}

#[test]
fn each_term_comes_from_the_most_specific_agreement_that_states_it() {
    let tarifa = with_agreements(
        "
  all: {price_list: triple, discount_percent: 50}
  porto: {cities: [Porto], price_list: double}
  labs: {groups: [labs], discount_percent: 10}
  own: {services: [box], discount_percent: 0, from: 2026-05-01}",
    );
    tarifa.run(&format!("client group {ANA} labs --from 2026-04-01"));
    tarifa.send(&[upload("3", "2026-05-02T00:00", "1")]);
    tarifa.close("2026-06-01");
    assert_eq!(
        tarifa.rows(
            "SELECT coalesce(service, agreement), kind, amount
            FROM reports.invoice_lines ORDER BY period_end, 3"
        ),
        [
            "all discount -10.00",
            "box upload 20.00",
            "labs discount -20.00",
            "box upload 200.00",
            "box upload 2.00"
        ]
    );
}

#[test]
fn the_minimum_follows_the_discount_and_late_usage_corrects_both() {
    let tarifa = with_agreements(
        " {deal: {clients: [ana@example.com], discount_percent: 10, monthly_minimum: 50, upfront: 7}}",
    );
    tarifa.close("2026-05-01");
    assert_eq!(tarifa.rows("SELECT total FROM reports.invoices"), ["57.00", "90.00"]);
    tarifa.send(&[upload("late", "2026-03-03T00:00", "30")]);
    tarifa.close("2026-06-01");
    assert_eq!(
        tarifa.billed(),
        [
            "2026-03-01 discount -4.00",
            "2026-03-01 minimum 14.00",
            "2026-03-01 upfront 7.00",
            "2026-03-01 upload 40.00",
            "2026-04-01 discount -10.00",
            "2026-04-01 upload 100.00",
            "2026-05-01 minimum 50.00"
        ]
    );
    assert_eq!(tarifa.balance(), "-197.00");
}

#[test]
fn a_service_entered_late_counts_toward_the_minimum_already_billed() {
    let tarifa = with_agreements(" {deal: {clients: [ana@example.com], monthly_minimum: 50}}");
    tarifa.close("2026-04-01");
    tarifa.add_storage("disk", ANA, "2026-03-01", "15");
    tarifa.close("2026-04-01");
    assert_eq!(
        tarifa.billed(),
        ["2026-03-01 minimum 25.00", "2026-03-01 storage 15.00", "2026-03-01 upload 10.00"]
    );
}

#[test]
fn clashes_and_changes_to_closed_periods_are_refused() {
    let tarifa =
        with_agreements(" {deal: {clients: [ana@example.com], discount_percent: 10, until: 2026-06-01}}");
    tarifa.import("clients", "email,name,country,cycle\nbo@example.com,Bo,PT,anniversary");
    tarifa.close("2026-04-01");
    let file =
        |agreement: &str| format!("effective_from: 2026-05-01\nagreements: {{other: {{{agreement}}}}}");
    for (agreement, cause) in [
        ("clients: [ana@example.com], discount_percent: 5", "both state discount_percent"),
        ("clients: [ana@example.com], upfront: 5, from: 2026-03-31", "cannot change before 2026-04-01"),
        ("clients: [bo@example.com], monthly_minimum: 5", "needs the calendar cycle"),
        ("clients: [nobody@example.com], upfront: 5", "it is unknown"),
        ("discount_percent: 101", "from 0 to 100"),
    ] {
        tarifa.refuses("catalog apply -", &file(agreement), cause);
    }
    tarifa.refuses(
        &format!("client group {ANA} labs --from 2026-03-31"),
        "",
        "cannot change before 2026-04-01",
    );
    assert!(
        tarifa
            .apply(&file("clients: [ana@example.com], discount_percent: 5, from: 2026-06-01"))
            .contains("5% off")
    );
}

#[test]
fn a_term_stated_for_an_earlier_date_carries_through_later_versions() {
    let tarifa = with_agreements(" {deal: {discount_percent: 10}}");
    tarifa.apply("effective_from: 2026-04-01\nagreements: {deal: {discount_percent: 50}}");
    tarifa.apply("effective_from: 2026-03-01\nagreements: {deal: {price_list: double, until: 2026-05-01}}");
    tarifa.send(&[upload("3", "2026-05-02T00:00", "1")]);
    tarifa.close("2026-06-01");
    assert_eq!(tarifa.rows("SELECT total FROM reports.invoices"), ["18.00", "100.00", "1.00"]);
}

#[test]
fn a_start_can_be_postponed_and_an_outranked_fee_falls_due_later() {
    let own = "own: {services: [box], upfront: 1, until: 2026-04-01}";
    let tarifa = with_agreements(&format!(
        " {{{own}, all: {{upfront: 7}}, off: {{discount_percent: 50, from: 2026-03-01}}}}"
    ));
    tarifa.apply("effective_from: 2026-01-01\nagreements: {off: {from: 2026-04-01}}");
    tarifa.close("2026-05-01");
    assert_eq!(tarifa.rows("SELECT total FROM reports.invoices"), ["11.00", "57.00"]);
}
