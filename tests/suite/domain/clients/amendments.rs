//! Amending what came from another system: opening balances and `billed_until`.

use crate::domain::rating::plans::{selling, terms};
use crate::harness::{ANA, Tarifa};

fn opening_with(balance: &str) -> Tarifa {
    let tarifa = Tarifa::new();
    tarifa.import("balances", &format!("client,balance\n{ANA},{balance}"));
    tarifa
}

fn amend_balance(tarifa: &Tarifa, amount: &str) {
    tarifa.run(&format!("amend opening-balance {ANA} --amount {amount} --reason Mistyped"));
}

fn amend_billed_until(tarifa: &Tarifa, name: &str, at: &str) {
    tarifa.run(&format!("amend billed-until {name} --at {at} --reason Mistyped"));
}

#[test]
fn an_opening_balance_ends_as_if_it_had_been_right_from_the_start() {
    let tarifa = opening_with("500");
    tarifa.invoice("80");
    tarifa.pay("B1", "10");
    for (amount, balance, equity) in [
        ("50", "-20.00", "50.00"),
        ("-30", "-100.00", "-30.00"),
        ("-45", "-115.00", "-45.00"),
        ("-45", "-115.00", "-45.00"),
        ("-5", "-75.00", "-5.00"),
        ("100", "30.00", "100.00"),
    ] {
        amend_balance(&tarifa, amount);
        assert_eq!(tarifa.balance(), balance);
        assert!(tarifa.accounts().contains(&format!("equity:opening-balances {equity}")), "{amount}");
    }
    assert_eq!(tarifa.rows("SELECT number FROM reports.invoices WHERE amount_due > 0"), [""; 0]);
    tarifa.run("check");
}

#[test]
fn a_debt_that_was_never_owed_does_not_come_back_as_money() {
    let tarifa = opening_with("-100");
    tarifa.run(&format!("grant {ANA} --amount 30 --reason Trial"));
    tarifa.pay("B1", "20");
    tarifa.run("write-off OPENING-1 --reason Lost");
    amend_balance(&tarifa, "0");
    assert_eq!(
        tarifa.accounts(),
        [
            "assets:bank 20.00",
            "expenses:granted-credit 30.00",
            "liabilities:client-credit -20.00",
            "liabilities:granted-credit -30.00"
        ]
    );
    tarifa.run("check");
}

#[test]
fn closed_periods_are_corrected_both_ways_and_old_evidence_stays() {
    let tarifa = Tarifa::new();
    let header = "ref,client,kind,city,started_at,billed_until,disk_type,tariff,capacity_gb";
    tarifa
        .import("services", &format!("{header}\ndisk,{ANA},storage,Porto,2025-01-01,2026-06-01,ssd,free,30"));
    tarifa.close("2026-07-01");
    let evidence = tarifa.evidence("INV-2026-000001");

    amend_billed_until(&tarifa, "disk", "2026-06-11");
    tarifa.close("2026-08-01");
    assert_eq!(tarifa.billed(), ["2026-06-01 storage 20.00", "2026-07-01 storage 30.00"]);
    amend_billed_until(&tarifa, "disk", "2026-05-01");
    tarifa.close("2026-09-01");
    assert_eq!(
        tarifa.billed(),
        ["05", "06", "07", "08"].map(|month| format!("2026-{month}-01 storage 30.00"))
    );
    assert_eq!(tarifa.verify_all("")[0].1, evidence);
    tarifa.run("check");
}

#[test]
fn terms_are_corrected_both_ways() {
    let tarifa = selling("");
    let header = "ref,client,kind,city,started_at,billed_until,plan";
    tarifa.import("services", &format!("{header}\nvm,{ANA},vps,Porto,2025-01-01,2026-06-01,small"));
    tarifa.close("2026-09-01");
    let terms_between = |first: u8, last: u8| {
        Vec::from_iter(
            (first..=last).map(|month| format!("2026-{month:02}-01 2026-{:02}-01 30.00", month + 1)),
        )
    };

    amend_billed_until(&tarifa, "vm", "2026-07-01");
    tarifa.close("2026-10-01");
    assert_eq!(terms(&tarifa), terms_between(7, 10));
    amend_billed_until(&tarifa, "vm", "2026-05-01");
    tarifa.close("2026-11-01");
    assert_eq!(terms(&tarifa), terms_between(5, 11));
    tarifa.refuses("amend billed-until vm --at 2026-05-31T23:59 --reason End", "", "that whole day again");
    tarifa.run("check");
}
