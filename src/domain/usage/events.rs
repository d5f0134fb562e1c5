//! Taking events in, from HTTP and from files alike. `sql/usage/receive.sql` decides what each one means.

use std::fs::File;
use std::ops::AddAssign;

use diesel::connection::SimpleConnection;
use diesel::prelude::*;
use diesel::sql_types::{Array, BigInt, Nullable, Text, Timestamptz};
use indicatif::ProgressBar;
use serde::Serialize;
use utoipa::ToSchema;

use crate::db;
use crate::runtime::metrics;
use crate::values::clock::Instant;
use crate::values::error::{During, Error, Result, refusal};
use crate::values::event::{self, Event};

const FILE_BATCH_EVENTS: usize = 5000;
const FILE_BATCH_BYTES: usize = 8 << 20;
/// An import of this many events renews the planner's statistics.
const ANALYZE_AFTER_EVENTS: i64 = 1000;
/// A connection's buffer never shrinks, so no statement is much larger than this.
const STATEMENT_BYTES: usize = 1 << 20;

#[derive(Debug, Default, QueryableByName, Serialize, ToSchema)]
pub struct Receipt {
    /// Stored, and billed.
    #[diesel(sql_type = BigInt)]
    pub accepted: i64,
    /// Already known, so nothing changed.
    #[diesel(sql_type = BigInt)]
    pub duplicates: i64,
    /// Stored, but not billed until their cause goes.
    #[diesel(sql_type = BigInt)]
    pub held: i64,
}

impl AddAssign for Receipt {
    fn add_assign(&mut self, other: Self) {
        self.accepted += other.accepted;
        self.duplicates += other.duplicates;
        self.held += other.held;
    }
}

#[derive(QueryableByName)]
struct Answer {
    #[diesel(embed)]
    receipt: Receipt,
    #[diesel(sql_type = Nullable<BigInt>)]
    fault_position: Option<i64>,
    #[diesel(sql_type = Nullable<Text>)]
    fault: Option<String>,
    #[diesel(sql_type = Array<Text>)]
    must_wait: Vec<String>,
}

/// What a batch does about a close or an import that is under way.
#[derive(Clone, Copy, strum::IntoStaticStr)]
#[strum(serialize_all = "snake_case")]
enum Way {
    Live,
    InTurn,
    Import,
}

/// Stores a batch whole or not at all. It waits for no close or import, and gives `Error::MustWait` instead.
pub fn receive_at_once(connection: &mut PgConnection, events: &[Event], now: Instant) -> Result<Receipt> {
    receive_batch(connection, events, Way::Live, now).map_err(|error| match db::is_lock_timeout(&error) {
        true => Error::MustWait(events.iter().filter_map(|event| event.subject.clone()).collect()),
        false => error,
    })
}

/// Like `receive_at_once`, but waits where it must.
pub fn receive(connection: &mut PgConnection, events: &[Event], now: Instant) -> Result<Receipt> {
    match receive_at_once(connection, events, now) {
        Err(Error::MustWait(_)) => {
            // Waiting inside the batch would keep its other services locked for as long as the import takes.
            connection.batch_execute("SELECT store.await_import()")?;
            receive_batch(connection, events, Way::InTurn, now)
        }
        outcome => outcome,
    }
}

fn receive_batch(connection: &mut PgConnection, events: &[Event], way: Way, now: Instant) -> Result<Receipt> {
    let receipt = db::transaction_with_retries(connection, |connection| {
        store(connection, events, way, now, |index| format!("event {}", index + 1))
    })?;
    for (outcome, count) in
        [("accepted", receipt.accepted), ("duplicate", receipt.duplicates), ("held", receipt.held)]
    {
        metrics::EVENTS.with_label_values(&[outcome]).inc_by(count.unsigned_abs());
    }
    Ok(receipt)
}

/// Loads a file whole or not at all. `text` is as `text_file::decode` gives it.
pub fn import(
    connection: &mut PgConnection,
    text: &File,
    now: Instant,
    progress: &ProgressBar,
) -> Result<Receipt> {
    progress.set_length(text.metadata().during("cannot read the events")?.len());
    db::transaction_with_retries(connection, |connection| {
        let mut total = Receipt::default();
        let mut flush = |batch: Vec<(Event, String)>| {
            let (events, places): (Vec<_>, Vec<_>) = batch.into_iter().unzip();
            total += store(connection, &events, Way::Import, now, |index| places[index].clone())?;
            Ok(())
        };
        let (mut batch, mut batch_bytes) = (Vec::new(), 0);
        progress.set_position(0);
        event::read_lines(text, |event, place, bytes| {
            batch.push((event, place));
            batch_bytes += bytes;
            if batch.len() < FILE_BATCH_EVENTS && batch_bytes < FILE_BATCH_BYTES {
                return Ok(());
            }
            progress.inc(std::mem::take(&mut batch_bytes) as u64);
            flush(std::mem::take(&mut batch))
        })?;
        flush(batch)?;
        if total.accepted >= ANALYZE_AFTER_EVENTS {
            connection.batch_execute("ANALYZE (SKIP_LOCKED) events, sessions, levels, service_meters")?;
        }
        Ok(total)
    })
}

fn store(
    connection: &mut PgConnection,
    events: &[Event],
    way: Way,
    now: Instant,
    place: impl Fn(usize) -> String,
) -> Result<Receipt> {
    let (mut total, mut first) = (Receipt::default(), 0);
    while first < events.len() {
        let (mut data, mut bytes) = (Vec::new(), 0);
        for event in &events[first..] {
            let json = event.data.to_json();
            let subject = event.subject.as_deref().unwrap_or_default();
            bytes += json.len() + event.source.len() + event.id.len() + event.type_name.len() + subject.len();
            data.push(json);
            if bytes > STATEMENT_BYTES {
                break;
            }
        }
        let some = &events[first..first + data.len()];
        total += store_in_one_statement(connection, some, data, way, now, |index| place(first + index))?;
        first += some.len();
    }
    Ok(total)
}

fn store_in_one_statement(
    connection: &mut PgConnection,
    events: &[Event],
    data: Vec<String>,
    way: Way,
    now: Instant,
    place: impl Fn(usize) -> String,
) -> Result<Receipt> {
    let texts = |part: fn(&Event) -> &str| events.iter().map(part).collect::<Vec<_>>();
    let digests: Vec<_> = events.iter().zip(&data).map(|(event, data)| event.digest(data)).collect();
    let answer: Answer =
        diesel::sql_query("SELECT * FROM usage.receive($1, $2, $3, $4, $5, $6, $7::jsonb[], $8, $9)")
            .bind::<Array<Text>, _>(texts(|event| &event.source))
            .bind::<Array<Text>, _>(texts(|event| &event.id))
            .bind::<Array<Text>, _>(texts(|event| &event.type_name))
            .bind::<Array<Nullable<Text>>, _>(Vec::from_iter(
                events.iter().map(|event| event.subject.as_deref()),
            ))
            .bind::<Array<Timestamptz>, _>(Vec::from_iter(
                events.iter().map(|event| event.time.unwrap_or(now)),
            ))
            .bind::<Array<BigInt>, _>(digests)
            .bind::<Array<Text>, _>(data)
            .bind::<Timestamptz, _>(now)
            .bind::<Text, &str>(way.into())
            .get_result(connection)?;
    if !answer.must_wait.is_empty() {
        return Err(Error::MustWait(answer.must_wait));
    }
    let Some((position, cause)) = answer.fault_position.zip(answer.fault) else {
        return Ok(answer.receipt);
    };
    let index = position.unsigned_abs() as usize - 1;
    Err(event::located(refusal!(MalformedEvent { cause }), place(index), Some(&events[index].id)))
}
