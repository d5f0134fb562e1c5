//! The durable job queue. A job runs at least once, so each must be safe to run again.

use chrono::TimeDelta;
use diesel::dsl::{exists, not};
use diesel::prelude::*;
use diesel::sql_types::{BigInt, Integer, Jsonb, Text, Timestamptz};
use serde_json::json;

use super::Void;
use super::schema::{jobs, webhooks};
use crate::db::task::{Notice, Task, WEBHOOK_LANE};
use crate::values::clock::Instant;
use crate::values::error::{Error, Result, refusal};
use crate::values::ids::{ClientId, WebhookId};

/// After this long, a claimed job's worker is taken to be dead.
const LEASE: TimeDelta = TimeDelta::minutes(10);
const FIRST_WAIT: TimeDelta = TimeDelta::seconds(30);
const LONGEST_WAIT: TimeDelta = TimeDelta::hours(6);
/// About five days of trying.
const MAX_ATTEMPTS: i32 = 30;

#[derive(QueryableByName)]
pub struct Job {
    #[diesel(sql_type = BigInt)]
    pub id: i64,
    #[diesel(sql_type = Jsonb)]
    task: serde_json::Value,
    #[diesel(sql_type = Integer)]
    attempts: i32,
    #[diesel(sql_type = Timestamptz)]
    pub created_at: Instant,
}

/// The jobs that one worker takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Queue {
    Lane(&'static str),
    /// The deliveries to one webhook.
    Receiver(WebhookId),
}

impl Queue {
    pub fn lane(self) -> &'static str {
        match self {
            Self::Lane(lane) => lane,
            Self::Receiver(_) => WEBHOOK_LANE,
        }
    }
}

pub fn add(connection: &mut PgConnection, task: &Task) -> Result<()> {
    add_for(connection, task, None)
}

/// A delivery's job names its receiver.
pub fn add_for(connection: &mut PgConnection, task: &Task, webhook_id: Option<WebhookId>) -> Result<()> {
    diesel::insert_into(jobs::table)
        .values((jobs::lane.eq(task.lane()), jobs::task.eq(json!(task)), jobs::webhook_id.eq(webhook_id)))
        .execute(connection)?;
    Ok(())
}

pub fn mail(connection: &mut PgConnection, client_id: ClientId, notice: Notice) -> Result<()> {
    add(connection, &Task::MailClient { client_id, notice })
}

/// Adds a task unless it is already waiting or running.
pub fn add_once(connection: &mut PgConnection, task: &Task, run_at: Instant) -> Result<()> {
    let query = "
        INSERT INTO jobs (lane, task, run_at)
        SELECT $1, $2, $3 WHERE NOT EXISTS (SELECT FROM jobs WHERE task = $2 AND NOT has_failed)";
    diesel::sql_query(query)
        .bind::<Text, _>(task.lane())
        .bind::<Jsonb, _>(json!(task))
        .bind::<Timestamptz, _>(run_at)
        .execute(connection)?;
    Ok(())
}

/// Adds a task that is asked for again and again. If it has failed, that job stays as the only record of the failure,
/// and gets another try each hour.
pub fn add_or_revive(connection: &mut PgConnection, task: &Task, now: Instant) -> Result<()> {
    let same = jobs::table.filter(jobs::task.eq(json!(task)));
    if !diesel::select(exists(same.clone())).get_result::<bool>(connection)? {
        return add_once(connection, task, now);
    }
    diesel::update(same.filter(jobs::has_failed.and(jobs::run_at.le(now - TimeDelta::hours(1)))))
        .set((jobs::has_failed.eq(false), jobs::attempts.eq(0), jobs::run_at.eq(now)))
        .execute(connection)?;
    Ok(())
}

/// Makes a periodic task due now if its next run is further off than it can be, as after a clock that ran ahead.
pub fn bring_forward(connection: &mut PgConnection, task: &Task, now: Instant) -> Result<()> {
    let latest = now + task.interval().unwrap_or_default() + LEASE;
    let put_off = jobs::table.filter(jobs::task.eq(json!(task)).and(jobs::run_at.gt(latest)));
    diesel::update(put_off).set(jobs::run_at.eq(now)).execute(connection)?;
    Ok(())
}

define_sql_function! {
    #[sql_name = "billing.recover_from_early_clock"]
    fn recover(at: Timestamptz) -> Void;
}

/// After the clock has been ahead, makes every wait that starts in the future count from now instead.
pub fn recover_from_early_clock(connection: &mut PgConnection, now: Instant) -> Result<()> {
    super::call(connection, recover(now))
}

#[derive(QueryableByName)]
struct Receiver {
    #[diesel(sql_type = Integer)]
    id: WebhookId,
}

/// The webhooks that have a delivery due, and have not asked to be left alone.
pub fn receivers_due(connection: &mut PgConnection, now: Instant) -> Result<Vec<Queue>> {
    let query = "
        SELECT id FROM webhooks
        WHERE coalesce(paused_until <= $1, true)
            AND EXISTS (SELECT FROM jobs WHERE webhook_id = webhooks.id AND run_at <= $1 AND NOT has_failed)
        ORDER BY id";
    let due: Vec<Receiver> = diesel::sql_query(query).bind::<Timestamptz, _>(now).load(connection)?;
    Ok(due.into_iter().map(|receiver| Queue::Receiver(receiver.id)).collect())
}

/// Takes the next job that is due, and hides it from other workers for the length of the lease.
pub fn claim(connection: &mut PgConnection, queue: Queue, now: Instant) -> Result<Option<Job>> {
    let (own, order) = match queue {
        Queue::Lane(lane) => {
            // Idle workers ask twice a second. This statement is prepared, and so costs a fraction of the claim.
            let due = jobs::lane.eq(lane).and(jobs::run_at.le(now)).and(not(jobs::has_failed));
            if !diesel::select(exists(jobs::table.filter(due))).get_result::<bool>(connection)? {
                return Ok(None);
            }
            (format!("lane = '{lane}'"), "is_urgent DESC, run_at, id")
        }
        Queue::Receiver(id) => (
            format!(
                "webhook_id = {id} AND NOT EXISTS (SELECT FROM webhooks WHERE id = {id} AND paused_until > $1)"
            ),
            "run_at, id",
        ),
    };
    let claiming = diesel::sql_query(format!(
        "UPDATE jobs SET run_at = $2, attempts = attempts + 1
        WHERE id = (
            SELECT id FROM jobs
            WHERE {own} AND run_at <= $1 AND NOT has_failed
            ORDER BY {order}
            LIMIT 1
            FOR UPDATE SKIP LOCKED
        )
        RETURNING id, task, attempts, created_at"
    ));
    let claiming = claiming.bind::<Timestamptz, _>(now).bind::<Timestamptz, _>(now + LEASE);
    Ok(claiming.get_result(connection).optional()?)
}

/// Makes jobs that met an error due again: one, or all.
pub fn retry(connection: &mut PgConnection, id: Option<i64>, now: Instant) -> Result<usize> {
    let mut update = diesel::update(jobs::table).filter(jobs::last_error.is_not_null()).into_boxed();
    if let Some(id) = id {
        update = update.filter(jobs::id.eq(id));
    }
    let due_again = (jobs::has_failed.eq(false), jobs::attempts.eq(0), jobs::run_at.eq(now));
    let lanes: Vec<String> = update.set(due_again).returning(jobs::lane).get_results(connection)?;
    // A delivery would go on waiting while its receiver's pause lasts.
    if id.is_none() || lanes.iter().any(|lane| lane == WEBHOOK_LANE) {
        diesel::update(webhooks::table)
            .set(webhooks::paused_until.eq(None::<Instant>))
            .execute(connection)?;
    }
    Ok(lanes.len())
}

impl Job {
    pub fn task(&self) -> Result<Task> {
        serde_json::from_value(self.task.clone())
            .map_err(|cause| refusal!(Failed, "the job is unreadable: {cause}"))
    }

    /// Deletes the job if it is done, and otherwise keeps it for later. A refusal is final.
    pub fn finish(&self, connection: &mut PgConnection, is_done: &Result<bool>, now: Instant) -> Result<()> {
        let job = jobs::table.find(self.id);
        if matches!(is_done, Ok(true)) {
            return Ok(diesel::delete(job).execute(connection).map(drop)?);
        }
        let error = is_done.as_ref().err();
        let has_failed = matches!(error, Some(Error::Refused(_))) || self.attempts >= MAX_ATTEMPTS;
        let last_error = error.map(|error| error.to_string().replace('\0', " "));
        let last_error = last_error.or_else(|| has_failed.then(|| "what it waited for never came".into()));
        // A periodic task is not added again while it waits, so its retries must keep its pace.
        let longest = self.task().ok().and_then(|task| task.interval()).unwrap_or(LONGEST_WAIT);
        let wait = (FIRST_WAIT * (1 << (self.attempts - 1).clamp(0, 12))).min(longest);
        diesel::update(job)
            .set((
                jobs::has_failed.eq(has_failed),
                jobs::last_error.eq(last_error),
                jobs::run_at.eq(now + wait),
            ))
            .execute(connection)?;
        Ok(())
    }
}
