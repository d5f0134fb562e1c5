//! What each task on the queue does.

use diesel::PgConnection;

use crate::db::queue::{self, Job};
use crate::db::task::Task;
use crate::db::uploads;
use crate::domain::access::{idempotency, invitations};
use crate::domain::catalog::{installation, windows};
use crate::domain::checks::alerts;
use crate::domain::moving_in::rehearsal;
use crate::domain::orders;
use crate::domain::rating::{costs, pools};
use crate::domain::usage::{held, sums};
use crate::domain::webhooks;
use crate::values::clock::Instant;
use crate::values::error::Result;
use crate::workflows::collection::{self, Trigger};
use crate::workflows::mail::{Addressee, MailId};
use crate::workflows::{
    Setup, card_refunds, closing_accounts, credit_watch, delivery, dunning, gateway_comparison,
    gateway_updates, mail, mailed_links, scheduled_close, spot, vat_checks,
};

/// Gives true where the job is done, and false where it must look again later.
pub fn perform(connection: &mut PgConnection, setup: &Setup, job: &Job, now: Instant) -> Result<bool> {
    let mail_id = &MailId { queued_at: job.created_at, job_id: job.id };
    match job.task()? {
        task if task.reaches_clients() && rehearsal::is_on(connection)? => {}
        Task::Follow { subject } => return gateway_updates::follow(connection, setup, &subject, now),
        Task::Refund { client_id, key } => {
            return card_refunds::send(connection, setup, client_id, &key, now);
        }
        Task::MailClient { client_id, notice } => {
            mail::to_client::notify(connection, setup, mail_id, client_id, &notice, now)?
        }
        Task::MailInvitation { client_id, email } => {
            mail::to_client::invite(connection, setup, mail_id, client_id, email, now)?
        }
        Task::Mail { user_id, notice } => {
            let addressee = Addressee::user(connection, user_id)?;
            mail::send(connection, setup, mail_id, addressee, &notice, now)?
        }
        Task::MailTo { user_id, email, notice } => {
            let addressee = Addressee::person(connection, email, Some(user_id), None)?;
            mail::send(connection, setup, mail_id, addressee, &notice, now)?
        }
        Task::MailLink { email, purpose, language } => {
            mailed_links::send(connection, setup, mail_id, email, purpose, language, now)?
        }
        Task::Collect { .. } if setup.gateway.is_none() => {}
        Task::Collect { client_id } => {
            drop(collection::collect(connection, setup, client_id, Trigger::Schedule, now)?)
        }
        Task::AskToConfirm { client_id } => collection::ask_to_confirm(connection, setup, client_id, now)?,
        Task::RemoveCard { token } => setup.gateway(connection)?.remove_card(&token)?,
        Task::CompareWithGateway => gateway_comparison::run_if_due(connection, setup, now)?,
        Task::CheckVatId { client_id } => vat_checks::check(connection, setup, client_id, now)?,
        Task::Deliver { delivery_id } => delivery::send(connection, delivery_id, now)?,
        Task::SumUpEvents => sums::catch_up(connection, now)?,
        Task::Chase | Task::Housekeeping | Task::ScheduledClose | Task::WatchCredit | Task::MailAlerts
            if installation::find(connection)?.is_none() => {}
        Task::FollowSpotPrices | Task::FollowSpotChange { .. } => spot::follow(connection, setup, now)?,
        Task::WatchPools => pools::warn_all(connection, now)?,
        Task::ScheduledClose => scheduled_close::run(connection, setup, now)?,
        Task::Close { until } => scheduled_close::run_for_staff(connection, setup, until, now)?,
        Task::MailAlerts => alerts::mail_new(connection, now)?,
        Task::WatchCredit => credit_watch::run(connection, setup, now)?,
        // `and` evaluates its argument, so in these two tasks every step runs even after one has failed.
        Task::Chase => queue::recover_from_early_clock(connection, now)
            .and(dunning::run(connection, setup, now))
            .and(closing_accounts::finish_all(connection, setup, now))?,
        Task::Housekeeping => windows::extend(connection, now)
            .and(held::retry(connection, now))
            .and(sums::reprice_records(connection, now))
            .and(orders::expire_overdue(connection, now))
            .and(idempotency::forget_old(connection, now))
            .and(uploads::forget_old(connection, now))
            .and(invitations::forget_expired(connection, now))
            .and(webhooks::forget_old(connection, now))
            .and(vat_checks::queue_unchecked(connection, setup, now))
            .and(costs::renew_unbilled_total(connection, now))?,
    }
    Ok(true)
}
