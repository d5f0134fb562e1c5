//! Closing: issues the invoices that are due, one bucket of clients to a transaction.

use std::sync::Mutex;
use std::{panic, thread};

use chrono::NaiveDate;
use diesel::prelude::*;
use diesel::sql_types::{Array, BigInt, Date, Integer, Nullable, Numeric, Text, Timestamptz};
use indicatif::ProgressBar;
use rust_decimal::Decimal;
use serde::Serialize;
use utoipa::ToSchema;

use super::relay::Relay;
use super::{Document, close_progress};
use crate::db::schema::{buckets, clients, waiting_invoices};
use crate::db::{self, Address, local_time};
use crate::domain::catalog::{installation, windows};
use crate::domain::credit;
use crate::domain::usage::held;
use crate::values::clock::Instant;
use crate::values::error::{Error, Result, refusal, refuse};
use crate::values::ids::ClientId;

/// With fewer, a close is quick enough on one connection.
const MANY_CLIENTS: i64 = 1000;
/// A client who gets an event while being rated is put off to a later round. Each round says how many clients it takes
/// at a time, and what the intake of events does meanwhile. The last makes intake wait, so it puts nobody off, and
/// takes so few that the wait is short.
const LATER_ROUNDS: [(usize, &str); 3] = [(200, "goes on"), (50, "goes on"), (10, "waits")];

#[derive(Clone, Copy)]
pub struct Close {
    pub until: NaiveDate,
    pub is_dry_run: bool,
    pub only_client: Option<ClientId>,
    /// An invoice with such a subtotal is not issued, and waits for staff to release it.
    pub unusual: Option<Unusual>,
}

/// A subtotal over `above`, and over `factor` times each of the client's last three.
#[derive(Clone, Copy)]
pub struct Unusual {
    pub above: Decimal,
    pub factor: Decimal,
}

/// A document that was issued, or a client whose invoice waits.
#[derive(Debug, QueryableByName, Serialize, ToSchema)]
#[schema(as = CloseOutcome)]
pub struct Outcome {
    #[diesel(sql_type = Text)]
    pub client: String,
    #[diesel(sql_type = Nullable<Text>)]
    pub number: Option<String>,
    #[diesel(sql_type = Date)]
    pub period_end: NaiveDate,
    #[diesel(sql_type = Nullable<Numeric>)]
    pub subtotal: Option<Decimal>,
    #[diesel(sql_type = Nullable<Numeric>)]
    pub tax: Option<Decimal>,
    #[diesel(sql_type = Nullable<Numeric>)]
    pub total: Option<Decimal>,
    #[diesel(sql_type = Nullable<Text>)]
    pub waits_because: Option<String>,
    /// A client who got an event while being rated. No such row leaves this module.
    #[serde(skip)]
    #[diesel(sql_type = Nullable<BigInt>)]
    put_off: Option<ClientId>,
}

/// One run of a close.
struct Run<'a> {
    close: Close,
    now: Instant,
    progress: &'a ProgressBar,
    /// Sees what each bucket has issued, before that is committed or rolled back.
    look: &'a (dyn Fn(&mut PgConnection, &[Outcome]) -> Result<()> + Sync),
}

impl Close {
    pub fn until(until: NaiveDate) -> Self {
        Self { until, is_dry_run: false, only_client: None, unusual: None }
    }

    /// Each bucket commits by itself, so a close that is cut short is finished by the next. With many clients and an
    /// address, a second connection shares the work.
    pub fn run(
        self,
        connection: &mut PgConnection,
        address: Option<&Address>,
        now: Instant,
        progress: &ProgressBar,
    ) -> Result<Vec<Outcome>> {
        Run { close: self, now, progress, look: &|_, _| Ok(()) }.close_all(connection, address)
    }

    /// A dry run that also gives the largest of the documents that it would issue, up to `most`.
    pub fn preview(
        self,
        connection: &mut PgConnection,
        address: Option<&Address>,
        most: usize,
        now: Instant,
    ) -> Result<(Vec<Outcome>, Vec<Document>)> {
        let largest = Mutex::new(Vec::<Document>::new());
        let keep_largest = |connection: &mut PgConnection, issued: &[Outcome]| {
            let mut largest = largest.lock().map_err(|_| Error::CutShort)?;
            for (number, total) in
                issued.iter().filter_map(|outcome| outcome.number.as_ref().zip(outcome.total))
            {
                let place = largest.partition_point(|kept| kept.invoice.total.abs() >= total.abs());
                if place < most {
                    let owner = super::owner(connection, number)?;
                    largest.insert(place, super::document(connection, owner, number)?);
                    largest.truncate(most);
                }
            }
            Ok(())
        };
        let (close, progress) = (Self { is_dry_run: true, ..self }, &ProgressBar::hidden());
        let outcomes = Run { close, now, progress, look: &keep_largest }.close_all(connection, address)?;
        Ok((outcomes, largest.into_inner().map_err(|_| Error::CutShort)?))
    }

    pub fn check(self, connection: &mut PgConnection, now: Instant) -> Result<()> {
        installation::get(connection)?;
        let today = local_time::date(connection, now)?;
        if self.until > today {
            refuse!(CloseInTheFuture { until: self.until, today });
        }
        Ok(())
    }
}

impl Run<'_> {
    fn close_all(&self, connection: &mut PgConnection, address: Option<&Address>) -> Result<Vec<Outcome>> {
        let buckets = self.prepare(connection)?;
        let outcomes = match second_connection(connection, address)? {
            Some(mut second) => self.close_side_by_side(connection, &mut second, &buckets)?,
            None => self.close_buckets(connection, buckets.iter(), None)?,
        };
        let mut outcomes = self.close_put_off(connection, &buckets, outcomes)?;
        if self.close.is_dry_run {
            outcomes.iter_mut().for_each(|outcome| outcome.number = None);
        } else if self.close.only_client.is_none() {
            close_progress::end(connection, self.close.until)?;
        }
        Ok(outcomes)
    }

    /// Does what must precede rating, and gives the buckets in order.
    fn prepare(&self, connection: &mut PgConnection) -> Result<Vec<i32>> {
        self.close.check(connection, self.now)?;
        windows::extend(connection, self.now)?;
        held::retry(connection, self.now)?;
        credit::keep_grants(connection, self.now)?;
        let mut buckets: Vec<i32> = buckets::table.select(buckets::id).order(buckets::id).load(connection)?;
        if has_many_clients(connection)? {
            // Other work locks the buckets first to last, and would otherwise wait behind a long close at each one.
            buckets.reverse();
        }
        self.progress.set_length(buckets.len() as u64);
        Ok(buckets)
    }

    /// One connection rates a bucket while the other issues another's invoices. The numbers are as on one connection.
    fn close_side_by_side(
        &self,
        first: &mut PgConnection,
        second: &mut PgConnection,
        buckets: &[i32],
    ) -> Result<Vec<Outcome>> {
        let every_other = |skipped| buckets.iter().skip(skipped).step_by(2);
        let (own_relay, other_relay) = Relay::pair();
        let (own, other) = thread::scope(|scope| {
            let other = scope.spawn(|| self.close_buckets(second, every_other(1), Some(other_relay)));
            let own = self.close_buckets(first, every_other(0), Some(own_relay));
            (own, other.join().unwrap_or_else(|cause| panic::resume_unwind(cause)))
        });
        let mut outcomes: Vec<_> = match (own, other) {
            (Ok(own), Ok(other)) => own.into_iter().chain(other).collect(),
            // One that fails stops the other, whose error then says nothing of the cause.
            (Err(Error::CutShort), Err(error)) => return Err(error),
            (Err(error), _) | (_, Err(error)) => return Err(error),
        };
        outcomes.sort_by(|one, another| one.number.cmp(&another.number));
        Ok(outcomes)
    }

    fn close_buckets<'b>(
        &self,
        connection: &mut PgConnection,
        buckets: impl Iterator<Item = &'b i32>,
        relay: Option<Relay>,
    ) -> Result<Vec<Outcome>> {
        let Close { is_dry_run, only_client, until, .. } = self.close;
        let (only, intake) = (only_client.map(|id| [id]), if is_dry_run { "is ignored" } else { "goes on" });
        let mut outcomes = Vec::new();
        for bucket in buckets {
            let issued = db::transaction_kept_if(connection, !is_dry_run, |connection| {
                relay.as_ref().map_or(Ok(()), |relay| relay.take_over(connection, *bucket))?;
                let only = only.as_ref().map(|only| only.as_slice());
                self.close_bucket(connection, *bucket, only, intake)
            })?;
            self.progress.inc(1);
            let documents = issued.iter().filter(|outcome| outcome.number.is_some()).count();
            if documents > 0 && !is_dry_run && only.is_none() {
                close_progress::note(connection, until, self.progress.position(), documents)?;
            }
            outcomes.extend(issued);
        }
        Ok(outcomes)
    }

    /// Replaces the outcomes that only put a client off. `sql/billing/arrivals.sql` says why there are any.
    fn close_put_off(
        &self,
        connection: &mut PgConnection,
        buckets: &[i32],
        mut outcomes: Vec<Outcome>,
    ) -> Result<Vec<Outcome>> {
        for (at_a_time, intake) in LATER_ROUNDS {
            let put_off = Vec::from_iter(outcomes.iter().filter_map(|outcome| outcome.put_off));
            if put_off.is_empty() {
                break;
            }
            outcomes.retain(|outcome| outcome.put_off.is_none());
            for bucket in buckets {
                let own: Vec<ClientId> = clients::table
                    .filter(clients::id.eq_any(&put_off).and(bucket_of(clients::id).eq(bucket)))
                    .select(clients::id)
                    .order(clients::id)
                    .load(connection)?;
                for some in own.chunks(at_a_time) {
                    let close =
                        |connection: &mut _| self.close_bucket(connection, *bucket, Some(some), intake);
                    outcomes.extend(connection.transaction(close)?);
                }
            }
        }
        Ok(outcomes)
    }

    fn close_bucket(
        &self,
        connection: &mut PgConnection,
        bucket: i32,
        only_clients: Option<&[ClientId]>,
        intake: &str,
    ) -> Result<Vec<Outcome>> {
        let Close { until, unusual, .. } = self.close;
        let issued = diesel::sql_query("SELECT * FROM billing.close_bucket($1, $2, $3, $4, $5, $6, $7)")
            .bind::<Integer, _>(bucket)
            .bind::<Date, _>(until)
            .bind::<Timestamptz, _>(self.now)
            .bind::<Nullable<Array<BigInt>>, _>(only_clients)
            .bind::<Nullable<Numeric>, _>(unusual.map(|unusual| unusual.above))
            .bind::<Nullable<Numeric>, _>(unusual.map(|unusual| unusual.factor))
            .bind::<Text, _>(intake)
            .load::<Outcome>(connection)?;
        (self.look)(connection, &issued).map(|()| issued)
    }
}

define_sql_function! {
    fn bucket_of(client: BigInt) -> Integer;
}

pub fn has_many_clients(connection: &mut PgConnection) -> Result<bool> {
    Ok(clients::table.count().get_result::<i64>(connection)? >= MANY_CLIENTS)
}

fn second_connection(
    connection: &mut PgConnection,
    address: Option<&Address>,
) -> Result<Option<PgConnection>> {
    let Some(address) = address else { return Ok(None) };
    if !has_many_clients(connection)? {
        return Ok(None);
    }
    Ok(db::connect(address).inspect_err(|cause| tracing::warn!("closing on one connection: {cause}")).ok())
}

/// The close that bills a client whom an earlier one passed over.
pub fn release(connection: &mut PgConnection, client_id: ClientId) -> Result<Close> {
    let until = waiting_invoices::table
        .find(client_id)
        .select(waiting_invoices::until)
        .first(connection)
        .optional()?;
    let until = until.ok_or_else(|| refusal!(NoWaitingInvoice))?;
    Ok(Close { only_client: Some(client_id), ..Close::until(until) })
}

define_sql_function! {
    #[sql_name = "billing.has_more_to_bill"]
    fn is_unfinished(client: BigInt) -> Bool;
}

pub fn has_more_to_bill(connection: &mut PgConnection, client_id: ClientId) -> Result<bool> {
    Ok(diesel::select(is_unfinished(client_id)).get_result(connection)?)
}
