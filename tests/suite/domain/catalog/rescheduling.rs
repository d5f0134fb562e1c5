//! Calling off a scheduled price, and moving the start of an agreement.

use crate::harness::{ANA, Tarifa};

/// Storage that costs 100.00 a month, from October.
fn with_storage() -> Tarifa {
    let tarifa = Tarifa::new();
    tarifa.add_storage("disk", ANA, "2026-10-01", "100");
    tarifa
}

fn totals_until(tarifa: &Tarifa, until: &str) -> Vec<String> {
    tarifa.set_clock(&format!("{until}T12:00:00Z"));
    tarifa.close(until);
    tarifa.verify_all("");
    tarifa.rows("SELECT total FROM invoices ORDER BY id")
}

#[test]
fn a_price_that_is_called_off_never_bills_and_the_others_stay() {
    let tarifa = with_storage();
    tarifa.apply(
        "effective_from: 2027-01-01\ndisk_types: {ssd: {per_gb_month: 20}}\ngpus: {t4: {hourly: 0.5}}",
    );
    tarifa.apply("effective_from: 2027-02-01\ndisk_types: {ssd: {per_gb_month: 2}}");
    assert!(tarifa.run("catalog call-off --from 2027-01-01 --item ssd --notify").contains("per_gb_month"));
    assert_eq!(tarifa.new_subjects().len(), 1);
    tarifa.refuses("catalog call-off --from 2027-01-01 --item ssd", "", "no such price is scheduled");
    tarifa.refuses("catalog call-off --from 2020-01-01", "", "in force already");

    assert!(tarifa.run("catalog export --at 2027-01-15").contains("0.5"));
    assert_eq!(totals_until(&tarifa, "2027-03-01"), ["100.00", "100.00", "100.00", "100.00", "200.00"]);
}

#[test]
fn an_agreement_moves_either_way_but_not_into_or_out_of_a_closed_period() {
    let tarifa = with_storage();
    let deal = format!("{{clients: [{ANA}], discount_percent: 10, upfront: 7}}");
    tarifa.apply(&format!("effective_from: 2026-11-01\nagreements: {{deal: {deal}}}"));
    tarifa.close("2026-11-01");
    tarifa.refuses("catalog move-agreement deal --from 2026-10-01", "", "closed");
    tarifa.refuses("catalog move-agreement other --from 2027-01-01", "", "no agreement");
    tarifa.run("catalog move-agreement deal --from 2027-02-01");
    tarifa.run("catalog move-agreement DEAL --from 2026-12-01");

    assert_eq!(totals_until(&tarifa, "2027-02-01"), ["100.00", "100.00", "97.00", "90.00"]);
    tarifa.refuses("catalog move-agreement deal --from 2027-03-01", "", "closed");
}
