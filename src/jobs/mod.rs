//! Runs the job queue: once through, or for as long as the server does.

pub mod broker;
mod tasks;

use std::collections::HashMap;
use std::sync::Arc;
use std::thread;
use std::time::Duration;

use chrono::TimeDelta;
use diesel::PgConnection;

use crate::db::queue::{self, Queue};
use crate::db::task::{LANES, PERIODIC, WEBHOOK_LANE};
use crate::db::{self, Address};
use crate::runtime::metrics;
use crate::runtime::workers::{Stop, Workers};
use crate::values::clock::{Clock, Instant};
use crate::values::error::{Error, Result};
use crate::workflows::Setup;

const IDLE_WAIT: Duration = Duration::from_millis(500);
/// A periodic task is added again after each run. Another server may have died before it did that.
const IDLE_TURNS_BETWEEN_CHECKS: u32 = 120;
const RECONNECT_WAIT: Duration = Duration::from_secs(1);

/// Runs the periodic work and then every job that is due. Gives the errors that jobs met.
pub fn run_due(connection: &mut PgConnection, setup: &Setup, clock: Clock) -> Result<Vec<Error>> {
    PERIODIC.iter().try_for_each(|task| queue::add(connection, task))?;
    let mut errors = Vec::new();
    loop {
        let mut is_idle = true;
        for queue in LANES.map(Queue::Lane).into_iter().chain(queue::receivers_due(connection, clock.now())?)
        {
            while let Some((_, outcome)) = run_next(connection, setup, queue, clock)? {
                errors.extend(outcome.err());
                is_idle = false;
            }
        }
        if is_idle {
            return Ok(errors);
        }
    }
}

/// Starts a worker for each lane. A job that is cut short runs again.
pub fn start_workers(workers: &mut Workers, address: &Address, setup: &Arc<Setup>, clock: Clock) {
    for lane in LANES.into_iter().chain([WEBHOOK_LANE]) {
        let (address, setup) = (address.clone(), setup.clone());
        workers.start(move |stop| {
            let work = || match lane {
                WEBHOOK_LANE => deliver_side_by_side(&address, &setup, clock, stop),
                _ => run_lane(&address, &setup, lane, clock, stop),
            };
            while let Err(error) = work() {
                tracing::error!(lane, %error, "the worker will connect again");
                stop.sleep(RECONNECT_WAIT);
                if stop.is_asked() {
                    break;
                }
            }
        });
    }
}

fn run_lane(address: &Address, setup: &Setup, lane: &'static str, clock: Clock, stop: &Stop) -> Result<()> {
    let connection = &mut db::connect(address)?;
    keep_periodic(connection, lane, clock.now(), |_| clock.now())?;
    let mut idle_turns = 0;
    while !stop.is_asked() {
        let has_run = run_and_log(connection, setup, Queue::Lane(lane), clock)?;
        idle_turns = if has_run { 0 } else { (idle_turns + 1) % IDLE_TURNS_BETWEEN_CHECKS };
        if idle_turns == 0 {
            keep_periodic(connection, lane, clock.now(), |interval| clock.now() + interval)?;
        }
        if !has_run {
            stop.sleep(IDLE_WAIT);
        }
    }
    Ok(())
}

/// Gives each webhook that has deliveries due a thread and a connection, until it has none left.
fn deliver_side_by_side(address: &Address, setup: &Setup, clock: Clock, stop: &Stop) -> Result<()> {
    let deliver_all = |receiver: Queue| {
        let delivered = db::connect(address).and_then(|mut connection| {
            while !stop.is_asked() && run_and_log(&mut connection, setup, receiver, clock)? {}
            Ok(())
        });
        delivered.unwrap_or_else(
            |error| tracing::error!(lane = WEBHOOK_LANE, %error, "the worker will connect again"),
        );
    };
    let connection = &mut db::connect(address)?;
    thread::scope(|scope| {
        let mut busy = HashMap::<Queue, thread::ScopedJoinHandle<'_, ()>>::new();
        while !stop.is_asked() {
            busy.retain(|_, thread| !thread.is_finished());
            for receiver in queue::receivers_due(connection, clock.now())? {
                busy.entry(receiver).or_insert_with(|| scope.spawn(move || deliver_all(receiver)));
            }
            stop.sleep(IDLE_WAIT);
        }
        Ok(())
    })
}

/// Says whether a job was due.
fn run_and_log(connection: &mut PgConnection, setup: &Setup, queue: Queue, clock: Clock) -> Result<bool> {
    let Some((job_id, outcome)) = run_next(connection, setup, queue, clock)? else { return Ok(false) };
    let lane = queue.lane();
    metrics::JOB_RUNS.with_label_values(&[lane, if outcome.is_ok() { "ok" } else { "error" }]).inc();
    match outcome {
        Ok(()) => tracing::debug!(lane, job_id, "job"),
        Err(error) => tracing::error!(lane, job_id, %error, "job"),
    }
    Ok(true)
}

/// Adds each of the lane's periodic tasks that is not on the queue.
fn keep_periodic(
    connection: &mut PgConnection,
    lane: &str,
    now: Instant,
    due: impl Fn(TimeDelta) -> Instant,
) -> Result<()> {
    PERIODIC.iter().filter(|task| task.lane() == lane).try_for_each(|task| {
        queue::bring_forward(connection, task, now)?;
        queue::add_once(connection, task, due(task.interval().unwrap_or_default()))
    })
}

/// Gives the job's id, and how it went.
fn run_next(
    connection: &mut PgConnection,
    setup: &Setup,
    queue: Queue,
    clock: Clock,
) -> Result<Option<(i64, Result<()>)>> {
    let Some(job) = queue::claim(connection, queue, clock.now())? else {
        return Ok(None);
    };
    let outcome = tasks::perform(connection, setup, &job, clock.now());
    job.finish(connection, &outcome, clock.now())?;
    Ok(Some((job.id, outcome.map(drop))))
}
