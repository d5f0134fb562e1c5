//! Stores the events of many small requests in one transaction, so that they share its fixed costs.
//! No request waits for others to join it: a group is whatever arrived while the one before it was being stored.

use std::collections::{HashMap, HashSet};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};
use std::thread;

use diesel::PgConnection;
use rocket::tokio::sync::oneshot;
use rocket::tokio::time::timeout;

use super::call::{Answer, Incoming, Result};
use super::endpoint::Endpoint;
use super::events;
use crate::db::{Address, Pool};
use crate::domain::usage;
use crate::http::limiter::{LONGEST_WAIT, MAX_WAITING};
use crate::values::clock::{Clock, Instant};
use crate::values::error::Error;
use crate::values::event::Event;

pub const MAX_BODY_BYTES: usize = 8 << 10;

pub struct GroupCommit(SyncSender<Waiting>);

/// It carries `None` where the request must wait and be tried again.
type Reply = oneshot::Sender<Option<Answer>>;

struct Waiting {
    endpoint: Endpoint,
    token: String,
    incoming: Arc<Incoming>,
    reply: Reply,
}

impl GroupCommit {
    pub fn start(database: &Address, clock: Clock) -> Self {
        let (sender, receiver) = sync_channel(MAX_WAITING);
        let pool = Pool::new(database, 1);
        thread::spawn(move || work(&receiver, &pool, clock));
        Self(sender)
    }

    /// Answers once the events are durable.
    pub async fn store(&self, endpoint: Endpoint, token: String, incoming: Arc<Incoming>) -> Result {
        let (reply, outcome) = oneshot::channel();
        self.0.try_send(Waiting { endpoint, token, incoming, reply }).map_err(|_| Error::Busy)?;
        let outcome = timeout(LONGEST_WAIT, outcome).await.ok().and_then(std::result::Result::ok);
        outcome.ok_or(Error::Busy)?.ok_or(Error::MustWait(Vec::new()))
    }
}

fn work(receiver: &Receiver<Waiting>, pool: &Pool, clock: Clock) {
    while let Ok(first) = receiver.recv() {
        let mut group: Vec<_> = [first].into_iter().chain(receiver.try_iter().take(MAX_WAITING)).collect();
        let store_group = |db: &mut PgConnection| {
            let (events, senders) = read(db, std::mem::take(&mut group));
            store(db, &events, senders, clock.now());
            Ok(())
        };
        // A panic drops the group's replies, so those requests are told to try again. The thread must go on.
        if let Ok(Err(error)) = catch_unwind(AssertUnwindSafe(|| pool.run(store_group))) {
            answer_all(group.into_iter().map(|waiting| waiting.reply), error.into());
        }
    }
}

/// Answers the requests that are refused on sight. Gives the others' events, and how many each one sent.
fn read(db: &mut PgConnection, group: Vec<Waiting>) -> (Vec<Event>, Vec<(Reply, usize)>) {
    let (mut keys, mut all, mut senders) = (HashMap::new(), Vec::new(), Vec::new());
    for Waiting { endpoint, token, incoming, reply } in group {
        let key = keys
            .entry(token)
            .or_insert_with_key(|token| endpoint.admit(db, token, None).map_err(Answer::from));
        match key.as_ref().map_err(Answer::clone).and_then(|(key, _)| Ok(events::sent_with(key, &incoming)?))
        {
            Ok(own) => {
                senders.push((reply, own.len()));
                all.extend(own);
            }
            Err(problem) => answer_all([reply], problem),
        }
    }
    (all, senders)
}

/// A group that fails is halved, until the request at fault stands alone.
fn store(db: &mut PgConnection, events: &[Event], mut senders: Vec<(Reply, usize)>, now: Instant) {
    if senders.is_empty() {
        return;
    }
    match usage::events::receive_at_once(db, events, now) {
        // With no subject named, nobody would be turned away, and this would never end.
        Err(Error::MustWait(subjects)) if !subjects.is_empty() => {
            let (events, senders) = turn_away(&HashSet::from_iter(subjects), events, senders);
            store(db, &events, senders, now);
        }
        Err(error) if senders.len() > 1 && !matches!(error, Error::Unavailable(_)) => {
            let later = senders.split_off(senders.len() / 2);
            let (first, second) = events.split_at(senders.iter().map(|(_, count)| count).sum());
            store(db, first, senders, now);
            store(db, second, later, now);
        }
        outcome => {
            let replies = senders.into_iter().map(|(reply, _)| reply);
            answer_all(
                replies,
                outcome.map_or_else(|error| events::malformed(error).into(), |_| Answer::empty()),
            );
        }
    }
}

/// Tells the requests that name one of these subjects to wait. Gives the events and senders of the others.
fn turn_away(
    subjects: &HashSet<String>,
    events: &[Event],
    senders: Vec<(Reply, usize)>,
) -> (Vec<Event>, Vec<(Reply, usize)>) {
    let (mut rest, mut kept_events, mut kept_senders) = (events, Vec::new(), Vec::new());
    for (reply, count) in senders {
        let own;
        (own, rest) = rest.split_at(count);
        if own.iter().filter_map(|event| event.subject.as_ref()).any(|subject| subjects.contains(subject)) {
            let _ = reply.send(None);
        } else {
            kept_events.extend_from_slice(own);
            kept_senders.push((reply, count));
        }
    }
    (kept_events, kept_senders)
}

fn answer_all(replies: impl IntoIterator<Item = Reply>, answer: Answer) {
    for reply in replies {
        // A request that has stopped waiting was told to try again.
        let _ = reply.send(Some(answer.clone()));
    }
}
