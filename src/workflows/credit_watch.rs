//! Looks at each client who can run out of credit or asked for alerts: tells them, tops up, and suspends.

use chrono::{Datelike, NaiveDateTime};
use diesel::prelude::*;
use rust_decimal::Decimal;

use super::Setup;
use crate::db::task::{Notice, Stored, Task};
use crate::db::{self, local_time, queue};
use crate::domain::clients::standing;
use crate::domain::credit::watches::{self, CreditAlerts, SentAlerts};
use crate::domain::credit::{self, Position, budgets};
use crate::domain::{ledger, webhooks};
use crate::values::clock::Instant;
use crate::values::error::Result;
use crate::values::ids::ClientId;
use crate::values::kinds::Standing;
use crate::values::message_type::MessageType;

const RATED_AT_ONCE: usize = 500;

pub fn run(connection: &mut PgConnection, setup: &Setup, now: Instant) -> Result<()> {
    let mut outcome = credit::keep_grants(connection, now);
    for some in watches::watched(connection)?.chunks(RATED_AT_ONCE) {
        let found = watches::with_news(connection, some, setup.schedule.credit_grace, now);
        // One client who cannot be rated fails the whole query, so then each is reviewed alone.
        let (due, screened) = match found {
            Ok(due) => (due, Ok(())),
            Err(error) => (some.to_vec(), Err(error)),
        };
        let reviewed =
            db::for_each_client(connection, due, |connection, id| review(connection, setup, id, now));
        outcome = outcome.and(reviewed).and(screened);
    }
    outcome
}

pub fn review(connection: &mut PgConnection, setup: &Setup, client_id: ClientId, now: Instant) -> Result<()> {
    ledger::lock(connection, client_id)?;
    let Some(position) = credit::find(connection, client_id, now)? else { return Ok(()) };
    let (alerts, before) = watches::of(connection, client_id)?;
    let mut review = Review { connection, client_id, position, sent: before.clone(), now };

    if alerts.top_up_below.is_some_and(|threshold| review.position.available < threshold) {
        queue::add_or_revive(review.connection, &Task::Collect { client_id }, now)?;
    }
    review.check_budget(&alerts)?;
    review.check_project_budgets()?;
    review.check_low_credit(&alerts)?;
    review.check_running_out(setup)?;
    if review.sent == before { Ok(()) } else { watches::set_sent(review.connection, client_id, &review.sent) }
}

struct Review<'a> {
    connection: &'a mut PgConnection,
    client_id: ClientId,
    position: Position,
    sent: SentAlerts,
    now: Instant,
}

impl Review<'_> {
    fn mail(&mut self, notice: Notice) -> Result<()> {
        queue::mail(self.connection, self.client_id, notice)
    }

    fn announce(&mut self, message_type: MessageType) -> Result<()> {
        webhooks::announce_credit(self.connection, message_type, self.client_id, self.position.left())
    }

    fn wall_time(&mut self, at: Instant) -> Result<Stored<NaiveDateTime>> {
        local_time::wall_time(self.connection, at).map(Stored::Value)
    }

    fn has_run_out(&self) -> bool {
        self.position.is_limited && self.position.left() < Decimal::ZERO
    }

    fn check_budget(&mut self, alerts: &CreditAlerts) -> Result<()> {
        let month = local_time::date(self.connection, self.now)?.with_day(1);
        let Some(budget) = alerts.monthly_budget.filter(|_| self.sent.over_budget_in != month) else {
            return Ok(());
        };
        let spent = credit::spent_this_period(self.connection, self.client_id, self.now)?;
        if spent < budget {
            return Ok(());
        }
        self.sent.over_budget_in = month;
        self.mail(Notice::OverBudget { spent, budget })
    }

    fn check_project_budgets(&mut self) -> Result<()> {
        let today = local_time::date(self.connection, self.now)?;
        let month = today.with_day(1).unwrap_or(today);
        for project in budgets::newly_reached(self.connection, self.client_id, month, self.now)? {
            let Some((name, budget)) = project.name.zip(project.monthly_budget) else { continue };
            self.mail(Notice::ProjectOverBudget { project: name, spent: project.spent, budget })?;
        }
        Ok(())
    }

    fn check_low_credit(&mut self, alerts: &CreditAlerts) -> Result<()> {
        let is_low = alerts.alert_below.is_some_and(|threshold| self.position.left() < threshold);
        let was_low = std::mem::replace(&mut self.sent.is_low, is_low);
        if was_low || !is_low {
            return Ok(());
        }
        self.announce(MessageType::CreditLow)?;
        // The mail about running out says more.
        if self.has_run_out() {
            return Ok(());
        }
        let runs_out_at = credit::lasts_until(self.connection, self.client_id, self.now)?;
        let lasts_until = runs_out_at.map(|at| self.wall_time(at)).transpose()?;
        self.mail(Notice::LowCredit { left: self.position.left(), lasts_until })
    }

    fn check_running_out(&mut self, setup: &Setup) -> Result<()> {
        if !self.has_run_out() {
            // This resumes a client after a higher limit or voided usage. A payment resumes them as it is booked.
            self.sent.ran_out_at = None;
            return standing::resume_if_covered(self.connection, self.client_id, self.now);
        }
        let short = -self.position.left();
        let had_run_out = self.sent.ran_out_at.is_some();
        let ran_out_at = *self.sent.ran_out_at.get_or_insert(self.now);
        let is_news = !had_run_out && standing::of(self.connection, self.client_id)? != Standing::OutOfCredit;
        if is_news {
            self.announce(MessageType::CreditExhausted)?;
        }
        match setup.schedule.credit_grace.map(|grace| ran_out_at + grace) {
            Some(at) if at <= self.now => {
                let is_newly_suspended =
                    standing::run_out_of_credit(self.connection, self.client_id, self.now)?;
                if is_newly_suspended { self.mail(Notice::SuspendedForCredit { short }) } else { Ok(()) }
            }
            at if is_news => {
                let suspension_at = at.map(|at| self.wall_time(at)).transpose()?;
                self.mail(Notice::OutOfCredit { short, suspension_at })
            }
            _ => Ok(()),
        }
    }
}
