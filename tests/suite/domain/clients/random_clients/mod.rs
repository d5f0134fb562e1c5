//! Plays random lives of a client, and after each step tests the books against a tally of its own.

mod invariants;
mod steps;

use std::collections::BTreeSet;

use chrono::NaiveDate;
use fastrand::Rng;
use rust_decimal::Decimal;

use self::steps::STEPS_BY_WEIGHT;
use crate::domain::invoices::vat::taxed;
use crate::harness::{ANA, Tarifa, seeds, text};

const STEPS: usize = 42;
const PLANS: &str = "
effective_from: 2020-01-01
plans:
  small: {kind: metered, price: 30.01, refund_unused: true}
  large: {kind: metered, price: 77.77, refund_unused: true}
  firm: {kind: metered, price: 9.99}
  quarter: {kind: metered, price: 83, months: 3, refund_unused: true, setup_fee: 9.50}
  hourly: {SIZE, hourly: 0.031, monthly_cap: 15, billed: while_exists, increment_seconds: 3600, setup_fee: 2}
  spot: {SIZE, spot: true, billed: while_exists, increment_seconds: 3600}
operating_systems: {windows: {hourly: 0.007}}
traffic_pools: {eu: {per_extra_gb: 0.05, accrual_hours: 672}}
tariffs: {cloud: {included_tb: 0.1, pool: eu}}
addons: {backup: {percent: 20}, ipv4: {monthly: 3.33}}
meters: {link: {kind: sample, aggregate: p95, price: 0.25}}
promotions: {HELLO: {credit: 12.34, credit_months: 1}, SPRING: {discount_percent: 30, months: 2}}";
const SIZE: &str = "kind: vps, vcpus: 1, ram_gb: 1, capacity_gb: 1, disk_type: free, tariff: cloud";

struct Life {
    tarifa: Tarifa,
    random: Rng,
    /// They pay what each invoice asks for, before it is due.
    is_punctual: bool,
    /// What they have paid and not had back, opening credit included.
    paid: Decimal,
    /// Negative for a debt.
    opening_balance: Decimal,
    payments: Vec<(String, Decimal)>,
    /// The invoices that a punctual client has already looked at.
    asked_for: BTreeSet<String>,
    /// The invoices that were written off, or credited whole.
    given_up: BTreeSet<String>,
    /// Each command so far and its answer, to print when a rule is broken.
    story: Vec<String>,
}

impl Life {
    fn begin(seed: u64) -> Self {
        let tarifa = taxed("{PT: 23, DE: 19}");
        tarifa.set_clock("2026-01-20T12:00:00Z");
        tarifa.apply(&PLANS.replace("SIZE", SIZE));
        tarifa.run("spot-price spot Porto 0.02 --at 2025-01-01");
        tarifa.run("report balances");
        tarifa.database.execute(include_str!("totals.sql"));
        let mut life = Self {
            tarifa,
            random: Rng::with_seed(seed),
            is_punctual: seed % 3 == 1,
            paid: Decimal::ZERO,
            opening_balance: Decimal::ZERO,
            payments: Vec::new(),
            asked_for: BTreeSet::new(),
            given_up: BTreeSet::new(),
            story: vec![format!("seed {seed}")],
        };
        let balance = match seed % 4 {
            0 => life.amount(),
            1 => -life.amount(),
            _ => return life,
        };
        assert!(life.attempt("import balances -", &format!("client,balance\n{ANA},{balance}")));
        life.set_opening_balance(balance);
        life
    }

    fn attempt(&mut self, command: &str, input: &str) -> bool {
        let output = self.tarifa.attempt(command, input);
        let (answer, errors) = (text(&output.stdout), text(&output.stderr));
        let error = errors.lines().filter(|line| !line.starts_with("warning")).collect::<Vec<_>>().join(" ");
        self.story.push(format!("{} {command} {input:?}: {} {error}", self.today(), answer.trim()));
        self.require(!error.contains("database") && !error.contains("panicked"), "a step is done or refused");
        output.status.success()
    }

    fn run(&mut self, command: &str) -> bool {
        self.attempt(command, "")
    }

    #[track_caller]
    fn require(&self, holds: bool, rule: &str) {
        let journal =
            || self.tarifa.rows("SELECT reference, description, amount FROM ledger_entries ORDER BY id");
        assert!(holds, "broken: {rule}\n{}\n\n{}", self.story.join("\n"), journal().join("\n"));
    }

    fn today(&self) -> NaiveDate {
        self.tarifa.now().date_naive()
    }

    fn amount(&mut self) -> Decimal {
        Decimal::new(self.random.i64(1..9000), 2)
    }

    /// Each invoice's number, and what is due on it.
    fn open_invoices(&self) -> Vec<(String, Decimal)> {
        let rows = self.tarifa.rows("SELECT number, amount_due FROM reports.invoices WHERE amount_due > 0");
        rows.iter()
            .map(|row| row.split_once(' ').unwrap())
            .map(|(number, due)| (number.into(), due.parse().unwrap()))
            .collect()
    }

    fn set_opening_balance(&mut self, balance: Decimal) {
        self.paid += balance.max(Decimal::ZERO) - self.opening_balance.max(Decimal::ZERO);
        self.opening_balance = balance;
    }
}

#[test]
fn no_life_of_a_client_loses_or_creates_money() {
    let steps: Vec<_> = STEPS_BY_WEIGHT.iter().flat_map(|step| vec![step; step.1]).collect();
    let mut carried_out = BTreeSet::new();
    for seed in seeds(8) {
        let mut life = Life::begin(seed);
        for _ in 0..STEPS {
            let (name, _, step) = life.random.choice(&steps).unwrap();
            carried_out.extend(step(&mut life).then_some(*name));
            life.assert_invariants();
        }
        carried_out.extend((seed % 2 == 0 && life.close_account()).then_some("closing"));
        life.assert_invariants();
        let is_sound = life.run("check");
        life.require(is_sound, "`tarifa check` passes");
    }
    assert_eq!(carried_out, BTreeSet::from(STEPS_BY_WEIGHT.map(|(name, ..)| name)));
}
