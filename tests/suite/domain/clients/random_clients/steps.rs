//! What can happen in a client's life, and how often.

use chrono::{NaiveDate, TimeDelta};
use rust_decimal::Decimal;

use super::{Life, STEPS};
use crate::harness::{ANA, event};

/// A step says whether it was carried out. Many are refused, such as a credit of more than is left.
pub(super) type Step = fn(&mut Life) -> bool;
pub(super) const STEPS_BY_WEIGHT: [(&str, usize, Step); 25] = [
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

impl Life {
    /// Half the time this is today.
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

    fn amend_billed_until(&mut self) -> bool {
        let command =
            format!("amend billed-until {} --at {} --reason Wrong", self.service("%"), self.recent_day());
        self.run(&command)
    }

    /// Only late in a life, since little can follow it.
    pub(super) fn close_account(&mut self) -> bool {
        self.story.len() > STEPS && self.run(&format!("client close {ANA}"))
    }
}
