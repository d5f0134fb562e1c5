//! Plans by the hour, licences, set-up fees, a service's own price, and retiring.

use crate::domain::rating::cases::assert_nothing_to_correct;
use crate::harness::{ANA, Tarifa, succeeded};

const CATALOG: &str = "
effective_from: 2020-01-01
operating_systems: {windows: {hourly: 0.02}}
traffic_pools: {eu: {per_extra_gb: 0.01, counts: read, accrual_hours: 672}}
tariffs: {cloud: {included_tb: 1, pool: eu}, simple: {included_tb: 1, per_extra_gb: 0.02, counts: out}}
addons: {backup: {percent: 20}, ipv4: {monthly: 0.50}}
plans:
  cx22: {SIZE, hourly: 0.006, monthly_cap: 3.79, billed: while_exists, increment_seconds: 3600}
  cx32: {SIZE, hourly: 0.0113, monthly_cap: 6.80, billed: while_exists, increment_seconds: 3600}
  burst: {SIZE, os: debian, hourly: 0.60, increment_seconds: 60, setup_fee: 2}
  metal: {SIZE, price: 210, months: 6, setup_fee: 39}
  small: {SIZE, os: debian, price: 10}
  spot: {SIZE, os: debian, spot: true, increment_seconds: 3600}";

/// A catalog with a plan of each kind, a pool and two add-ons.
pub fn hosting() -> Tarifa {
    let tarifa = Tarifa::new();
    let size = "kind: vps, vcpus: 2, ram_gb: 4, capacity_gb: 40, disk_type: ssd, tariff: cloud";
    tarifa.apply(&CATALOG.replace("SIZE", size));
    tarifa
}

impl Tarifa {
    /// Orders a service for Ana in Oslo, whose regional fee a plan replaces.
    #[track_caller]
    pub fn order(&self, name: &str, started_at: &str, flags: &str) {
        self.run(&format!("order {name} --client {ANA} --city Oslo --started-at {started_at} {flags}"));
    }

    /// What was billed, once every document has been verified and nothing is left to correct.
    #[track_caller]
    pub fn billed_and_verified(&self) -> Vec<String> {
        assert_eq!(self.verify_all("").len(), self.documents().len());
        assert_nothing_to_correct(self);
        self.billed()
    }
}

#[test]
fn a_change_to_another_way_of_counting_ends_the_session_and_opens_another() {
    let tarifa = hosting();
    tarifa.order("vm", "2026-06-01T00:00:00Z", "--plan cx22 --os debian");
    tarifa.add_session("vm", "2026-06-01T00:10:00Z", "2026-06-01T10:32:10Z");
    tarifa.run("resize vm --plan burst --at 2026-06-01T10:30:00Z");
    tarifa.close("2026-07-01");
    // 11 started hours at 0.006, and then 3 started minutes at 0.01. A change of plan has no set-up fee.
    assert_eq!(tarifa.rows("SELECT amount FROM invoice_lines ORDER BY amount"), ["0.03", "0.07"]);
    tarifa.billed_and_verified();
}

#[test]
fn a_late_cancellation_takes_a_capped_month_back_to_its_hours_but_no_cap_limits_a_licence() {
    let tarifa = hosting();
    tarifa.order("vm", "2026-06-01", "--plan cx22 --os windows --addon backup");
    tarifa.close("2026-07-01");
    assert_eq!(
        tarifa.billed(),
        ["2026-06-01 addon 0.76", "2026-06-01 compute 3.79", "2026-06-01 licence 14.40"]
    );
    tarifa.run("cancel vm --at 2026-06-05T03:30:00Z");
    tarifa.close("2026-08-01");
    assert_eq!(
        tarifa.billed_and_verified(),
        ["2026-06-01 addon 0.12", "2026-06-01 compute 0.60", "2026-06-01 licence 2.00"]
    );
}

#[test]
fn each_service_pays_its_set_up_fee_once_unless_it_was_billed_elsewhere() {
    let tarifa = hosting();
    tarifa.import(
        "services",
        &format!(
            "ref,client,kind,city,started_at,plan,os,billed_until,plan_price
            one,{ANA},vps,Oslo,2026-01-01,metal,debian,,
            two,{ANA},vps,Oslo,2026-01-01,metal,debian,,150
            old,{ANA},vps,Oslo,2025-07-01,metal,debian,2026-01-01,
            new,{ANA},vps,Oslo,2026-01-10,burst,,,"
        ),
    );
    tarifa.close("2026-07-01");
    assert_eq!(
        tarifa.billed_and_verified(),
        ["2026-01-01 plan 570.00", "2026-01-01 setup 80.00", "2026-07-01 plan 570.00"]
    );
}

#[test]
fn an_add_on_is_billed_for_the_time_that_it_was_on() {
    let tarifa = hosting();
    tarifa.order("vm", "2026-06-01", "--plan small");
    for switch in ["backup on --at 2026-06-16", "ipv4 on --at 2026-06-01", "ipv4 off --at 2026-06-07"] {
        tarifa.run(&format!("addon vm {switch}"));
    }
    tarifa.close("2026-07-01");
    let addons = "SELECT sum(amount) FROM invoice_lines WHERE kind = 'addon' GROUP BY description ORDER BY 1";
    assert_eq!(tarifa.rows(addons), ["0.10", "1.00"]);

    tarifa.run("addon vm backup off --at 2026-06-16");
    tarifa.close("2026-08-01");
    assert!(tarifa.billed_and_verified().contains(&"2026-06-01 addon 0.10".into()));
    assert_eq!(tarifa.rows("SELECT description FROM invoice_lines WHERE is_correction"), ["Add-ons"]);
    tarifa.refuses("addon vm firewall on", "", "no such name");
    tarifa.refuses("addon vm ipv4 on --at 2026-05-01", "", "cannot be switched");
}

#[test]
fn what_is_retired_takes_nothing_new_and_what_runs_on_it_goes_on() {
    let tarifa = hosting();
    tarifa.order("kept", "2026-06-01", "--plan cx22 --os windows --addon ipv4");
    tarifa.order("other", "2026-06-01", "--plan cx32 --os debian");
    tarifa.apply(
        "effective_from: 2026-06-10
plans: {cx22: {retired: true}}
addons: {ipv4: {retired: true}}
operating_systems: {windows: {retired: true}}",
    );
    let order = format!("order new --client {ANA} --city Oslo");
    for (command, item) in [
        (format!("{order} --plan cx22 --os debian"), "cx22"),
        (format!("{order} --plan cx32 --os windows"), "windows"),
        (format!("{order} --plan small --addon ipv4"), "ipv4"),
        ("resize other --plan cx22".into(), "cx22"),
        ("addon other ipv4 on".into(), "ipv4"),
    ] {
        tarifa.refuses(&command, "", &format!("{item} is no longer sold"));
    }
    tarifa.run("resize kept --plan cx32 --at 2026-08-01");
    tarifa.close("2026-08-01");
    assert!(tarifa.billed_and_verified().contains(&"2026-07-01 compute 10.59".into()));

    tarifa.apply("effective_from: 2026-09-01\ntraffic_pools: {eu: {retired: true}}");
    tarifa.refuses(&format!("{order} --plan small"), "", "cloud is no longer sold");
}

#[test]
fn a_wrong_entry_is_refused_with_its_cause_and_changes_nothing() {
    let tarifa = hosting();
    tarifa.order("vm", "2026-06-01", "--plan cx22 --os debian");
    let before = tarifa.run("catalog export");
    for (entry, expected) in [
        ("plans: {new: {kind: metered, price: 1, hourly: 1}}", "only one of"),
        ("plans: {new: {kind: metered, hourly: 1, months: 3}}", "months"),
        ("plans: {small: {monthly_cap: 5}}", "a plan that is paid ahead has"),
        ("plans: {cx22: {billed: always}}", "one of: while_running, while_exists"),
        ("plans: {cx22: {price: 5}}", "cx22"),
        ("vps: {increment_seconds: 90000}\nplans: {spot: {increment_seconds: none}}", "at most a day"),
        ("tariffs: {cloud: {pool: asia}}", "one of: eu"),
        ("addons: {both: {monthly: 1, percent: 5}}", "not both"),
        ("meters: {link: {kind: sample, price: 1}}", "aggregate"),
        ("promotions: {FREE: {months: 3}}", "needs `credit` or a `discount_percent`"),
    ] {
        tarifa.refuses("catalog apply -", &format!("effective_from: 2026-12-01\n{entry}"), expected);
    }
    assert_eq!(tarifa.run("catalog export"), before);

    let order = format!("order new --client {ANA} --city Oslo");
    for (flags, expected) in [
        ("--plan cx22", "os"),
        ("--plan spot", "needs a bid"),
        ("--plan small --max-bid 1", "only a service on a spot plan"),
        ("--plan cx22 --os debian --plan-price 3", "paid ahead"),
    ] {
        tarifa.refuses(&format!("{order} {flags}"), "", expected);
    }
}

#[test]
fn an_exported_catalog_states_every_rule_again() {
    let tarifa = hosting();
    tarifa.apply(
        "effective_from: 2020-01-01
plans: {cx22: {flavor: m1.small, retired: true}, cx32: {monthly_cap: none}, burst: {increment_seconds: none}}
meters: {link: {kind: sample, aggregate: p95, price: 1}}
price_lists: {friends: {plans: {cx22: {hourly: 0.005, retired: false}}, addons: {ipv4: {percent: 1}}}}
promotions: {SPRING: {discount_percent: 30, months: 3, plans: [small], max_uses: 100, until: 2027-06-01}}",
    );
    let exported = tarifa.run("catalog export");
    assert_eq!(tarifa.apply(&exported), "");
    let copy = Tarifa::empty();
    copy.apply(&exported);
    assert_eq!(copy.run("catalog export"), exported);
}

#[test]
fn the_calculator_and_a_backtest_know_the_rules() {
    let tarifa = hosting();
    tarifa.apply("effective_from: 2020-01-01\nmeters: {link: {kind: sample, aggregate: p95, price: 0.5}}");
    tarifa.run("spot-price spot Oslo 0.01 --at 2026-01-01");
    let workload = "
city: Oslo
services:
  - {plan: cx22, os: debian, count: 2, addons: backup, read_gb: 1100}
  - {plan: burst, hours: 10}
  - {plan: spot}
meters: {link: {level: 8}}";
    let estimate = succeeded(tarifa.attempt("estimate - --format csv", workload));
    // 2 × (3.79 + 0.76) + 6.00 + 744 × 0.01 + 8 × 0.5, and in the first month the set-up fee. The pool has 4 TB.
    assert!(estimate.contains("Jan 2027,28.54") && estimate.contains("Mar 2027,26.54"), "{estimate}");

    tarifa.order("vm", "2026-06-01", "--plan cx22 --os debian --addon backup");
    tarifa.close("2026-07-01");
    let backtest = "backtest - --from 2026-06-01 --until 2026-07-01 --format csv";
    let compared = succeeded(tarifa.attempt(backtest, "plans: {cx22: {monthly_cap: 4}}"));
    assert!(compared.contains("4.55,4.80,0.25"), "{compared}");
}

#[test]
fn a_set_up_fee_counts_toward_a_minimum_however_its_plan_is_billed() {
    let tarifa = hosting();
    tarifa.apply(&format!(
        "effective_from: 2026-01-01\nagreements: {{deal: {{clients: [{ANA}], monthly_minimum: 100}}}}"
    ));
    tarifa.order("hourly", "2026-06-01", "--plan burst");
    tarifa.order("ahead", "2026-06-01", "--plan metal --os debian --plan-price 183");
    tarifa.close("2026-08-01");
    // The term has 183 days, so each costs 1.00. The fees are 2.00 and 39.00.
    let minimums = tarifa.billed_and_verified().into_iter().filter(|line| line.contains("minimum"));
    assert_eq!(Vec::from_iter(minimums), ["2026-06-01 minimum 29.00", "2026-07-01 minimum 69.00"]);
}
