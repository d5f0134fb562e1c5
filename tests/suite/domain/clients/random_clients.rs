//! Plays random lives of a client, and after each step tests the books against a tally of its own.

use std::collections::BTreeSet;

use chrono::{NaiveDate, TimeDelta};
use fastrand::Rng;
use rust_decimal::Decimal;

use crate::domain::invoices::vat::taxed;
use crate::harness::{ANA, Tarifa, event, seeds, text};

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

/// A step says whether it was carried out. Many are refused, as a credit of more than is left.
type Step = fn(&mut Life) -> bool;
const STEPS_BY_WEIGHT: [(&str, usize, Step); 25] = [
    ("order", 3, Life::order),
    ("server", 3, Life::order_server),
    ("add-on", 2, Life::switch_addon),
    ("spot price", 1, Life::report_spot_price),
    ("bid", 1, Life::bid),
    ("sample", 1, Life::add_sample),
    ("code", 1, Life::enter_code),
    ("storage", 1, Life::add_storage),
    ("change of plan", 2, Life::change_plan),
    ("discount", 2, Life::discount),
    ("cancellation", 3, Life::cancel),
    ("late fact", 3, Life::add_late_fact),
    ("voided fact", 2, Life::void_fact),
    ("charge", 1, Life::charge),
    ("close", 8, Life::pass_time),
    ("payment", 3, Life::pay_something),
    ("unmatched payment", 1, Life::unmatch),
    ("grant", 1, Life::grant),
    ("credit", 4, Life::credit),
    ("refund", 2, Life::refund),
    ("write-off", 2, Life::write_off),
    ("reissue", 3, Life::reissue),
    ("amended opening balance", 1, Life::amend_opening_balance),
    ("amended start of billing", 1, Life::amend_billed_until),
    ("closing", 1, Life::close_account),
];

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
    asked_for: BTreeSet<String>,
    /// The invoices that were written off, or credited whole.
    given_up: BTreeSet<String>,
    story: Vec<String>,
}

#[derive(Debug)]
struct Money {
    credit: Decimal,
    due: Decimal,
    written_off: Decimal,
    from_grants: Decimal,
    charged: Decimal,
}

impl Life {
    fn begin(seed: u64) -> Self {
        let tarifa = taxed("{PT: 23, DE: 19}");
        tarifa.set_clock("2026-01-20T12:00:00Z");
        tarifa.apply(&PLANS.replace("SIZE", SIZE));
        tarifa.run("spot-price spot Porto 0.02 --at 2025-01-01");
        tarifa.run("report balances");
        tarifa.database.execute(include_str!("random_clients.sql"));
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

    /// Today as often as not.
    fn recent_day(&mut self) -> NaiveDate {
        self.today() - TimeDelta::days(self.random.i64(-45..45).max(0))
    }

    fn one_of(&mut self, query: &str) -> String {
        self.random.choice(self.tarifa.rows(query)).unwrap_or("none".into())
    }

    fn service(&mut self, kind: &str) -> String {
        self.one_of(&format!("SELECT service FROM reports.services WHERE kind LIKE '{kind}' ORDER BY 1"))
    }

    fn plan(&mut self) -> &'static str {
        self.random.choice(["small", "small", "large", "firm", "quarter"]).unwrap()
    }

    fn new_name(&self) -> String {
        format!("n{}", self.story.len())
    }

    fn order(&mut self) -> bool {
        let command = format!("order {} --client {ANA} --city Porto --plan {}", self.new_name(), self.plan());
        self.run(&command)
    }

    fn order_server(&mut self) -> bool {
        let plan = self
            .random
            .choice(["hourly", "hourly --addon backup --code SPRING", "spot --max-bid 0.03"])
            .unwrap();
        let (name, day) = (self.new_name(), self.recent_day());
        self.run(&format!(
            "order {name} --client {ANA} --city Porto --started-at {day} --os windows --plan {plan}"
        ))
    }

    fn switch_addon(&mut self) -> bool {
        let switch = self.random.choice(["backup on", "backup off", "ipv4 on"]).unwrap();
        let command = format!("addon {} {switch} --at {}", self.service("%"), self.recent_day());
        self.run(&command)
    }

    fn report_spot_price(&mut self) -> bool {
        let (price, day) = (self.random.u8(1..5), self.recent_day());
        self.run(&format!("spot-price spot Porto 0.0{price} --at {day} --reason Wrong"))
    }

    fn bid(&mut self) -> bool {
        let (service, bid) =
            (self.one_of("SELECT service FROM reports.bids ORDER BY 1"), self.random.u8(1..5));
        let command = format!("bid {service} --max-bid 0.0{bid} --at {}", self.recent_day());
        self.run(&command)
    }

    fn add_sample(&mut self) -> bool {
        let (time, data) =
            (format!("{}T00:00", self.recent_day()), format!(r#"{{"value": {}}}"#, self.amount()));
        let sample = event(&self.new_name(), "link", &self.service("%"), &time, &data);
        self.attempt("import events -", &sample)
    }

    fn enter_code(&mut self) -> bool {
        let code = self.random.choice(["hello", "spring"]).unwrap();
        self.run(&format!("client code {ANA} {code}"))
    }

    fn add_storage(&mut self) -> bool {
        let row = format!(
            "{},{ANA},storage,Porto,{},ssd,metered,{}",
            self.new_name(),
            self.recent_day(),
            self.amount()
        );
        self.attempt(
            "import services -",
            &format!("ref,client,kind,city,started_at,disk_type,tariff,capacity_gb\n{row}"),
        )
    }

    fn change_plan(&mut self) -> bool {
        let command =
            format!("resize {} --plan {} --at {}", self.service("metered"), self.plan(), self.recent_day());
        self.run(&command)
    }

    fn discount(&mut self) -> bool {
        let (from, percent) = (self.recent_day(), self.random.u8(0..=100));
        let agreement = format!("{{clients: [{ANA}], discount_percent: {percent}}}");
        self.attempt("catalog apply -", &format!("effective_from: {from}\nagreements: {{deal: {agreement}}}"))
    }

    fn cancel(&mut self) -> bool {
        let (service, day) = (self.service("%"), self.recent_day());
        match self.random.u8(..4) {
            0 => self.run(&format!("cancel {service} --at-term-end")),
            _ => {
                self.run(&format!("cancel {service} --at {day}"))
                    || self.run(&format!("amend cancellation {service} --at {day} --reason Wrong"))
            }
        }
    }

    fn add_late_fact(&mut self) -> bool {
        let service = self.one_of("SELECT service FROM reports.services WHERE kind <> 'metered' ORDER BY 1");
        let (id, day) = (self.new_name(), self.recent_day());
        let row = format!("{id},{service},{day},write,{}000000", self.random.u32(1..400_000));
        self.attempt("import transfers -", &format!("id,service,at,direction,bytes\n{row}"))
    }

    fn void_fact(&mut self) -> bool {
        let transfer = self.one_of("SELECT service, id FROM reports.transfers ORDER BY 2");
        self.run(&format!("void transfer {transfer} --reason Wrong"))
    }

    fn charge(&mut self) -> bool {
        let command = format!("charge {ANA} --amount {} --description Work", self.amount());
        self.run(&command)
    }

    fn pass_time(&mut self) -> bool {
        if self.is_punctual {
            self.pay_new_invoices();
        }
        self.tarifa.pass_hours(24 * self.random.i64(1..25));
        let is_done = self.run("jobs run") && self.run(&format!("close --until {}", self.today()));
        self.require(is_done, "jobs and closes succeed");
        is_done
    }

    fn pay(&mut self, amount: Decimal, invoice: &str) -> bool {
        let reference = self.new_name();
        let row = format!("{reference},{},{amount},{ANA},{invoice}", self.today());
        let is_booked =
            self.attempt("import payments -", &format!("reference,received_on,amount,client,invoice\n{row}"));
        self.require(is_booked, "a payment is taken");
        self.paid += amount;
        self.payments.push((reference, amount));
        true
    }

    /// Each invoice's number, and what is due on it.
    fn open_invoices(&self) -> Vec<(String, Decimal)> {
        let rows = self.tarifa.rows("SELECT number, amount_due FROM reports.invoices WHERE amount_due > 0");
        rows.iter()
            .map(|row| row.split_once(' ').unwrap())
            .map(|(number, due)| (number.into(), due.parse().unwrap()))
            .collect()
    }

    /// They look at each invoice only once.
    fn pay_new_invoices(&mut self) {
        for (number, due) in self.open_invoices() {
            if !self.asked_for.contains(&number) {
                self.pay(due, &number);
            }
        }
        self.asked_for.extend(self.tarifa.rows("SELECT number FROM invoices"));
    }

    fn pay_something(&mut self) -> bool {
        let (amount, any) =
            (self.amount(), self.one_of("SELECT number FROM invoices WHERE total > 0 ORDER BY id"));
        match (self.random.u8(..3), self.random.choice(self.open_invoices())) {
            (0, Some((number, due))) => self.pay(due, &number),
            (1, _) if any != "none" => self.pay(amount, &any),
            _ => self.pay(amount, ""),
        }
    }

    fn unmatch(&mut self) -> bool {
        let Some((reference, amount)) =
            self.random.choice(self.payments.clone()).filter(|_| !self.is_punctual)
        else {
            return false;
        };
        let is_done = self.run(&format!("payment unmatch {reference} --reason Wrong"));
        self.paid -= if is_done { amount } else { Decimal::ZERO };
        is_done
    }

    fn grant(&mut self) -> bool {
        let until = self.today() + TimeDelta::days(self.random.i64(1..90));
        let command = format!("grant {ANA} --amount {} --reason Trial --until {until}", self.amount());
        self.run(&command)
    }

    fn credit(&mut self) -> bool {
        let number = self.one_of("SELECT number FROM invoices WHERE total >= 0 OR id % 3 = 0 ORDER BY id");
        let what = match self.random.u8(..4) {
            0 => format!("--line {}", self.random.u8(1..3)),
            1 => format!("--amount {}", (self.amount() / Decimal::from(4)).round_dp(2)),
            _ => "--all".into(),
        };
        let is_done = self.run(&format!("credit {number} {what} --reason Goodwill"));
        self.given_up.extend((is_done && what == "--all").then_some(number));
        is_done
    }

    fn refund(&mut self) -> bool {
        let payment = self.random.choice(self.payments.clone()).filter(|_| self.random.bool());
        let is_done =
            self.run(&format!("payment refund {} --reason Asked", payment.map_or(ANA.into(), |paid| paid.0)));
        if is_done {
            let answer = self.story.last().unwrap().split("A refund of ").nth(1).unwrap();
            self.paid -= answer.split(' ').next().unwrap().parse::<Decimal>().unwrap();
        }
        is_done
    }

    fn write_off(&mut self) -> bool {
        let Some((number, _)) = self.random.choice(self.open_invoices()).filter(|_| !self.is_punctual) else {
            return false;
        };
        let is_done = self.run(&format!("write-off {number} --reason Lost"));
        self.given_up.insert(number);
        is_done
    }

    /// Half the time they have moved first, so that the VAT changes.
    fn reissue(&mut self) -> bool {
        if self.random.bool() {
            let country = self.random.choice(["PT", "DE"]).unwrap();
            self.run(&format!("client edit {ANA} --country {country}"));
        }
        let number = self.one_of("SELECT number FROM invoices WHERE total > 0 ORDER BY id");
        let is_done = self.run(&format!("reissue {number} --reason Wrong"));
        if is_done && self.given_up.contains(&number) {
            let replacement =
                self.one_of(&format!("SELECT replacement FROM reissues WHERE invoice = '{number}'"));
            self.given_up.insert(replacement);
        }
        is_done
    }

    /// A punctual client looks at each invoice once, and less credit would reopen some.
    fn amend_opening_balance(&mut self) -> bool {
        let balance = if self.random.bool() { self.amount() } else { -self.amount() };
        let command = format!("amend opening-balance {ANA} --amount {balance} --reason Wrong");
        let is_done = !self.is_punctual && self.run(&command);
        if is_done {
            self.set_opening_balance(balance);
        }
        is_done
    }

    fn set_opening_balance(&mut self, balance: Decimal) {
        self.paid += balance.max(Decimal::ZERO) - self.opening_balance.max(Decimal::ZERO);
        self.opening_balance = balance;
    }

    fn amend_billed_until(&mut self) -> bool {
        let command =
            format!("amend billed-until {} --at {} --reason Wrong", self.service("%"), self.recent_day());
        self.run(&command)
    }

    /// Only late in a life, since little can follow it.
    fn close_account(&mut self) -> bool {
        self.story.len() > STEPS && self.run(&format!("client close {ANA}"))
    }

    fn money(&self, source: &str) -> Money {
        let row = self.tarifa.rows(&format!("SELECT * FROM {source}")).remove(0);
        let sums: Vec<Decimal> = row.split(' ').map(|sum| sum.parse().unwrap()).collect();
        Money { credit: sums[0], due: sums[1], written_off: sums[2], from_grants: sums[3], charged: sums[4] }
    }

    fn test_the_books(&self) {
        let now = self.money("totals");
        let unpaid = now.due + now.written_off + now.from_grants;
        self.require(
            now.credit + (now.charged - unpaid) == self.paid
                && (Decimal::ZERO..=self.paid).contains(&now.credit)
                && now.written_off.min(now.from_grants) >= Decimal::ZERO,
            &format!("paid money is never lost or created: {} paid, {now:?}", self.paid),
        );
        self.require(now.credit.min(now.due) <= Decimal::ZERO, "credit pays what is due");

        let then = self.money(&format!(
            "totals_if_all_is_credited('{}', '{}')",
            self.story.len(),
            self.tarifa.now()
        ));
        // An opening debt cannot be credited, so it may have taken some of the money.
        let opening_debt = (-self.opening_balance).max(Decimal::ZERO);
        let unpaid = then.due + then.written_off + then.from_grants;
        self.require(
            then.charged == opening_debt
                && unpaid <= opening_debt
                && then.credit == self.paid - (opening_debt - unpaid),
            &format!("crediting everything leaves what was paid: {} paid, {then:?}", self.paid),
        );

        for (number, _) in self.open_invoices() {
            self.require(
                !self.given_up.contains(&number),
                &format!("nothing is due on {number}, which was given up"),
            );
        }
        if self.is_punctual {
            self.require(self.tarifa.rows("TABLE reminders").is_empty(), "a punctual client is never chased");
        }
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
            life.test_the_books();
        }
        carried_out.extend((seed % 2 == 0 && life.close_account()).then_some("closing"));
        life.test_the_books();
        let is_sound = life.run("check");
        life.require(is_sound, "`tarifa check` passes");
    }
    assert_eq!(carried_out, BTreeSet::from(STEPS_BY_WEIGHT.map(|(name, ..)| name)));
}
