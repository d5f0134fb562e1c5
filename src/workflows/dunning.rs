//! Chases debts: retries, reminders, suspension, and at last cancellation.
//!
//! Each step waits its full interval after the one before. So a server that was down for weeks does
//! not remind, suspend and cancel on one day.

use chrono::{NaiveDate, TimeDelta};
use diesel::prelude::*;

use super::{Schedule, Setup};
use crate::db::task::{Notice, Task};
use crate::db::{self, local_time, queue};
use crate::domain::clients::standing;
use crate::domain::ledger;
use crate::domain::orders;
use crate::domain::payments::arrears::{self, Overdue};
use crate::values::clock::Instant;
use crate::values::error::Result;

enum Step {
    Remind,
    Suspend,
    Cancel,
}

pub fn run(connection: &mut PgConnection, setup: &Setup, now: Instant) -> Result<()> {
    let (today, minimum) = (local_time::date(connection, now)?, setup.minimum_charge(connection)?);
    let schedule = &setup.schedule;
    if setup.gateway.is_some() {
        for client_id in arrears::to_collect(connection, minimum, &schedule.retry_days, now)? {
            queue::add_or_revive(connection, &Task::Collect { client_id }, now)?;
        }
    }
    arrears::resume_nearly_paid(connection, today, minimum)?;

    let mut debts = arrears::overdue(connection, today, minimum, None)?;
    debts.retain(|debt| schedule.step_due(debt, today).is_some());
    db::for_each_client(connection, debts.iter().map(|debt| debt.client_id), |connection, client_id| {
        // Read again under the lock: the client may just have paid.
        ledger::lock(connection, client_id)?;
        let overdue = arrears::overdue(connection, today, minimum, Some(client_id))?;
        overdue.iter().try_for_each(|overdue| take_step(connection, schedule, overdue, today, now))
    })
}

fn take_step(
    connection: &mut PgConnection,
    schedule: &Schedule,
    debt: &Overdue,
    today: NaiveDate,
    now: Instant,
) -> Result<()> {
    let (client_id, overdue) = (debt.client_id, debt.overdue);
    let notice = match schedule.step_due(debt, today) {
        Some(Step::Remind) => {
            arrears::note_reminder(connection, debt, today)?;
            let this_day = schedule.reminder_days.get(debt.reminders_sent.unsigned_abs() as usize);
            let suspension_on =
                schedule.suspend_days.zip(this_day).map(|(then, day)| after(today, then - day));
            Notice::Reminder { number: debt.invoice.clone(), overdue, suspension_on }
        }
        // They may know nothing of the debt, so staff decide, and an alert tells them.
        Some(Step::Suspend) if arrears::no_reminder_arrived(connection, debt)? => return Ok(()),
        Some(Step::Suspend) => {
            standing::fall_into_arrears(connection, client_id, now)?;
            Notice::Suspended {
                overdue,
                cancellation_on: schedule.days_suspended().map(|days| after(today, days)),
            }
        }
        Some(Step::Cancel) if orders::cancel_everything(connection, client_id, now)? > 0 => {
            Notice::ServicesCancelled
        }
        _ => return Ok(()),
    };
    queue::mail(connection, client_id, notice)
}

fn after(day: NaiveDate, days: i32) -> NaiveDate {
    day + TimeDelta::days(days.into())
}

impl Schedule {
    fn days_suspended(&self) -> Option<i32> {
        Some(self.cancel_days? - self.suspend_days?)
    }

    fn step_due(&self, debt: &Overdue, today: NaiveDate) -> Option<Step> {
        let sent = debt.reminders_sent.unsigned_abs() as usize;
        let last_day = self.reminder_days.iter().take(sent).next_back().copied().unwrap_or(0);
        let last_step_on = debt.reminded_on.unwrap_or(debt.due_on);
        let (step, due_on) = match (debt.suspended_on, self.reminder_days.get(sent)) {
            (Some(suspended_on), _) => (
                Step::Cancel,
                after(suspended_on, self.days_suspended()?).max(after(debt.due_on, self.cancel_days?)),
            ),
            (None, Some(day)) => (Step::Remind, after(last_step_on, day - last_day)),
            (None, None) => (Step::Suspend, after(last_step_on, self.suspend_days? - last_day)),
        };
        (today >= due_on).then_some(step)
    }
}
